package live

import (
	"errors"
	"io"
	"testing"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/run/live/world"
	"github.com/remplictl/rempli/topologies"
)

func recordingTo(t *testing.T, disk io.Writer) *Network {
	t.Helper()
	topology, err := topologies.Parse([]byte(`
simulation { duration = "0s" }
segment "lv" {}
access_point "ap" { segment = "lv" }
node "meter" { segment = "lv" }`), "topo.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return New(topology.Plan, topology.Fault, Options{Speed: 100, Record: disk, Warn: func(string) {}})
}

func TestAFullDiskEndsTheRunWithItsResult(t *testing.T) {
	full := errors.New("no space left")
	reader, disk := io.Pipe()
	reader.CloseWithError(full)
	if r, err := recordingTo(t, disk).Run(t.Context()); !errors.Is(err, full) || r.Counts.Nodes != 1 {
		t.Errorf("got %v", err)
	}
}

func TestAStuckDiskTurnsFilesAwayAndStallsNothing(t *testing.T) {
	reader, disk := io.Pipe()
	defer reader.Close()
	n := recordingTo(t, disk)
	go func() { _, _ = n.Run(t.Context()) }()
	replies := make(chan *world.Reply, 1)
	// An access point refuses an alarm at once, but it is recorded first.
	try := func(data []byte) world.Reason {
		n.Issue(world.Command{Service: transport.Alarm, Data: data, Done: func(r *world.Reply) { replies <- r }})
		return (<-replies).Failure
	}
	file := make([]byte, 30<<20)
	for i, want := range []world.Reason{world.Refused, world.Refused, world.Refused, world.QueueFull} {
		if got := try(file); got != want {
			t.Fatalf("file %d: %q", i, string(got))
		}
	}
	if got := try(nil); got != world.Refused {
		t.Errorf("a small command: %q", string(got))
	}
}
