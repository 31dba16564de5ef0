package sfn

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/medium"
)

// oneChannel is the default settings without interleaving.
func oneChannel(polls ...Poll) *Config {
	c := DefaultConfig()
	c.Interleave, c.Polls = 1, polls
	return &c
}

var backToBack = Poll{Name: "all"}

// chain is an error-free line on which slave i is i+1 hops from the master.
var chain = medium.Ring{Reach: 1, Open: true}

// formed returns a segment on which everyone has logged in.
func formed(t testing.TB, c *Config, setup linkrig.Setup) *linkrig.Rig {
	t.Helper()
	setup.Channels = c.Interleave
	rig := linkrig.New(t, c, setup)
	for !rig.Formed() {
		if rig.Advance(time.Second); rig.Now() > 2*time.Hour {
			t.Fatalf("only %d of %d slaves logged in", len(rig.Masters[0].Peers), len(rig.Slaves))
		}
	}
	return rig
}

func readMatrix(t testing.TB, name string) medium.Matrix {
	t.Helper()
	text, err := os.ReadFile("../../tests/testdata/matrices/" + name + ".csv")
	var matrix medium.Matrix
	if err == nil {
		// Each row of numbers is a JSON array but for its brackets.
		err = json.Unmarshal([]byte("[["+strings.Join(strings.Fields(string(text)), "],[")+"]]"), &matrix)
	}
	if err != nil {
		t.Fatal(err)
	}
	return matrix
}

// pollFor advances the rig, and returns the slots per cycle and retries per poll of that time.
func pollFor(rig *linkrig.Rig, length time.Duration) (cycleSlots, retries float64) {
	before := *rig.Observer.Counters()
	rig.Advance(length)
	after := rig.Observer.Counters()
	polls := float64(after.Polls - before.Polls)
	return float64(after.PollSlots-before.PollSlots) / polls * float64(len(rig.Slaves)), float64(after.Retries-before.Retries) / polls
}

// aired is a frame as it was on the medium.
type aired struct {
	header
	slot           slot
	sender, copies int
	payload        []byte
}

// tap has see called with every frame from now on.
func tap(rig *linkrig.Rig, c *Config, see func(aired)) {
	rig.Segment.Capture = func(start time.Duration, sender, copies int, frame []byte) {
		f := aired{slot: c.slotAt(start), sender: sender, copies: copies}
		f.payload, _ = f.decode(slices.Clone(frame))
		see(f)
	}
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
