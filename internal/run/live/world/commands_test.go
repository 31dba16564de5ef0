package world

import (
	"errors"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/topologies"
)

// formed has an access point, a node at address 2, and one at address 3 that is off.
func formed(t *testing.T) *World {
	t.Helper()
	topology, err := topologies.Parse([]byte(`
supervision { watchdog = "1h" }
segment "lv" {}
access_point "ap" { segment = "lv" }
node "on" { segment = "lv" }
node "off" { segment = "lv" }
fault "power_off" "off" { target = "off" }`), "topo.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	w := New(topology.Plan, topology.Fault, engine.Options{})
	w.Advance(time.Minute, 1)
	return w
}

func offer(w *World, c Command) error {
	c.Timeout = time.Minute
	in := &Input{Command: &c}
	if err := w.Admit(in); err != nil {
		return err
	}
	return w.Apply(in)
}

func TestRetryingInVainShutsNobodyOut(t *testing.T) {
	w := formed(t)
	for i := range maxDeadlines + 1 {
		if err := offer(w, Command{To: []uint32{3}}); err != nil && !errors.Is(err, NoRoute) {
			t.Fatalf("attempt %d: %v", i, err)
		} else if i%1000 == 0 {
			w.Advance(w.Now()+time.Millisecond, 1)
		}
	}
	if err := offer(w, Command{To: []uint32{2}}); err != nil {
		t.Error(err)
	}
}

func TestFilesLeaveRoomForCommands(t *testing.T) {
	w, file := formed(t), Command{To: []uint32{2}, Data: make([]byte, 30<<20)}
	taken := 0
	for offer(w, file) == nil && taken < 100 {
		taken++
	}
	if err := offer(w, Command{To: []uint32{2}, Data: make([]byte, 100)}); taken != 3 || err != nil {
		t.Errorf("after %d files: %v", taken, err)
	}
	if w.FailAll(); offer(w, file) != nil {
		t.Error("the room was not given back")
	}
}

func TestAHungRCIMIsAnsweredFor(t *testing.T) {
	w := formed(t)
	hang := &Injection{Kind: "hang", Attributes: map[string]any{"target": "ap/rcim", "duration": "2m"}}
	if err := w.Apply(&Input{Inject: hang}); err != nil {
		t.Fatal(err)
	}
	w.Advance(w.Now()+time.Second, 1)
	var replies []Reason
	if err := offer(w, Command{To: []uint32{2}, Done: func(r *Reply) { replies = append(replies, r.Failure) }}); err != nil {
		t.Fatal(err)
	}
	for _, passing := range []time.Duration{62 * time.Second, 10 * time.Minute} {
		if w.Advance(w.Now()+passing, 1); len(replies) != 1 || replies[0] != Timeout {
			t.Errorf("at %v: %q", w.Now(), replies)
		}
	}
}
