package basic

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// These tests walk through section 3.1 of the paper on the REMPLI simulator.

type captured struct {
	frame
	start kernel.Time
}

type bench struct {
	*linkrig.Rig
	Config
	master, slave *linkrig.Station
	frames        []captured
}

func formed(t *testing.T, setup linkrig.Setup, change func(*Config)) *bench {
	t.Helper()
	b := &bench{Config: DefaultConfig()}
	if change != nil {
		change(&b.Config)
	}
	setup.Channels, setup.Slaves = b.Channels, max(setup.Slaves, 1)
	b.Rig = linkrig.New(t, &b.Config, setup)
	b.master, b.slave = b.Masters[0], b.Slaves[0]
	b.Segment.Capture = func(start kernel.Time, _, _ int, bytes []byte) {
		f, _ := decode(slices.Clone(bytes))
		b.frames = append(b.frames, captured{f, start})
	}
	b.Await("every login", 5*time.Minute, b.Formed)
	return b
}

// stream keeps a station's queues full until it has sent that many frames.
func (b *bench) stream(from, to *linkrig.Station, count int) (sent []*linkrig.Frame) {
	from.Watch = func(any) {
		for len(sent) < count && from.Unanswered() < from.Capacity.PeerRoom {
			sent = append(sent, from.Send(to.Serial, link.Normal, 8))
		}
	}
	from.Watch(nil)
	b.Await("the stream to end", time.Duration(count)*time.Second, func() bool { return len(sent) == count && from.Unanswered() == 0 })
	b.Advance(time.Second)
	return sent
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.4f, want %.4f ± %v", what, got, want, within)
	}
}

func TestDisabledChannelsTakeTimeButCarryNothing(t *testing.T) {
	took := func(channels int, disabled ...int) float64 {
		b := formed(t, linkrig.Setup{}, func(c *Config) { c.Channels, c.Disabled = channels, disabled })
		sent := b.stream(b.master, b.slave, 1000)
		for _, f := range b.frames {
			if slices.Contains(disabled, b.channelAt(f.start)) {
				t.Fatalf("a frame at %v is on a disabled channel", f.start)
			}
		}
		return (sent[len(sent)-1].AnsweredAt - sent[0].At).Seconds()
	}
	near(t, "the slowdown with one channel in four", took(4, 0, 1, 3)/took(1), 4, 0.3)
}

func TestDelayIsOneToThreeSlotsAtRandom(t *testing.T) {
	b := formed(t, linkrig.Setup{}, nil)
	sent := b.stream(b.master, b.slave, 3000)
	began := map[string]kernel.Time{}
	for _, f := range b.frames {
		began[string(f.data)] = f.start
	}
	shares := map[kernel.Time]float64{}
	for _, f := range sent {
		shares[(f.Arrivals[0].At-began[string(f.Data)])/b.round()+1] += 1.0 / 3000
	}
	for slots := range kernel.Time(3) {
		near(t, "the share of one delay", shares[slots+1], 1.0/3, 0.03)
	}
}

// A slave speaks only in the slots that a confirmed request has reserved, and
// the reservation stands whatever is lost.
func TestResponseTakesAsLongAsItsRequest(t *testing.T) {
	b := formed(t, linkrig.Setup{}, func(c *Config) { c.ErrorRates = []float64{0.1, 0.1, 0.1, 0.1} })
	b.stream(b.slave, b.master, 300)
	last, responses := map[int]captured{}, 0
	for _, f := range b.frames {
		asked, used := last[b.channelAt(f.start)]
		gap := int((f.start - asked.start) / b.round())
		switch {
		case f.kind.uplink():
			responses++
			if !asked.kind.confirmed() || gap != asked.delay || f.delay != asked.delay {
				t.Fatalf("%+v answers %+v", f, asked)
			}
		case used && asked.kind.confirmed() && gap < 2*asked.delay:
			t.Fatalf("%+v is within the slots reserved by %+v", f, asked)
		default:
			last[b.channelAt(f.start)] = f
		}
	}
	if responses < 300 {
		t.Errorf("only %d responses", responses)
	}
}

func TestOnlySeveralChannelsReorder(t *testing.T) {
	for channels, want := range map[int]bool{1: true, 4: false} {
		b := formed(t, linkrig.Setup{}, func(c *Config) { c.Channels = channels })
		inOrder := slices.IsSortedFunc(b.stream(b.master, b.slave, 100), func(x, y *linkrig.Frame) int {
			return int(x.Arrivals[0].At - y.Arrivals[0].At)
		})
		if inOrder != want {
			t.Errorf("%d channels: in order is %v", channels, inOrder)
		}
	}
}

func TestEachActiveChannelHasTwoQueuesOfFour(t *testing.T) {
	b := formed(t, linkrig.Setup{}, func(c *Config) { c.Disabled = []int{2} })
	for _, pair := range [][2]*linkrig.Station{{b.master, b.slave}, {b.slave, b.master}} {
		for i := range 100 {
			pair[0].Send(pair[1].Serial, link.Priority(i%link.Priorities), 8)
		}
		b.Advance(1)
		if got := pair[0].Unanswered(); got != 3*2*4 {
			t.Errorf("%s holds %d fragments on three channels", pair[0].Name, got)
		}
	}
}

func TestLossOutcomes(t *testing.T) {
	const p = 0.2
	b := formed(t, linkrig.Setup{}, func(c *Config) { c.ErrorRates = []float64{p, p, p, p} })
	lost := 0.0
	for _, f := range b.stream(b.master, b.slave, 4000) {
		if !f.OK || len(f.Arrivals) > 1 {
			t.Fatalf("a unicast leaves the queue once, whatever happens to it: %+v", f)
		}
		lost += float64(1 - len(f.Arrivals))
	}
	near(t, "the share of unicasts lost", lost/4000, p, 0.02)
	counts := b.Observer.Counts
	near(t, "the count of them", float64(counts["unicasts_lost"]), lost, 0)

	b.stream(b.slave, b.master, 4000)
	all := float64(counts["requests_lost"] + counts["responses_lost"] + counts["responses_delivered"])
	near(t, "request lost", float64(counts["requests_lost"])/all, p, 0.02)
	near(t, "response lost", float64(counts["responses_lost"])/all, (1-p)*p, 0.02)
	near(t, "both delivered", float64(counts["responses_delivered"])/all, (1-p)*(1-p), 0.02)
}

func TestEverySlaveIsPolledPeriodically(t *testing.T) {
	b := formed(t, linkrig.Setup{Slaves: 5}, nil)
	b.frames = nil
	before := b.Messages()
	b.Advance(100 * b.PollEvery)
	polls := map[uint32]float64{}
	for _, f := range b.frames {
		if f.kind == request {
			polls[f.slave]++
		}
	}
	for _, slave := range b.Slaves {
		near(t, "polls in 100 periods", polls[slave.Serial], 98, 2)
	}
	if slots := uint64(100 * b.PollEvery / b.Slot); b.Messages()-before > slots/5 {
		t.Errorf("%d messages in %d mostly idle slots", b.Messages()-before, slots)
	}
}

func TestExpectedAnswerDoesNotWaitForThePoll(t *testing.T) {
	b := formed(t, linkrig.Setup{}, func(c *Config) { c.PollEvery = time.Minute })
	b.master.Expect(b.slave.Serial, link.Normal, true)
	b.Advance(300 * time.Millisecond)
	b.Await("the answer", time.Second, b.slave.Send(b.master.Serial, link.Normal, 8).Arrived)
}

func TestMastersUseOnlyTheirOwnChannels(t *testing.T) {
	b := formed(t, linkrig.Setup{Masters: 2, Slaves: 3}, nil)
	b.stream(b.Masters[1], b.slave, 50)
	b.stream(b.slave, b.master, 50)
	for _, f := range b.frames {
		if owner := b.Masters[b.channelAt(f.start)%2]; f.master != owner.Serial {
			t.Fatalf("%+v is on a channel of %s", f, owner.Name)
		}
	}
}

func TestLinkStatusFollowsTheErrorRate(t *testing.T) {
	b := formed(t, linkrig.Setup{}, nil)
	near(t, "a perfect link", b.master.Peers[b.slave.Serial].ErrorRate, 0, 0)
	b.Segment.Channel.AddNoise(medium.Noise{PER: 0.2})
	b.Advance(5 * time.Minute)
	var atMaster, atSlave float64
	for range 200 {
		b.Advance(time.Minute)
		atMaster += b.master.Peers[b.slave.Serial].ErrorRate / 200
		atSlave += b.slave.Peers[b.master.Serial].ErrorRate / 200
	}
	near(t, "at the master", atMaster, 1-0.8*0.8, 0.05)
	near(t, "at the slave", atSlave, 1-0.8*0.8, 0.05)
}

func TestLogoffReachesASlaveThatCanStillHear(t *testing.T) {
	b := formed(t, linkrig.Setup{}, nil)
	b.Cut(b.slave, true, false)
	b.Await("the master to drop the slave", time.Minute, func() bool { return !b.master.Knows(b.slave) })
	b.Await("the logoff", time.Second, func() bool { return !b.slave.Knows(b.master) })
}

func TestACrowdLogsInAndStays(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates a crowd")
	}
	const slaves = 300
	b := formed(t, linkrig.Setup{Slaves: slaves}, nil)
	invitations := 0
	for _, f := range b.frames {
		if f.kind == invite {
			invitations++
		}
	}
	// Slotted ALOHA at its best needs e for each.
	near(t, "invitations for each slave", float64(invitations)/slaves, math.E, 0.5)
	b.stream(b.master, b.slave, 3000)
	for _, s := range b.Stations {
		if s.Logouts > 0 {
			t.Fatalf("%s saw a logout, though the segment is only busy", s.Name)
		}
	}
}
