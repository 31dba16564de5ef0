package trle_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/medium"
)

func (p *pan) confirms() (details []string) {
	for _, e := range p.Observer.Events {
		if e.Kind == "management_confirm" {
			details = append(details, e.Detail)
		}
	}
	return details
}

// Clauses 5.1.13.6 and 6.2.23, on a chain of two repeaters and a sensor.
func TestManagementIsConfirmed(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates hours")
	}
	const slot = `primary slot \d+ of superframe \d+`
	for i, c := range []struct {
		trle.Operation
		want string
	}{
		{trle.Operation{Type: trle.Hello, Devices: []int{2}}, `successful; repeater in tier 2 at superframe 2, ` + slot +
			`, behind 0x0001 with LQI 255; endpoint in tier 3, ` + slot + `, behind 0x0002 with LQI 255`},
		{trle.Operation{Type: trle.Device, Devices: []int{1}}, `successful; repeater in tier 1 at superframe 1, ` + slot + `, behind 0x0000 with LQI 255`},
		{trle.Operation{Type: trle.Path, Devices: []int{3}},
			`successful; repeaters on the path: 2; 0x0002 in tier 2 at superframe 2; 0x0001 in tier 1 at superframe 1`},
		{trle.Operation{Type: trle.Time, Devices: []int{3}, Inward: true}, `successful; slot began at 3[67]\d\d\.\d+ s`},
		{trle.Operation{Type: trle.PowerConfiguration, Devices: []int{1}}, `successful; sends at 0 dBm; hears 0x0000 with LQI 255; hears 0x0002 with LQI 255`},
		{trle.Operation{Type: trle.PowerControl, Devices: []int{3}, PowerDBm: -2}, `successful; sends at -2 dBm; hears 0x0002 with LQI 255`},
		{trle.Operation{Type: trle.PowerControl, Devices: []int{3}, PowerDBm: 30}, `denied; sends at 0 dBm; .*`},
		{trle.Operation{Type: trle.PowerControl, Devices: []int{3}, PowerDBm: -20}, `not_reached`}, // too faint to answer
	} {
		c.Name, c.At = "op", time.Hour
		for c.Grade = range 3 {
			p := formChain(t, 2, func(config *trle.Config) { config.Management = []trle.Operation{c.Operation} })
			p.Advance(2*time.Hour - p.Now())
			got, counts := strings.Join(p.confirms(), "\n"), p.Observer.Counts
			if !regexp.MustCompile(fmt.Sprintf(`^op \(%s\): %s$`, c.Type, c.want)).MatchString(got) {
				t.Errorf("case %d, grade %d: %s", i, c.Grade, got)
			}
			if counts["management_requests"] != 1 || counts["management_indications"] != 1 || counts["management_responses"] != 1 || !p.Formed() {
				t.Errorf("case %d, grade %d: %v; formed: %v", i, c.Grade, counts, p.Formed())
			}
		}
	}
}

func behindOneRepeater(endpoints int) linkrig.Setup {
	pairs := [][2]int{{0, 1}}
	for i := range endpoints {
		pairs = append(pairs, [2]int{1, 2 + i})
	}
	return linkrig.Setup{Repeaters: 1, Slaves: endpoints, Model: linked(2+endpoints, pairs...)}
}

func TestALongHelloComesInParts(t *testing.T) {
	const endpoints = 40
	p := start(t, behindOneRepeater(endpoints), func(c *trle.Config) {
		c.Management = []trle.Operation{{Name: "op", Type: trle.Hello, Devices: []int{1}, Grade: 1, At: 0, Every: time.Hour, Count: 2}}
	})
	p.Advance(3 * time.Hour)
	if got := p.confirms(); len(got) != 2 || !strings.HasSuffix(got[0], "not_reached") || strings.Count(got[1], "endpoint in tier 2") != endpoints {
		t.Errorf("confirms: %q", got)
	}
}

func TestPowerControlChangesTheErrorRate(t *testing.T) {
	const marginDB, frames = 2, 1500
	for _, dBm := range []int{-1, 0, 2} {
		model := medium.Matrix{{0, 0}, {medium.ErrorRate(marginDB), 0}}
		p := start(t, linkrig.Setup{Slaves: 1, Model: model}, func(c *trle.Config) {
			c.KeepAlive = 1000 * time.Hour
			c.Management = []trle.Operation{{Name: "op", Type: trle.PowerControl, Devices: []int{1}, At: time.Hour, PowerDBm: dBm}}
		})
		p.Advance(2 * time.Hour)
		lost := 0
		for range frames {
			f := p.sensor.Send(p.coordinator.Serial, link.Background, 8)
			if p.Advance(interval + superframe); !f.Arrived() {
				lost++
			}
		}
		want := frames * medium.ErrorRate(float64(marginDB+dBm))
		if math.Abs(float64(lost)-want) > 3*math.Sqrt(want) || p.gauge(1, "tx_power_dbm") != float64(dBm) {
			t.Errorf("at %d dBm, %d frames were lost, want about %.0f", dBm, lost, want)
		}
	}
}

// Nothing in a response says which request it answers.
func TestOverlappingRequestsGetTheirOwnAnswers(t *testing.T) {
	const endpoints = 30
	p := start(t, behindOneRepeater(endpoints), func(c *trle.Config) {
		c.Management = []trle.Operation{
			{Name: "census", Type: trle.Hello, Devices: []int{1}, Grade: 1, At: time.Hour, Every: time.Second, Count: 2},
			{Name: "deafening", Type: trle.PowerControl, Devices: []int{2}, Grade: 1, At: time.Hour, PowerDBm: 30},
			{Name: "louder", Type: trle.PowerControl, Devices: []int{2}, Grade: 0, At: time.Hour, PowerDBm: 3},
			{Name: "lost", Type: trle.Device, Devices: []int{3}, Grade: 2, At: 2 * time.Hour},
			{Name: "heard", Type: trle.Device, Devices: []int{3}, Grade: 1, At: 2*time.Hour + 2*interval},
		}
	})
	p.Advance(2 * time.Hour)
	mend := p.Cut(p.Stations[3], false, true)
	p.Advance(interval + 2*superframe)
	mend()
	p.Advance(time.Hour)
	for name, want := range map[string]int64{"census_successful": 2, "deafening_denied": 1, "louder_successful": 1, "lost_not_reached": 1, "heard_successful": 1} {
		if got := p.Observer.Counts["management_"+name]; got != want {
			t.Errorf("%s is %d, want %d", name, got, want)
		}
	}
	for _, confirm := range p.confirms() {
		if listed := strings.Count(confirm, "endpoint"); strings.HasPrefix(confirm, "census") && listed != endpoints {
			t.Errorf("a hello lists %d of %d endpoints", listed, endpoints)
		}
	}
}

// The repeater holds the first answer, a denial, until its request has been given up.
func TestALateResponseIsNotCreditedToTheNextRequest(t *testing.T) {
	p := formChain(t, 1, func(c *trle.Config) {
		c.KeepAlive, c.MaxLostBeacons = 1000*time.Hour, 255
		c.Management = []trle.Operation{
			{Name: "deafening", Type: trle.PowerControl, Devices: []int{2}, Grade: 1, At: time.Hour, PowerDBm: 30},
			{Name: "louder", Type: trle.PowerControl, Devices: []int{2}, Grade: 1, At: time.Hour, PowerDBm: 3},
		}
	})
	p.Advance(time.Hour - p.Now())
	repeater := p.Stations[1]
	p.Await("the repeater to have the answer", 4*interval, func() bool {
		return slices.ContainsFunc(p.air, func(a onAir) bool { _, ok := a.ManagementResponse(); return ok })
	})
	p.Advance(slot)
	repeater.Cell.Hang()
	p.Await("the timeout", time.Hour, func() bool { return len(p.confirms()) > 0 })
	mend := p.Cut(p.sensor, false, true) // so the second request never arrives
	repeater.Cell.Release()
	p.Advance(20 * interval)
	mend()
	want := []string{"deafening (power_control): not_reached", "louder (power_control): not_reached"}
	if got := p.confirms(); !slices.Equal(got, want) || p.Observer.Counts["management_responses_late"] != 1 {
		t.Errorf("confirms: %q; counts: %v", got, p.Observer.Counts)
	}
}
