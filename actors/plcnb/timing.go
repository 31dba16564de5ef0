package plcnb

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// timing is the settings, and the durations that follow from them.
type timing struct {
	bus.Physics
	config     *Config
	rifs, cifs kernel.Time
	cwr, cwc   int64 // slots
	// beat is the time between a repeater's KeepAlive frames, and the unit of most timeouts.
	beat kernel.Time
}

func newTiming(c *Config) *timing {
	slot := kernel.Time(c.SlotBits) * time.Second / kernel.Time(c.BitsPerSecond)
	t := &timing{
		Physics: bus.Physics{
			BitsPerSecond: c.BitsPerSecond, Slot: slot, SIFS: kernel.Time(c.SIFSSlots) * slot, Propagation: c.Propagation,
			BitErrorRate: c.BitErrorRate, HeaderCorrection: c.HeaderCorrectionBits, BodyCorrection: c.BodyCorrectionBits,
		},
		config: c, rifs: kernel.Time(c.RIFSSlots) * slot, cifs: kernel.Time(c.CIFSSlots) * slot,
		cwr: int64(c.CWrSlots), cwc: 1 << (18 - c.K), beat: c.KeepAlive,
	}
	if c.Interrogation {
		t.beat = max(t.beat, c.InterrogationPeriod+c.ContentionPeriod)
	}
	return t
}

// hop is how long a frame of that length takes to be passed on and acknowledged on an idle line.
func (t *timing) hop(frameBytes int) kernel.Time {
	return t.rifs + kernel.Time(t.cwr)*t.Slot/2 + t.AirTime(frameBytes) + t.AckTime()
}

// dialog is how long a poll and its answer take, with that much payload between them.
func (t *timing) dialog(hops, payloadBytes int) kernel.Time {
	kind := frame.Poll
	if t.config.Interrogation {
		kind = frame.Contention
	}
	return kernel.Time(hops) * (t.hop(kind.Bytes(hops, 0)) + t.hop(kind.Bytes(hops, payloadBytes)))
}

// polledWay is how long a frame of an interrogation period takes over a whole route, waiting only SIFS at each hop.
func (t *timing) polledWay(kind frame.Kind, hops, payloadBytes int) kernel.Time {
	return kernel.Time(hops) * (t.SIFS + t.Slot + t.AirTime(kind.Bytes(hops, payloadBytes)) + t.AckTime())
}

// usable is the part of an interrogation period that follows its opening frame.
func (t *timing) usable(p periods) kernel.Time {
	return p.interrogation - t.polledWay(frame.Contention, 1, 0)
}

// transit is how long a full frame usually takes on an idle segment, with the wait for the line.
func (t *timing) transit(hops int) kernel.Time {
	wait := t.cifs + kernel.Time(t.cwc)*t.Slot/2
	if c := t.config; c.Interrogation {
		wait += max(c.InterrogationPeriod, c.ContentionPeriod) / 4
	}
	return wait + kernel.Time(hops)*t.hop(frame.Data.Bytes(hops, t.config.PayloadBytes))
}

// patience is the longest that a station keeps a frame of the transport layer waiting.
func (t *timing) patience() kernel.Time { return 8 * (t.beat + kernel.Time(t.cwc)*t.Slot) }

// periods is a station's idea of the alternation. The zero value has contention at all times.
type periods struct {
	interrogation, contention kernel.Time
	end                       kernel.Time // of any one contention period
}

func (p periods) cycle() kernel.Time { return p.interrogation + p.contention }

func (p periods) forModem() bus.Periods {
	return bus.Periods{Cycle: p.cycle(), Contention: p.contention, End: p.end}
}

// contentionAt gives the contention period that at falls in, or else the next.
func (p periods) contentionAt(at kernel.Time) (start, end kernel.Time) {
	return p.forModem().ContentionAt(at)
}

// interrogationLeft is 0 or less in a contention period.
func (p periods) interrogationLeft(at kernel.Time) kernel.Time {
	start, _ := p.contentionAt(at)
	return start - at
}

// scatter moves a time that falls in an interrogation period to anywhere in the
// next contention period, so that frames do not pile up at its start.
func (p periods) scatter(at kernel.Time, random *rand.Rand) kernel.Time {
	if start, _ := p.contentionAt(at); start > at {
		return start + upTo(p.contention, random)
	}
	return at
}

func upTo(most kernel.Time, random *rand.Rand) kernel.Time {
	return kernel.Time(random.Int64N(int64(most) + 1))
}

// longestInterval is the most that a field of seconds holds.
const longestInterval = math.MaxUint16 * time.Second

func wholeSeconds(d kernel.Time) uint32 {
	return uint32((min(d, longestInterval) + time.Second - 1) / time.Second)
}

func fromSeconds(s uint32) kernel.Time { return kernel.Time(s) * time.Second }
