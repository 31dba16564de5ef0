package bus

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/medium"
)

const (
	slot = time.Millisecond
	wait = 50 * slot
	// A POLL over one hop has 25 bytes and a preamble of 2, and an ACK 13 and 2.
	pollTime, ackTime = 90 * time.Millisecond, 50 * time.Millisecond
)

var physics = Physics{BitsPerSecond: 2400, Slot: slot, SIFS: 10 * slot, Propagation: 5 * time.Microsecond}

type tallies struct {
	link.Observer
	counters link.Counters
	counts   map[string]int64
}

func (o *tallies) Counters() *link.Counters   { return &o.counters }
func (o *tallies) Count(name string, n int64) { o.counts[name] += n }
func (o *tallies) Sample(string, float64)     {}

// bench is a bus whose stations acknowledge what they hear, and note the rest.
type bench struct {
	*kernel.Group
	line     *line
	segment  *medium.Segment
	modems   []*Modem
	cells    []*kernel.Cell
	starts   [][]kernel.Time // of each station's frames
	heard    [][]Heard
	outcomes [][]Outcome
	counts   map[string]int64
	onLucky  func(station int, m *Lucky)
}

func newBench(model medium.Model, stations int) *bench {
	return newBenchWith(&physics, model, stations)
}

func newBenchWith(physics *Physics, model medium.Model, stations int) *bench {
	shard := kernel.NewSystem(1, nil).NewShard(0)
	b := &bench{
		Group:   kernel.NewGroup(kernel.Never, shard),
		segment: &medium.Segment{Shard: shard, Channel: medium.NewChannel(medium.NewTable(model, stations))},
		counts:  map[string]int64{},
		starts:  make([][]kernel.Time, stations), heard: make([][]Heard, stations), outcomes: make([][]Outcome, stations),
	}
	b.segment.Capture = func(start kernel.Time, sender, _ int, _ []byte) { b.starts[sender] = append(b.starts[sender], start) }
	for i := range stations {
		b.segment.Stations = append(b.segment.Stations, medium.Station{Serial: uint32(i + 1)})
	}
	cell := shard.NewCell("segment", "bus")
	bus := NewBus(cell, b.segment, physics, &tallies{counts: b.counts})
	cell.Spawn(nil, func() actor.Actor {
		b.line, _ = bus.NewActor().(*line)
		return b.line
	})
	for i := range stations {
		cell := shard.NewCell(string(rune('a'+i)), "station")
		b.modems, b.cells = append(b.modems, NewModem(b.segment, physics, i, cell)), append(b.cells, cell)
		bus.Attach(i, cell)
		cell.Spawn(nil, func() actor.Actor { return actor.ReceiveFunc(func(ctx actor.Context) { b.note(i, ctx.Message()) }) })
	}
	return b
}

func (b *bench) note(station int, message any) {
	switch m := message.(type) {
	case *Heard:
		b.heard[station] = append(b.heard[station], *m)
		if f := (frame.Frame{}); f.Decode(m.Data) && f.WantsAck() {
			b.modems[station].Acknowledge(&f)
		}
	case *Lucky:
		b.onLucky(station, m)
	case *Outcome:
		b.outcomes[station] = append(b.outcomes[station], *m)
	}
}

func (b *bench) poll(from, to int, slots int64) {
	b.pollBy(from, to, Request{Wait: wait, Slots: slots, NotAfter: kernel.Never})
}

func (b *bench) pollBy(from, to int, r Request) {
	b.modems[from].Contend(New, r, &frame.Frame{Kind: frame.Poll, From: uint32(from + 1), To: uint32(to + 1), Route: []uint32{1}})
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestDelaysOfOneDialog(t *testing.T) {
	b := newBench(medium.Perfect{}, 2)
	b.poll(1, 0, 7)
	b.Advance(time.Second)
	start := physics.Lookahead() + wait + 7*slot
	equal(t, "start", b.starts[1][0], start)
	equal(t, "arrival", b.heard[0][0].End, start+pollTime+physics.Propagation)
	equal(t, "acknowledgement", b.starts[0][0], start+pollTime+physics.Propagation+physics.SIFS)
	equal(t, "result", b.outcomes[1][0].Result, Done)
}

func TestBackOffStandsStillWhileTheLineIsBusy(t *testing.T) {
	b := newBench(medium.Perfect{}, 3)
	b.poll(1, 0, 7)
	b.poll(2, 0, 20)
	b.Advance(time.Second)
	equal(t, "second start", b.starts[2][0].Truncate(slot), (b.starts[0][0] + ackTime + wait + 13*slot).Truncate(slot))
	equal(t, "collisions", b.segment.Use.Collisions, 0)
}

func TestLongBackOffIsOneTimer(t *testing.T) {
	messages := func(slots int64) uint64 {
		b := newBench(medium.Perfect{}, 2)
		b.poll(1, 0, slots)
		b.Advance(time.Hour)
		return b.segment.Shard.Messages()
	}
	equal(t, "messages", messages(1<<18), messages(1))
}

func TestHiddenStationsCollideAndTheMiddleSeesIt(t *testing.T) {
	b := newBench(medium.Ring{Reach: 1, Open: true}, 3)
	b.poll(0, 1, 0)
	b.poll(2, 1, 40)
	b.poll(1, 0, 500)
	b.Advance(2 * time.Second)
	equal(t, "frames heard", len(b.heard[1]), 0)
	equal(t, "results", [2]Result{b.outcomes[0][0].Result, b.outcomes[2][0].Result}, [2]Result{Unanswered, Unanswered})
	equal(t, "collisions seen", [2]int64{b.outcomes[0][0].Collisions, b.outcomes[1][0].Collisions}, [2]int64{0, 1})
	equal(t, "collisions", b.segment.Use.Collisions, 1)
}

func TestFrameCrossesAHubWithoutDelay(t *testing.T) {
	// Stations 0 and 1 are on two wires of the hub at junction 3. Station 2 is too far down the first.
	b := newBench(medium.Cable{
		Junctions: 4, StationAt: []int{0, 1, 2}, BudgetDB: 50,
		Spans: []medium.Span{{A: 3, B: 0, LossDB: 20}, {A: 3, B: 1, LossDB: 20}, {A: 0, B: 2, LossDB: 30}},
	}, 3)
	b.poll(0, 1, 0)
	b.poll(2, 1, 500)
	b.Advance(2 * time.Second)
	equal(t, "frames heard", len(b.heard[1]), 1)
	equal(t, "arrival", b.heard[1][0].End, b.starts[0][0]+pollTime+physics.Propagation)
}

func TestFrameIsHandedBackWithItsRemainingSlots(t *testing.T) {
	b := newBench(medium.Perfect{}, 2)
	b.pollBy(1, 0, Request{Wait: wait, Slots: 300, NotBefore: time.Second, NotAfter: time.Second + wait + 100*slot})
	b.Advance(time.Minute)
	equal(t, "frames", b.segment.Use.Frames, 0)
	equal(t, "result", b.outcomes[1][0].Result, TooLate)
	equal(t, "slots", b.outcomes[1][0].SlotsLeft, 200)
}

func TestModemWithoutPowerSendsNothing(t *testing.T) {
	b := newBench(medium.Perfect{}, 2)
	b.poll(1, 0, 1000)
	b.Advance(500 * time.Millisecond)
	b.cells[1].Halt()
	b.Advance(time.Minute)
	equal(t, "frames", b.segment.Use.Frames, 0)
}

// A contender collides if any of the other n-1 drew its slot out of W: 1 - (1 - 1/W)^(n-1).
func TestCollisionRateOfSimultaneousContenders(t *testing.T) {
	for _, c := range []struct{ n, window, rounds int }{{2, 8, 4000}, {10, 32, 1500}, {64, 512, 300}} {
		b, random := newBench(medium.Perfect{}, c.n+1), rand.New(rand.NewPCG(1, 2))
		for round := range c.rounds {
			for station := range c.n {
				b.poll(station+1, 0, random.Int64N(int64(c.window)))
			}
			b.Advance(kernel.Time(round+1) * time.Minute)
		}
		frames := float64(c.n * c.rounds)
		got, want := 1-float64(len(b.heard[0]))/frames, 1-math.Pow(1-1/float64(c.window), float64(c.n-1))
		t.Logf("%d contenders, %d slots: %.4f collided, closed form %.4f", c.n, c.window, got, want)
		// Frames are lost in pairs, which doubles the variance.
		if math.Abs(got-want) > 4*math.Sqrt(2*want*(1-want)/frames) {
			t.Error("that is more than four standard errors apart")
		}
	}
}

func TestBitErrorsFollowTheBinomialTail(t *testing.T) {
	for _, rate := range []float64{1e-4, 0.01, 0.11, 0.5} {
		for _, c := range []struct{ bytes, correctable int }{{13, 0}, {13, 1}, {60, 4}, {1, 0}, {1, 8}, {1150, 1024}} {
			got := (&Physics{BitErrorRate: rate}).repairable(c.bytes, c.correctable)
			if want := (distuv.Binomial{N: float64(8 * c.bytes), P: rate}).CDF(float64(c.correctable)); math.Abs(got-want) > 1e-9 {
				t.Errorf("%+v at %v: %v can be repaired, want %v", c, rate, got, want)
			}
		}
	}
}

// The plain way is to draw the link's loss, and then each bit of the header and of the body.
func TestLossesAreThoseOfDrawingEveryBit(t *testing.T) {
	const frames, per, pollBytes = 4000, 0.25, 25
	noisy, random := physics, rand.New(rand.NewPCG(3, 4))
	noisy.BitErrorRate, noisy.HeaderCorrection, noisy.BodyCorrection = 0.02, 2, 1
	wrongBits := func(bytes int) (wrong int) {
		for range 8 * bytes {
			if random.Float64() < noisy.BitErrorRate {
				wrong++
			}
		}
		return wrong
	}
	b, want := newBenchWith(&noisy, medium.Matrix{{0, 1}, {per, 0}}, 2), map[string]int64{}
	for i := range frames {
		b.poll(1, 0, 0)
		b.Advance(kernel.Time(i+1) * time.Second)
		switch {
		case random.Float64() < per:
		case wrongBits(frame.HeaderBytes) > noisy.HeaderCorrection:
			want["headers_beyond_repair"]++
		case wrongBits(pollBytes-frame.HeaderBytes) > noisy.BodyCorrection:
			want["bodies_beyond_repair"]++
		default:
			want["heard"]++
		}
	}
	b.counts["heard"] = int64(len(b.heard[0]))
	for name, n := range want {
		if got := b.counts[name]; math.Abs(float64(got-n)) > 4*math.Sqrt(2*float64(n)) {
			t.Errorf("%s: %d, and bit by bit %d", name, got, n)
		}
	}
}

func TestTheRememberedFirstContenderIsThatOfAScan(t *testing.T) {
	const stations = 12
	b, random := newBench(medium.Ring{Reach: 2, PER: 0.2}, stations), rand.New(rand.NewPCG(7, 8))
	for step := range kernel.Time(3000) {
		if from := random.IntN(stations); random.IntN(8) == 0 {
			b.modems[from].Withdraw(New)
		} else {
			b.pollBy(from, (from+1)%stations, Request{Wait: wait, Slots: random.Int64N(100), NotAfter: (step + 20) * 30 * slot})
		}
		b.Advance((step + 1) * 30 * slot)
		remembered := b.line.firstDue()
		if b.line.first = nil; b.line.firstDue() != remembered {
			t.Fatalf("step %d: a scan finds another", step)
		}
	}
}
