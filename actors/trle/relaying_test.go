package trle_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// Clause 5.1.13.2. On a chain each repeater takes the superframe after its inner one's.
func TestDelayPerTierEqualsTheClosedForm(t *testing.T) {
	for repeaters := range 7 {
		p := formChain(t, repeaters, noKeepAlives)
		var superframes []int
		for station := 1; station <= repeaters; station++ {
			superframes = append(superframes, int(p.gauge(station, "sync_reference")))
		}
		outward, inward := p.config.RelayDelay(superframes)
		if n := time.Duration(repeaters); outward != n*superframe || inward != n*63*superframe {
			t.Errorf("tier %d: the closed form gives %v and %v for superframes %v", repeaters+1, outward, inward, superframes)
		}
		measure := func(from, to *linkrig.Station, priority link.Priority) time.Duration {
			f := from.Send(to.Serial, priority, 20)
			p.Await("the frame", 10*interval, f.Arrived)
			copies := p.copies(f)
			last := copies[len(copies)-1].at
			if len(copies) != repeaters+1 || f.Arrivals[0].At-last > slot {
				t.Fatalf("tier %d: %d copies, the last %v before the arrival", repeaters+1, len(copies), f.Arrivals[0].At-last)
			}
			return last - copies[0].at
		}
		for priority := range link.Priority(link.Priorities) {
			out, in := measure(p.coordinator, p.sensor, priority), measure(p.sensor, p.coordinator, priority)
			if out != outward || in != inward {
				t.Errorf("tier %d, %v: measured %v and %v, want %v and %v", repeaters+1, priority, out, in, outward, inward)
			}
			if priority == link.Normal {
				t.Logf("tier %d: outward %v, inward %v", repeaters+1, out, in)
			}
		}
	}
}

// Clause 5.2.4.31.
func TestEachHopCarriesItsSendersRelayingSpecification(t *testing.T) {
	p := formChain(t, 2, noKeepAlives)
	f := p.sensor.Send(p.coordinator.Serial, link.Normal, 20)
	p.Await("the frame", 10*interval, f.Arrived)
	for _, a := range p.copies(f) {
		index := uint16(a.at % interval / superframe)
		want := frame.Relaying{
			Tier: uint8(a.sender), Repeater: a.sender < 3, Grade: frame.Reliable,
			Reference: int(index) == min(a.sender, 2), Superframe: index,
		}
		if *a.Relaying != want || a.Destination != frame.ShortAddress(0) || a.Source != p.copies(f)[0].Source {
			t.Errorf("station %d sent %+v with %+v, want %+v", a.sender, a.Frame, *a.Relaying, want)
		}
	}
}

// Clauses 5.1.6.2 and 5.1.6.7: station 2 overhears all, and is on nobody's path.
func TestARepeaterRelaysOnlyForDevicesBeyondIt(t *testing.T) {
	p := start(t, linkrig.Setup{Repeaters: 2, Slaves: 1, Model: linked(4, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 2}, [2]int{1, 3})}, nil)
	p.Await("the logins", time.Hour, p.Formed)
	for _, f := range []*linkrig.Frame{p.coordinator.Send(p.sensor.Serial, link.Critical, 20), p.sensor.Send(p.coordinator.Serial, link.Critical, 20)} {
		p.Advance(5 * interval)
		if copies := p.copies(f); len(f.Arrivals) != 1 || len(copies) != 2 || copies[1].sender != 1 {
			t.Errorf("%d arrivals of the copies %+v", len(f.Arrivals), copies)
		}
	}
}

// The endpoint's repeater adds and drops the elements. An inner repeater overhears it doing so.
func TestAnEndpointWithoutTRLESeesOnlyPlainFrames(t *testing.T) {
	p := formChain(t, 2, func(c *trle.Config) { c.WithoutTRLE = []int{3} })
	for _, f := range []*linkrig.Frame{p.coordinator.Send(p.sensor.Serial, link.Critical, 20), p.sensor.Send(p.coordinator.Serial, link.Critical, 20)} {
		p.Await("the frame", 10*interval, f.Arrived)
		for _, a := range p.copies(f) {
			lastHop := a.sender == 3 || a.sender == 2 && f.From == p.coordinator
			if (a.Relaying == nil) != lastHop || a.slot() < 3 {
				t.Errorf("station %d sent %+v in slot %d", a.sender, a.Frame, a.slot())
			}
		}
	}
	if slices.ContainsFunc(p.air, func(a onAir) bool { return a.sender == 3 && a.Elements != frame.Elements{} }) {
		t.Error("the endpoint sent an element")
	}
}

func TestACoordinatorWithoutTRLEAllowsOneRepeater(t *testing.T) {
	plain := func(c *trle.Config) { c.WithoutTRLE = []int{0} }
	p := formChain(t, 1, plain)
	if hops := p.coordinator.Peers[p.sensor.Serial].Hops; hops != 2 {
		t.Errorf("the sensor is %d hops away", hops)
	}
	if slices.ContainsFunc(p.air, func(a onAir) bool { return a.Elements != frame.Elements{} }) {
		t.Error("a frame has an element")
	}
	p = start(t, linkrig.Setup{Repeaters: 2, Slaves: 1, Model: chain}, plain)
	if p.Advance(time.Hour); len(p.coordinator.Peers) != 1 || p.explained("without TRLE allows one") != 1 {
		t.Errorf("logged in: %v; explanations: %v", p.coordinator.Peers, p.Observer.Explanations)
	}
}

func draftsExample(c *trle.Config) {
	c.PrioritizedSlots, c.CoordinatorSlots, c.BidirectionalSlots = 2, 3, 1
	noKeepAlives(c)
}

// interfere puts endpoints behind one repeater, each sending at random once a period on average.
func interfere(tb testing.TB, endpoints int, period, length time.Duration, seeds uint64) (interfered, relayed int64) {
	pairs := [][2]int{{0, 1}}
	for i := range endpoints {
		pairs = append(pairs, [2]int{1, 2 + i})
	}
	for seed := range seeds {
		p := start(tb, linkrig.Setup{Repeaters: 1, Slaves: endpoints, Model: linked(2+endpoints, pairs...), Seed: seed}, draftsExample)
		p.Segment.Capture = nil
		p.Await("the logins", 4*time.Hour, p.Formed)
		p.Advance(10 * interval)
		clear(p.Observer.Counts)
		random := rand.New(rand.NewPCG(seed, 0))
		for range length / interval {
			for _, endpoint := range p.Slaves {
				if random.Float64() < interval.Seconds()/period.Seconds() {
					endpoint.Send(p.coordinator.Serial, link.Background, 8)
				}
			}
			p.Advance(interval)
		}
		interfered += p.Observer.Counts["interfered_repeater_turns"]
		relayed += p.Observer.Counts["repeater_turns"]
	}
	return interfered, relayed
}

func TestInterferenceFollowsTheDraftsFormula(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates days")
	}
	config := trle.DefaultConfig()
	draftsExample(&config)
	for occupied, want := range map[int]float64{128: 0.00087, 448: 0.0031} {
		if got := config.Figures().InterferenceProbability(occupied, time.Hour); math.Abs(got/want-1) > 0.015 {
			t.Errorf("%d slots of 640: %v, want %v", occupied, got, want)
		}
	}
	// Far more than a frame an hour, so that a short run has enough overlaps.
	const period = 10 * interval
	interfered, relayed := interfere(t, 448, period, 90*time.Minute, 2)
	if got, want := float64(interfered)/float64(relayed), config.Figures().InterferenceProbability(448, period); math.Abs(got/want-1) > 0.15 {
		t.Errorf("%d of %d relayed frames met another: %.4f, want %.4f", interfered, relayed, got, want)
	}
}

// The draft's two cases at its one frame an hour, and at a rate that gives more overlaps to count.
func BenchmarkInterference(b *testing.B) {
	const seeds, framesEach = 40, 6400
	for _, period := range []time.Duration{time.Hour, 3 * time.Minute} {
		for _, endpoints := range []int{128, 448} {
			b.Run(fmt.Sprintf("%d_slots_every_%v", endpoints, period), func(b *testing.B) {
				for b.Loop() {
					interfered, relayed := interfere(b, endpoints, period, framesEach*period/time.Duration(endpoints), seeds)
					b.ReportMetric(float64(interfered), "interfered")
					b.ReportMetric(float64(relayed), "relayed")
				}
			})
		}
	}
}

// Endpoints on both sides of a repeater all hear each other, and every slot is taken,
// so each slot behind the repeater overlaps one before it in every cycle.
func TestBusySlotsThatOverlapDoNotJamEachOther(t *testing.T) {
	const endpoints = 25
	p := start(t, linkrig.Setup{Repeaters: 1, Slaves: endpoints}, func(c *trle.Config) { superframes(4)(c); noKeepAlives(c) })
	var far []int
	for i := range endpoints / 2 {
		far = append(far, 2+i)
	}
	p.Segment.Channel.Cut([]int{0}, far)
	p.Await("the logins", time.Hour, p.Formed)
	arrived := map[*linkrig.Station]int{}
	for range 10 {
		var frames []*linkrig.Frame
		for _, s := range p.Slaves {
			for range s.Capacity.Room - s.Unanswered() {
				frames = append(frames, s.Send(p.coordinator.Serial, link.Normal, 8))
			}
		}
		p.Advance(8 * p.config.Figures().BeaconInterval)
		for _, f := range frames {
			arrived[f.From] += len(f.Arrivals)
		}
	}
	for _, s := range p.Slaves {
		if arrived[s] < 10 {
			t.Errorf("%d frames of %s arrived promptly", arrived[s], s.Name)
		}
	}
}
