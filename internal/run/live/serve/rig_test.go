package serve

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/recorder"
	"github.com/remplictl/rempli/internal/run/live/world"
	"github.com/remplictl/rempli/topologies"
)

const network = `
simulation {
  duration = "0s"
  begins   = "2026-01-02T00:00:00Z"
}
segment "mv" {}
segment "lv" {
  medium "ring" { per = 0.02 }
}
segment "far" { protocol = "basic" }
access_point "ap" {
  count   = 2
  segment = "mv"
}
access_point "other" { segment = "far" }
bridge "bridge" {
  upstream   = "mv"
  downstream = "lv"
}
node "meter" {
  segment = "lv"
  address = 100
  expose  = ":0"
}
node "plain" {
  segment = "lv"
  address = 101
}
node "lone" {
  segment = "far"
  address = 200
}
`

// patient keeps a loaded machine, on which a test lags the network, from causing timeouts.
var patient = rci.Options{Timeout: 100 * time.Hour}

// rig is a network that has formed and runs fast. When the test ends, its recording must replay.
type rig struct {
	*Site
	t   *testing.T
	api *control.Client
}

func parse(t *testing.T, text string) *topologies.Topology {
	t.Helper()
	topology, err := topologies.Parse([]byte(text), "topo.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func start(t *testing.T, more string, token gate.Token) *rig {
	t.Helper()
	t.Setenv(control.FolderVariable, t.TempDir())
	topology := parse(t, network+more)
	ports, err := Open(topology.Plan, Access{Token: token})
	if err != nil {
		t.Fatal(err)
	}
	var tape bytes.Buffer
	site := ports.Serve(live.New(topology.Plan, topology.Fault, live.Options{Speed: 500, Paused: true, Record: &tape, Warn: func(string) {}}), "folder")
	closed := make(chan error)
	go func() {
		_, err := site.Run(t.Context())
		site.Close(nil)
		closed <- err
	}()
	t.Cleanup(func() {
		ended := <-closed
		verdict, err := recorder.Replay(context.Background(), &tape, world.New(topology.Plan, topology.Fault, engine.Options{}), 1)
		if err = errors.Join(ended, err); err != nil || !verdict.Whole || len(site.outcome.Violations) > 0 {
			t.Errorf("replay: %+v (%v); violations: %v", verdict, err, site.outcome.Violations)
		}
	})
	r := &rig{site, t, &control.Client{Address: site.Control, Token: string(token)}}
	r.pass("1m")
	return r
}

func (r *rig) post(call string, body any) {
	r.t.Helper()
	if err := r.api.Call(r.t.Context(), call, body, new(any)); err != nil {
		r.t.Fatalf("%s: %v", call, err)
	}
}

// pass lets simulated time pass at once, and leaves the network running.
func (r *rig) pass(duration string) {
	r.t.Helper()
	r.post("step", control.Step{Duration: duration})
	r.post("resume", struct{}{})
}

func (r *rig) inject(kind, target string) {
	r.t.Helper()
	r.post("inject", map[string]any{"kind": kind, "target": target})
}

func (r *rig) status() *control.Status {
	r.t.Helper()
	var status control.Status
	if err := r.api.Call(r.t.Context(), "status", nil, &status); err != nil {
		r.t.Fatal(err)
	}
	return &status
}

func (r *rig) await(what string, holds func(*control.Status) bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(r.status()); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("never so: %s", what)
		}
	}
}

func (r *rig) dial(address, device string) *rci.Client {
	r.t.Helper()
	client := must[*rci.Client](r.t)(rci.Dial(r.t.Context(), address, rci.Hello{Device: device}))
	context.AfterFunc(r.t.Context(), func() { client.Close() })
	return client
}

func (r *rig) listen(address string) *rci.Notifications {
	r.t.Helper()
	channel := must[*rci.Notifications](r.t)(rci.Listen(r.t.Context(), address, rci.Hello{}))
	context.AfterFunc(r.t.Context(), func() { channel.Close() })
	return channel
}

func must[T any](t *testing.T) func(T, error) T {
	return func(value T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func reasonOf(err error) string {
	if told, ok := errors.AsType[*rci.Error](err); ok {
		return told.Reason
	}
	return fmt.Sprint(err)
}
