package plcnb_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/plcnb"
)

// The meters' JOINs go unheard, so they spend most of their time waiting for their modems' surveys.
func TestPacingOutlastsARestart(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		for name, strike := range map[string]func(*linkrig.Rig){
			"bus":    func(rig *linkrig.Rig) { rig.Slots.Crash(rig.Slots.Cell("bus")) },
			"centre": func(rig *linkrig.Rig) { rig.Masters[0].Tree.Crash(rig.Masters[0].Cell) },
		} {
			rig := linkrig.New(t, config, linkrig.Setup{Slaves: 6, Remote: []int{1}})
			mend := rig.Cut(rig.Masters[0], false, true)
			rig.Advance(10*time.Minute + 7*time.Second)
			strike(rig)
			mend()
			rig.Await("every login after a restart of the "+name, time.Hour, rig.Formed)
		}
	})
}
