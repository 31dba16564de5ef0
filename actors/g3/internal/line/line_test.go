package line

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// powers is a channel with a noise of 1. Its lowest tone group can be notched.
type powers struct {
	db      func(from, to int) float64
	notchDB float64
}

func (p powers) Power(from, to int) float64                   { return ratio(p.db(from, to)) }
func (powers) Noise(int, kernel.Time, kernel.Time) float64    { return 1 }
func (powers) NoiseRange(int, kernel.Time) (float64, float64) { return 1, 1 }

func (p powers) GroupSNR(from, to int, _, _ kernel.Time, snr []float64) {
	for group := range snr {
		snr[group] = p.Power(from, to) * ratio(p.notchDB/float64(len(snr)))
	}
	snr[0] /= ratio(p.notchDB)
}

// bench is a line with bare modems, whose short addresses are their stations.
type bench struct {
	link.Observer
	counters link.Counters
	settings *Settings
	segment  *medium.Segment
	group    *kernel.Group
	modems   []*Modem
	heard    [][]*mac.Indication
	done     [][]*mac.Confirm
	starts   []time.Duration // of each attempt
	senders  []int
}

func (b *bench) Counters() *link.Counters { return &b.counters }
func (*bench) Count(string, int64)        {}
func (*bench) Sample(string, float64)     {}

type receiver func(message any)

func (r receiver) Receive(ctx actor.Context) { r(ctx.Message()) }

func testSettings() *Settings {
	return &Settings{Band: phy.CenelecA, Thresholds: phy.CenelecA.Thresholds(0), CarrierSense: -3, Capture: 3, Clean: 20, Retries: 5}
}

// newBench takes a medium.Model or medium.Levels.
func newBench(stations int, channel any) *bench {
	shard := kernel.NewSystem(1, nil).NewShard(0)
	b := &bench{settings: testSettings(), group: kernel.NewGroup(kernel.Never, shard), heard: make([][]*mac.Indication, stations), done: make([][]*mac.Confirm, stations)}
	b.segment = &medium.Segment{Stations: make([]medium.Station, stations), Shard: shard, Capture: func(start kernel.Time, sender, _ int, _ []byte) {
		b.starts, b.senders = append(b.starts, start), append(b.senders, sender)
	}}
	if levels, ok := channel.(medium.Levels); ok {
		b.segment.Channel = medium.NewPhysicalChannel(levels, stations, b.settings.Signal(phy.ROBO, 133), shard.Now)
	} else {
		b.segment.Channel = medium.NewChannel(medium.NewTable(channel.(medium.Model), stations))
	}
	cell := shard.NewCell("segment", "line")
	line := New(cell, b.segment, b.settings, b)
	line.Sniff = func(frame []byte) []byte { return frame }
	cell.Spawn(nil, line.NewActor)
	for station := range stations {
		cell := shard.NewCell("station", string(rune('a'+station)))
		cell.Spawn(nil, func() actor.Actor {
			return receiver(func(message any) {
				switch m := message.(type) {
				case *mac.Indication:
					b.heard[station] = append(b.heard[station], m)
				case *mac.Confirm:
					b.done[station] = append(b.done[station], m)
				}
			})
		})
		b.modems = append(b.modems, NewModem(b.segment, b.settings, station, cell))
		b.modems[station].Listen(mac.Filter{EUI: uint64(1 + station), Member: true, Short: mac.Short(station)})
	}
	return b
}

func (b *bench) wait(span time.Duration) { b.group.Advance(b.segment.Shard.Now() + span) }

func (b *bench) send(from int, to mac.Short, bytes int, r mac.Request) {
	h := mac.Header{Type: mac.Data, WantsAck: to != mac.Everyone, To: to.Address(), From: mac.Short(from).Address()}
	r.Frame, r.Scheme.Tones = append(h.Append(nil), make([]byte, bytes)...), phy.CenelecA.AllTones()
	b.modems[from].Send(&r)
}

func flat(db float64) powers { return powers{db: func(int, int) float64 { return db }} }

// One frame follows another after the frame, its ACK, CIFS and on average 8 + 3.5 slots.
func TestMeanAccessTime(t *testing.T) {
	for mode, want := range []float64{229.7, 104.6, 82.4, 74.0} {
		b := newBench(2, medium.Perfect{})
		const rounds, frames = 40, 9 // after ten the sender would step back
		var total time.Duration
		for range rounds {
			b.starts = nil
			b.modems[1].Listen(mac.Filter{}) // which resets its window
			b.modems[1].Listen(mac.Filter{EUI: 2, Member: true, Short: 1})
			for range frames {
				b.send(1, 0, 116, mac.Request{Scheme: phy.Scheme{Mode: phy.Mode(mode)}})
				for b.done[1] = nil; b.done[1] == nil; {
					b.wait(time.Millisecond)
				}
			}
			total += b.starts[frames-1] - b.starts[0]
		}
		if got := total.Seconds() * 1e3 / (rounds * (frames - 1)); math.Abs(got-want) > 0.5 {
			t.Errorf("%v: a frame every %.1f ms, not %v", phy.Mode(mode), got, want)
		}
	}
}

func TestROBOLosesWhatAMediumOfErrorRatesStates(t *testing.T) {
	for _, per := range []float64{0.001, 0.01, 0.1, 0.5, 0.9} {
		if got := medium.ErrorRate(testSettings().derivedDB(per) + rateHalfDB); math.Abs(got-per) > 1e-9 {
			t.Errorf("%v comes back as %v", per, got)
		}
	}
	b := newBench(2, medium.Ring{Reach: 1, PER: 0.3})
	for range 2000 {
		b.send(0, mac.Everyone, 20, mac.Request{})
		b.wait(time.Second)
	}
	if got := len(b.heard[1]); got < 1330 || got > 1470 {
		t.Errorf("%d of 2000 frames crossed a link that loses 30%%", got)
	}
}

func TestRetriesFallBackAndEnd(t *testing.T) {
	b := newBench(2, flat(5.5))
	b.send(1, 0, 50, mac.Request{Scheme: phy.Scheme{Mode: phy.D8PSK}})
	b.wait(5 * time.Second)
	if len(b.heard[0]) != 1 || b.heard[0][0].Scheme.Mode != phy.DBPSK || *b.done[1][0] != (mac.Confirm{FellBack: true}) || b.counters.Retries != 3 {
		t.Errorf("%d frames arrived after %d retries: %+v", len(b.heard[0]), b.counters.Retries, b.done[1][0])
	}
	b.starts = nil
	b.send(1, 7, 50, mac.Request{})
	b.wait(5 * time.Second)
	if len(b.starts) != 6 || b.done[1][1].Status != mac.NoAck || b.starts[1]-b.starts[0] < mac.NewTiming(phy.CenelecA).EIFS {
		t.Errorf("a frame for nobody went out at %v, and ended as %+v", b.starts, b.done[1][1])
	}
}

func TestNACKHasOnlyItsSegmentRepeated(t *testing.T) {
	b := newBench(2, medium.Perfect{})
	b.send(1, 0, 400, mac.Request{})
	b.wait(300 * time.Millisecond) // the second of four segments is on the line
	quiet := b.segment.Channel.AddNoise(medium.Noise{PER: 1, Corrupt: 1})
	for b.segment.Use.Frames < 4 {
		b.wait(time.Millisecond)
	}
	quiet()
	b.wait(5 * time.Second)
	if len(b.heard[0]) != 1 || len(b.starts) != 1 || b.segment.Use.Frames != 2*5 || b.counters.Retries != 1 {
		t.Errorf("%d frames arrived in %d attempts and %d transmissions", len(b.heard[0]), len(b.starts), b.segment.Use.Frames)
	}
}

// Stations 1 and 2 both send to 0, the second 30 ms into the frame of the first.
func TestHiddenStationsCollideByPower(t *testing.T) {
	for name, c := range map[string]struct {
		first, second, between float64
		want                   []byte
	}{
		"they hear each other":   {20, 20, 20, []byte{1, 2}},
		"the first is stronger":  {20, 10, -30, []byte{1}},
		"the second is stronger": {10, 25, -30, []byte{2}},
		"they are equal":         {20, 20, -30, nil},
	} {
		b := newBench(3, powers{db: func(from, to int) float64 {
			return []float64{1: c.first, 2: c.second, 3: c.between}[min(max(from+to, 1), 3)]
		}})
		for from := 1; from <= 2; from++ {
			b.send(from, mac.Everyone, 200, mac.Request{Scheme: phy.Scheme{Mode: phy.DBPSK}})
			b.wait(30 * time.Millisecond)
		}
		b.wait(time.Second)
		var got []byte
		for _, in := range b.heard[0] {
			got = append(got, in.Frame[7])
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: the frames of %v arrived", name, got)
		}
	}
}

func TestHighPriorityGoesFirst(t *testing.T) {
	b := newBench(3, medium.Perfect{})
	for range 50 {
		b.senders = nil
		b.send(0, 1, 100, mac.Request{})
		b.wait(100 * time.Millisecond)
		if len(b.senders) == 0 { // it has stepped back for fairness
			b.wait(2 * time.Second)
			continue
		}
		b.send(1, 0, 20, mac.Request{})
		b.send(2, 0, 20, mac.Request{HighPriority: true})
		if b.wait(2 * time.Second); !slices.Equal(b.senders, []int{0, 2, 1}) {
			t.Fatalf("the order was %v", b.senders)
		}
	}
}

func TestAdviceLeavesOutANotch(t *testing.T) {
	b := newBench(2, powers{flat(15).db, 24})
	b.send(1, 0, 20, mac.Request{WantsToneMap: true})
	b.wait(time.Second)
	if in := b.heard[0][0]; in.LQI != 100 || in.Advice != (phy.Scheme{Mode: phy.D8PSK, Tones: 0x3E}) {
		t.Errorf("LQI %d and advice %+v", in.LQI, in.Advice)
	}
}
