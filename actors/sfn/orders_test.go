package sfn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// plain is the layer whose modems take no orders and pass on every sound frame, slot by slot.
type plain struct{ *Config }

func (p plain) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	w := p.Config.Wire(segment, slots, observer).(*wiring)
	if w.plain = true; w.air != nil {
		w.air.plain = true
	}
	return w
}

// lossyMesh has links of every quality, and a fifth of them one way only.
func lossyMesh(stations int, random *rand.Rand) medium.Matrix {
	m := make(medium.Matrix, stations)
	for from := range m {
		m[from] = make([]float64, stations)
		for to := range m[from] {
			m[from][to] = 1
			if apart := max(from-to, to-from); apart <= 1 || apart <= stations/3 && random.IntN(5) > 0 {
				m[from][to] = max(random.Float64()-0.4, 0)
			}
		}
	}
	return m
}

func TestOrdersLeaveEveryFrameAsItIs(t *testing.T) {
	// The faults strike under noise, when no exchange is worked out ahead of its slots.
	eventful := func(rig *linkrig.Rig, random *rand.Rand) {
		rig.Segment.Channel.AddNoise(medium.Noise{PER: 0.05, Corrupt: 0.5})
		for range 30 {
			rig.Advance(time.Duration(random.Int64N(int64(10 * time.Second))))
			master, slave := rig.Masters[random.IntN(len(rig.Masters))], rig.Slaves[random.IntN(len(rig.Slaves))]
			switch random.IntN(12) {
			case 0:
				slave.Tree.Crash(slave.Cell)
			case 1:
				slave.Tree.Hang(slave.Cell)
			case 2:
				slave.SetStatus(uint16(random.Uint32()))
			case 3:
				master.Tree.Crash(master.Cell)
			case 4, 5:
				master.Send(link.Broadcast, link.Normal, 8)
			default:
				slave.Send(master.Serial, link.Normal, 8)
			}
		}
	}
	idle := func(rig *linkrig.Rig, _ *rand.Rand) { rig.Advance(6 * time.Minute) }
	polled := func(rig *linkrig.Rig, random *rand.Rand) {
		for range 200 {
			rig.Advance(time.Duration(random.Int64N(int64(time.Second))))
			master, slave := rig.Masters[random.IntN(len(rig.Masters))], rig.Slaves[random.IntN(len(rig.Slaves))]
			if slave.Send(master.Serial, link.Normal, 8); random.IntN(4) == 0 {
				master.Send(slave.Serial, link.Normal, 8)
			}
		}
	}
	for seed := range uint64(12) {
		if testing.Short() && seed%4 != 1 {
			continue
		}
		c, happen := DefaultConfig(), idle
		if c.Interleave = []int{1, 2, 4, 4}[seed%4]; seed >= 8 {
			happen, c.Polls = polled, []Poll{backToBack}
		} else if seed >= 4 {
			happen = eventful
		}
		run := func(layer link.Layer) (frames []string, messages uint64) {
			random, masters := rand.New(rand.NewPCG(seed, 0)), min(c.Interleave, 1+int(seed%2))
			slaves := []int{12, 70}[seed/2%2]
			rig := linkrig.New(t, layer, linkrig.Setup{Masters: masters, Slaves: slaves, Model: lossyMesh(masters+slaves, random), Channels: c.Interleave, Seed: seed})
			rig.Segment.Capture = func(start time.Duration, sender, copies int, frame []byte) {
				frames = append(frames, fmt.Sprintf("%v from %d and %d more: %x", start, sender, copies-1, frame))
			}
			happen(rig, random)
			return frames, rig.Messages()
		}
		ordered, few := run(&c)
		reference, many := run(plain{&c})
		for i := range max(len(ordered), len(reference)) {
			if i >= min(len(ordered), len(reference)) || ordered[i] != reference[i] {
				t.Fatalf("seed %d: frame %d of %d is %v, but without orders %v", seed, i, len(reference), ordered[i:min(i+1, len(ordered))], reference[i:min(i+1, len(reference))])
			}
		}
		if len(reference) < 1000 || 2*few > many {
			t.Errorf("seed %d: %d frames take %d messages with orders, and %d without", seed, len(reference), few, many)
		}
	}
}

// Where orders do change a run, because news or a fault comes within an exchange that was
// worked out ahead or a bridge's order is on its way, they must not change what is measured.
func TestOrdersKeepTheDistributions(t *testing.T) {
	c, seeds := DefaultConfig(), uint64(24)
	if testing.Short() {
		seeds = 6
	}
	measure := func(layer link.Layer, seed uint64) map[string]float64 {
		random := rand.New(rand.NewPCG(seed, 1))
		rig := linkrig.New(t, layer, linkrig.Setup{Slaves: 15, Model: lossyMesh(16, random), Channels: c.Interleave, Remote: []int{3, 8, 14}, Seed: seed})
		rig.Await("all to log in", time.Hour, rig.Formed)
		figures, master := map[string]float64{"formed after": rig.Now().Seconds()}, rig.Masters[0]
		var sent []*linkrig.Frame
		for range 40 {
			rig.Advance(10*time.Second + time.Duration(random.Int64N(int64(4*time.Second))))
			sent = append(sent, rig.Slaves[random.IntN(len(rig.Slaves))].Send(master.Serial, link.Emergency, 8))
		}
		rig.Advance(time.Minute)
		for _, f := range sent {
			if f.Arrived() {
				figures["delivered"]++
				figures["seconds under way"] += (f.Arrivals[0].At - f.At).Seconds()
			}
		}
		figures["frames"], figures["polls"] = float64(rig.Segment.Use.Frames), float64(rig.Observer.Counters().Polls)
		victim, cutAt := rig.Slaves[random.IntN(len(rig.Slaves))], rig.Now()
		victim.Tree.PowerOff()
		rig.Await("the logout", time.Hour, func() bool { return !master.Knows(victim) })
		figures["logged out after"] = (rig.Now() - cutAt).Seconds()
		return figures
	}
	differences := map[string][]float64{}
	for seed := range seeds {
		reference := measure(plain{&c}, seed)
		for name, figure := range measure(&c, seed) {
			differences[name] = append(differences[name], figure-reference[name])
		}
	}
	for name, d := range differences {
		variance := 0.0
		for _, x := range d {
			variance += (x - mean(d)) * (x - mean(d)) / float64(len(d)-1)
		}
		margin := 4 * math.Sqrt(variance/float64(len(d)))
		if t.Logf("%s: %+.2f ± %.2f", name, mean(d), margin); math.Abs(mean(d)) > margin {
			t.Errorf("%s differs by %.2f from the plain path, and chance explains %.2f", name, mean(d), margin)
		}
	}
}

func TestAnOrderToRepeatDiesAndHangsWithItsActor(t *testing.T) {
	for name, remote := range map[string][]int{"meter": nil, "bridge": {1}} {
		for fault, strike := range map[string]func(*linkrig.Station) (mend func()){
			"power cut": func(s *linkrig.Station) func() { s.Tree.PowerOff(); return s.Tree.PowerOn },
			"hang":      func(s *linkrig.Station) func() { s.Cell.Hang(); return s.Cell.Release },
		} {
			c := DefaultConfig()
			rig := formed(t, &c, linkrig.Setup{Slaves: 2, Model: chain, Remote: remote})
			relay, far := rig.Slaves[0], rig.Slaves[1]
			reaches := func() bool {
				f := rig.Masters[0].Send(far.Serial, link.Normal, 8)
				rig.Advance(10 * time.Second)
				return f.Arrived()
			}
			before, mend, repeats := reaches(), strike(relay), 0
			rig.Advance(time.Second)
			tap(rig, &c, func(f aired) { repeats += min(f.sender, 1) })
			during, sent := reaches(), repeats
			mend()
			rig.Advance(5 * time.Minute)
			if after := reaches(); !before || during || sent > 0 || !after {
				t.Errorf("%s of a %s: frames pass before %v, during %v (%d repeats) and after %v", fault, name, before, during, sent, after)
			}
		}
	}
}

// A slave at rest hears no invitations itself, so it must learn from its modem whether its master still lives.
func TestARousedSlaveKnowsWhenItsMasterWasLastHeard(t *testing.T) {
	for name, remote := range map[string][]int{"meter": nil, "bridge": {1}} {
		for _, masterDies := range []bool{false, true} {
			c := DefaultConfig()
			c.KeepAlive = time.Hour
			rig := formed(t, &c, linkrig.Setup{Slaves: 1, Remote: remote})
			master, slave := rig.Masters[0], rig.Slaves[0]
			if rig.Advance(5 * time.Minute); masterDies {
				master.Tree.PowerOff()
			}
			rig.Advance(c.silence() + time.Second)
			slave.Send(master.Serial, link.Emergency, 8)
			if rig.Advance(5 * c.Slot); slave.Knows(master) == masterDies {
				t.Errorf("%s whose master died (%v): logged in is %v", name, masterDies, slave.Knows(master))
			}
		}
	}
}

func TestNewsCatchesAnInvitationThatIsUnderWay(t *testing.T) {
	c := DefaultConfig()
	delays := func(layer link.Layer) (all []time.Duration) {
		rig := linkrig.New(t, layer, linkrig.Setup{Slaves: 5, Model: chain, Channels: c.Interleave})
		rig.Advance(100 * time.Second)
		invited := false
		tap(rig, &c, func(f aired) { invited = invited || f.kind == invitation && f.sender == 0 })
		for range 3 {
			for invited = false; !invited; {
				rig.Advance(c.Slot)
			}
			f := rig.Slaves[4].Send(rig.Masters[0].Serial, link.Emergency, 8)
			rig.Advance(5 * time.Second)
			all = append(all, f.Arrivals[0].At-f.At)
		}
		return all
	}
	if ordered, reference := delays(&c), delays(plain{&c}); !slices.Equal(ordered, reference) || slices.Max(ordered) > c.DiscoverEvery {
		t.Errorf("alarms take %v, and without orders %v", ordered, reference)
	}
}

func TestATraceShowsEachRepeatAndChangesNothing(t *testing.T) {
	c := DefaultConfig()
	run := func(layer link.Layer, traced bool) (fingerprint uint64, repeats []string) {
		rig := linkrig.New(t, layer, linkrig.Setup{Slaves: 4, Model: chain, Channels: c.Interleave, Remote: []int{2}})
		for _, s := range rig.Slaves {
			if shard := s.Cell.Shard(); traced {
				shard.Trace(func(_, to *kernel.Cell, message any) {
					if rx, is := message.(*reception); is && rx.level > 0 && to.Name() == s.Cell.Name() {
						repeats = append(repeats, fmt.Sprint(shard.Now(), to.Owner(), rx.kind, rx.level))
					}
				})
			}
		}
		rig.Advance(5 * time.Minute)
		return rig.Fingerprint(), repeats
	}
	untraced, _ := run(&c, false)
	traced, shown := run(&c, true)
	if traced != untraced {
		t.Error("tracing changes the run")
	}
	// A plain modem also hands over the copies that its actor drops.
	_, all := run(plain{&c}, true)
	slices.Sort(all)
	for _, repeat := range shown {
		if _, found := slices.BinarySearch(all, repeat); !found {
			t.Fatalf("the trace shows %s, which plain modems do not", repeat)
		}
	}
	rig, copies := linkrig.New(t, &c, linkrig.Setup{Slaves: 4, Model: chain, Channels: c.Interleave, Remote: []int{2}}), 0
	tap(rig, &c, func(f aired) {
		if f.sender != 0 && (!f.kind.upward() || f.slave != rig.Stations[f.sender].Serial) {
			copies += f.copies
		}
	})
	if rig.Advance(5 * time.Minute); copies == 0 || len(shown) < copies {
		t.Errorf("the trace shows %d receptions with a level left, for %d repeats", len(shown), copies)
	}
}

func TestARunThatEndsWithinAnExchangeCountsOnlyWhatWasSent(t *testing.T) {
	c := DefaultConfig()
	c.KeepAlive, c.Polls = 5*time.Second, []Poll{{Name: "one", Every: 3 * time.Second, Slaves: 1}}
	rig := linkrig.New(t, &c, linkrig.Setup{Slaves: 5, Model: chain, Channels: c.Interleave})
	captured, ahead := int64(0), 0
	tap(rig, &c, func(aired) { captured++ })
	for rig.Now() < 2*time.Minute {
		rig.Advance(c.Slot / 2)
		use := rig.Segment.UseSoFar()
		if use.Frames != captured || use.Busy != time.Duration(captured)*c.Slot {
			t.Fatalf("at %v: %+v, and %d frames captured", rig.Now(), use, captured)
		}
		if use != rig.Segment.Use {
			ahead++
		}
	}
	if ahead == 0 {
		t.Error("no exchange was worked out ahead")
	}
}
