package recorder

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/run/live/world"
	"github.com/remplictl/rempli/topologies"
)

// Two islands, of which one has two access points and a bridge.
const network = `
simulation { duration = "4m" }
supervision { max_restarts = 20 }
segment "mv" {}
segment "lv" {
  medium "ring" { per = 0.05 }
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
  count   = 2
  segment = "lv"
}
node "lone" { segment = "far" }
tunnel "t" {
  listen  = ":0"
  node    = "meter-0"
  connect = ":1"
}
traffic "request" "reads" {
  start = "20s"
  every = "20s"
}
traffic "alarm" "alarms" {
  start = "30s"
  every = "40s"
}
fault "crash" "all" {
  target = ["ap-0", "meter-0"]
  at     = "100s"
}
expect "some" { condition = traffic.reads.offered > 0 }
`

func newWorld(topology *topologies.Topology) *world.World {
	return world.New(topology.Plan, topology.Fault, engine.Options{})
}

func load(tb testing.TB) *topologies.Topology {
	tb.Helper()
	topology, err := topologies.Parse([]byte(network), "topo.hcl", ".", topologies.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return topology
}

func outcomeText(t *testing.T, r *result.Result) string {
	t.Helper()
	r.Engine = result.Engine{}
	text, err := json.Marshal(r)
	if err != nil || len(r.Violations) > 0 {
		t.Fatalf("%v, violations %+v", err, r.Violations)
	}
	return string(text)
}

func TestWithoutInputsTheResultIsTheOfflineOne(t *testing.T) {
	topology := load(t)
	offline, err := engine.Run(t.Context(), topology.Plan, engine.Options{Explain: true})
	if err != nil {
		t.Fatal(err)
	}
	w := newWorld(topology)
	for device := range topology.Plan.Devices {
		if err := w.Apply(&world.Input{Listen: &world.Listen{Device: device, Open: true}}); err != nil {
			t.Fatal(err)
		}
	}
	for w.Now() < w.End() {
		w.Advance(min(w.Now()+777*time.Millisecond, w.End()), 2)
		w.SoFar(5)
	}
	if w.Fingerprint() != offline.Fingerprint || outcomeText(t, w.Result()) != outcomeText(t, offline) {
		t.Error("watching changed the run")
	}
}

// meddler does at random all that the outside can, in steps of random length.
type meddler struct {
	*world.World
	*rand.Rand
	tape     *Writer
	replies  []int // by command
	outcomes map[world.Reason]int
	owed     []world.Response
}

func meddle(t *testing.T, seed uint64, outcomes map[world.Reason]int) (*result.Result, []byte) {
	t.Helper()
	var tape bytes.Buffer
	m := &meddler{World: newWorld(load(t)), Rand: rand.New(rand.NewPCG(seed, 0)), tape: NewWriter(&tape, 0), outcomes: outcomes}
	m.OnNotice = func(n *world.Notice) {
		if n.Transaction != 0 {
			m.owed = append(m.owed, world.Response{Device: n.Device, Transaction: n.Transaction, Data: []byte("answer")})
		}
	}
	for m.Now() < m.End() {
		if in := m.draw(); m.Apply(in) == nil {
			m.tape.Input(m.Now(), in)
		} else if in.Command != nil {
			in.Command.Done(&world.Reply{Failure: "not taken"})
		}
		// Some steps are empty, and some end on the very time of an event.
		end := []time.Duration{m.Now(), max(m.Next(), m.Now()), m.Now() + time.Duration(m.Int64N(2e9))}[m.IntN(3)]
		m.Advance(min(end, m.End()), 1)
		m.FailOrphans()
		if m.IntN(20) == 0 {
			m.tape.Checkpoint(m.World, false)
		}
	}
	m.FailAll()
	m.tape.Checkpoint(m.World, true)
	if i := slices.IndexFunc(m.replies, func(n int) bool { return n != 1 }); i >= 0 || m.tape.Close() != nil {
		t.Fatalf("seed %d: command %d did not get exactly one reply: %v", seed, i, m.replies)
	}
	return m.Result(), tape.Bytes()
}

func (m *meddler) draw() *world.Input {
	device := m.IntN(len(m.Plan.Devices))
	name := m.Plan.Devices[device].Name
	switch choice := m.IntN(40); {
	case choice < 20 && len(m.owed) > 0:
		response := m.owed[0]
		m.owed = m.owed[1:]
		return &world.Input{Response: &response}
	case choice == 20:
		return &world.Input{Inject: &world.Injection{Kind: "power_off", Attributes: map[string]any{"target": name, "duration": fmt.Sprint(1+m.IntN(3000), "ms")}}}
	case choice == 21:
		target := name + "/" + []string{"rcim", "qm", "trm", "driver"}[m.IntN(4)]
		return &world.Input{Inject: &world.Injection{Kind: []string{"crash", "hang"}[m.IntN(2)], Attributes: map[string]any{"target": target}}}
	case choice == 22:
		return &world.Input{Clear: fmt.Sprint("live-", len(m.Injected()))}
	case choice < 25:
		return &world.Input{Listen: &world.Listen{Device: device, Open: m.IntN(3) > 0}}
	case choice == 25:
		return &world.Input{Status: &world.Status{Device: device, Bits: 3}}
	}
	number := len(m.replies)
	m.replies = append(m.replies, 0)
	c := &world.Command{
		Device: device, Service: transport.Alarm, Timeout: time.Duration(1+m.IntN(20)) * time.Second, Data: make([]byte, m.IntN(300)),
		Application: []uint32{0, 1, world.TunnelApplication}[m.IntN(3)],
		Done:        func(r *world.Reply) { m.replies[number]++; m.outcomes[r.Failure]++ },
	}
	if m.Plan.Devices[device].Address == 0 {
		c.Service, c.To = transport.Service(max(m.IntN(8)-3, 0)), []uint32{m.Plan.Devices[3+m.IntN(4)].Address}
	}
	return &world.Input{Command: c}
}

func replay(t *testing.T, tape []byte) (*Verdict, *world.World, error) {
	t.Helper()
	w := newWorld(load(t))
	verdict, err := Replay(t.Context(), bytes.NewReader(tape), w, 2)
	return verdict, w, err
}

func TestAnyMeddlingReplaysToTheSameResult(t *testing.T) {
	if testing.Short() {
		t.Skip("records and replays many runs")
	}
	outcomes := map[world.Reason]int{}
	for seed := range uint64(20) {
		live, tape := meddle(t, seed, outcomes)
		verdict, w, err := replay(t, tape)
		if err != nil || !verdict.Whole || verdict.Inputs < 100 {
			t.Fatalf("seed %d: %+v (%v)", seed, verdict, err)
		}
		if outcomeText(t, w.Result()) != outcomeText(t, live) {
			t.Fatalf("seed %d: the results differ", seed)
		}
	}
	for _, reason := range []world.Reason{"", world.NoRoute, world.Timeout, world.Restarted, world.SourceDown, world.Stopped} {
		if outcomes[reason] == 0 {
			t.Errorf("no command ended as %q: %v", string(reason), outcomes)
		}
	}
}

func TestCutDamagedAndEditedRecordings(t *testing.T) {
	_, recorded := meddle(t, 1, map[world.Reason]int{})
	tape := string(recorded)
	lines := strings.SplitAfter(tape, "\n")
	middle := len(strings.Join(lines[:len(lines)/2], ""))

	if v, w, err := replay(t, recorded[:middle+9]); err != nil || v.Whole || v.Divergence != "" || v.Checkpoints == 0 || w.Now() == 0 {
		t.Errorf("cut: %+v (%v)", v, err)
	}
	if v, _, err := replay(t, []byte("\ufeff"+strings.ReplaceAll(tape, "\n", "\r\n\r\n"))); err != nil || !v.Whole {
		t.Errorf("saved on Windows: %+v (%v)", v, err)
	}
	if v, _, err := replay(t, []byte(strings.ReplaceAll(tape, `"data":"AAAA`, `"data":"AAAB`))); err != nil || !strings.Contains(v.Divergence, "fingerprint") {
		t.Errorf("with other data: %+v (%v)", v, err)
	}
	for want, text := range map[string]string{
		fmt.Sprintf("line %d is damaged", len(lines)/2+1): tape[:middle] + "{oops\n" + tape[middle:],
		"out of order":      tape[:middle] + lines[1],
		"has format 2":      strings.Replace(tape, `"format":1`, `"format":2`, 1),
		"not the recording": "",
	} {
		if _, _, err := replay(t, []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReplay(f *testing.F) {
	f.Add(`{"at_ns":5,"command":{"device":0,"service":2,"to":[5],"priority":2,"timeout_ns":300000,"data":"AQ=="}}`)
	f.Add(`{"at_ns":5,"inject":{"kind":"noise","name":"n","attributes":{"per":0.5,"segment":["lv"]}}}` + "\n" + `{"at_ns":9,"clear":"n"}`)
	f.Add(`{"at_ns":0,"response":{"device":99,"transaction":1}}`)
	topology := load(f)
	topology.Plan.Duration = time.Second
	f.Fuzz(func(t *testing.T, lines string) {
		w := newWorld(topology)
		_, _ = Replay(t.Context(), strings.NewReader(headerOf(result.ModelRevision+len(lines)%2)+lines), w, 1)
		if w.Advance(w.End(), 1); len(w.Result().Violations) > 0 {
			t.Fatal(w.Result().Violations)
		}
	})
}

func BenchmarkReadingTheLargestCommand(b *testing.B) {
	var tape bytes.Buffer
	writer := NewWriter(&tape, 0)
	writer.Input(0, &world.Input{Command: &world.Command{Data: make([]byte, transport.MaxPDUBytes)}})
	_ = writer.Close()
	for b.Loop() {
		var r record
		lines := newLineReader(bytes.NewReader(tape.Bytes()))
		if lines.next(&header{}) != nil || lines.next(&r) != nil || len(r.Command.Data) != transport.MaxPDUBytes {
			b.Fatal("it did not come back")
		}
	}
}
