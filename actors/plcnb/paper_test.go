package plcnb_test

import (
	"math"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// Each test here holds the line to a rule of "Modelling and analyzing different MAC layers over PLC".

// At the default settings.
const (
	slot             = 1250 * time.Microsecond
	sifs, rifs, cifs = 12 * slot, 24 * slot, 56 * slot
)

// seen is a frame on the line.
type seen struct {
	frame.Frame
	start, end time.Duration
	sender     int
}

func tap(t *testing.T, rig *linkrig.Rig) *[]seen {
	frames := &[]seen{}
	rig.Segment.Capture = func(start time.Duration, sender, _ int, data []byte) {
		s := seen{start: start, end: start + time.Duration(len(data)+2)*time.Second/300, sender: sender}
		if !s.Decode(data) {
			t.Errorf("a malformed frame was sent: %x", data)
		}
		*frames = append(*frames, s)
	}
	return frames
}

func chain(meters int) linkrig.Setup {
	return linkrig.Setup{Slaves: meters, Model: medium.Ring{Reach: 1, Open: true}}
}

func formed(t *testing.T, config *plcnb.Config, setup linkrig.Setup) *linkrig.Rig {
	t.Helper()
	rig := linkrig.New(t, config, setup)
	rig.Await("the tree", 2*time.Hour, rig.Formed)
	return rig
}

func TestEachTypeOfDialogWaitsItsOwnTime(t *testing.T) {
	config := plcnb.DefaultConfig()
	config.KeepAlive = time.Hour // which leaves the line to the test
	rig := formed(t, &config, chain(2))
	frames, centre, far := tap(t, rig), rig.Masters[0], rig.Slaves[1]
	within := func(what string, wait, least time.Duration, windowSlots int) {
		t.Helper()
		// A frame that finds the line idle first takes half of SIFS to reach the modem.
		if wait < least || wait > least+time.Duration(windowSlots)*slot+sifs/2 {
			t.Errorf("%s waited %v; want %v and under %d slots", what, wait, least, windowSlots)
		}
	}
	var longest time.Duration
	for range 20 {
		*frames = nil
		down := centre.Send(far.Serial, link.Normal, 8)
		rig.Advance(2 * time.Second)
		up := far.Send(centre.Serial, link.Normal, 8)
		rig.Advance(8 * time.Second)
		f := *frames
		if len(f) != 12 {
			continue // a KeepAlive came between
		}
		within("the centre", f[0].start-down.At, sifs, 1)
		within("an acknowledgement", f[1].start-f[0].end, sifs, 1)
		within("a repeater", f[2].start-f[1].end, rifs, 32)
		within("an answer", f[4].start-f[3].end, sifs, 1)
		within("a new dialog", f[8].start-up.At, cifs, 4096)
		longest = max(longest, f[8].start-up.At)
	}
	if longest < 3072*slot {
		t.Errorf("no new dialog waited over %v, in a window of 4096 slots", longest)
	}
}

// All meters draw from CWc = 2^18 / 2^k at the same KeepAlive, so a first JOIN
// collides with a probability of 1 - (1 - 1/CWc)^(n-1).
func TestFirstJoinsCollideAsTheClosedFormSays(t *testing.T) {
	if testing.Short() {
		t.Skip("forms many networks")
	}
	const meters, seeds = 10, 200
	config := plcnb.DefaultConfig()
	config.K, config.BitErrorRate, config.MaxRetries = 13, 0, 0
	config.KeepAlive, config.RIFSSlots, config.CIFSSlots = time.Hour, 13, 45
	collided := 0.0
	for seed := range uint64(seeds) {
		rig := linkrig.New(t, &config, linkrig.Setup{Slaves: meters, Seed: seed})
		frames := tap(t, rig)
		rig.Advance(20 * time.Second)
		tried, f := map[int]bool{}, *frames
		for i := range f {
			if f[i].Kind != frame.Join || tried[f[i].sender] {
				continue
			}
			tried[f[i].sender] = true
			if f[i-1].end > f[i].start || i+1 < len(f) && f[i+1].start < f[i].end {
				collided++
			}
		}
	}
	got, want := collided/(meters*seeds), 1-math.Pow(1-1.0/32, meters-1)
	t.Logf("%.4f collided, closed form %.4f", got, want)
	if math.Abs(got-want) > 4*math.Sqrt(2*want*(1-want)/(meters*seeds)) {
		t.Error("that is more than four standard errors apart")
	}
}

func TestInterrogationAndContentionKeepToTheirPeriods(t *testing.T) {
	config := plcnb.DefaultConfig()
	config.Interrogation = true
	rig := linkrig.New(t, &config, linkrig.Setup{Slaves: 12, Model: medium.Ring{Reach: 4, Open: true}})
	frames := tap(t, rig)
	rig.Await("the tree", time.Hour, rig.Formed)
	for _, meter := range rig.Slaves {
		meter.Send(rig.Masters[0].Serial, link.Normal, 100)
		rig.Masters[0].Send(meter.Serial, link.Normal, 100)
		rig.Advance(37 * time.Second)
	}
	const cycle, contention = 30 * time.Second, 15 * time.Second
	kinds := map[frame.Kind]bool{}
	for _, f := range *frames {
		kinds[f.Kind] = true
		contends := f.Kind.Unasked() || f.Kind == frame.KeepAlive
		if contends && (f.start%cycle > contention || f.end%cycle > contention) {
			t.Errorf("kind %d at %v is in an interrogation period", f.Kind, f.start)
		}
		if !contends && f.Kind != frame.Ack && f.sender == 0 && f.start%cycle < contention {
			t.Errorf("the centre polls at %v, in a contention period", f.start)
		}
		if remaining := time.Duration(f.RemainingSlots) * slot; f.Timed() && ((f.end+remaining)%cycle-contention).Abs() > 5*slot {
			t.Errorf("kind %d, ending at %v, says that %v remain", f.Kind, f.end, remaining)
		}
	}
	if !kinds[frame.Report] || !kinds[frame.Data] || !kinds[frame.Contention] {
		t.Errorf("only these kinds were sent: %v", kinds)
	}
}

func TestSynchronisationSpreadsHopByHop(t *testing.T) {
	config := plcnb.DefaultConfig()
	config.Interrogation = true
	rig := linkrig.New(t, &config, chain(4))
	frames := tap(t, rig)
	rig.Await("the tree", time.Hour, rig.Formed)
	firstSent := map[int]float64{}
	for _, f := range *frames {
		if firstSent[f.sender] == 0 {
			firstSent[f.sender] = f.start.Seconds()
		}
	}
	for _, meter := range rig.Slaves {
		gauges := rig.Observer.Gauges[meter.Serial]
		partial, full := gauges["partial_sync_s"](), gauges["full_sync_s"]()
		if before, own := firstSent[meter.Index-1], firstSent[meter.Index]; before >= partial || partial >= full || full >= own {
			t.Errorf("%s: its parent first sent at %v s, it synchronised at %v and %v, and first sent at %v", meter.Name, before, partial, full, own)
		}
	}
}

func TestMeterThatLosesSynchronisationAssociatesAgain(t *testing.T) {
	config := plcnb.DefaultConfig()
	config.Interrogation = true
	rig := formed(t, &config, chain(1))
	centre, meter := rig.Masters[0], rig.Slaves[0]
	// It goes on hearing KeepAlive frames, but is deaf in each interrogation period.
	const cycle = 30 * time.Second
	rig.Advance(cycle - rig.Now()%cycle)
	for range 10 {
		rig.Advance(cycle / 2)
		mend := rig.Cut(meter, false, true)
		rig.Advance(cycle / 2)
		mend()
	}
	if meter.Knows(centre) {
		t.Error("it is still associated")
	}
	// The centre may have logged it out too, but could not tell it so.
	if losses := rig.Observer.Counts["sync_losses"]; losses != 1 {
		t.Errorf("%d losses of synchronisation", losses)
	}
	rig.Await("a new association", 5*time.Minute, rig.Formed)
}

func TestContentionMACSendsNoSynchronisation(t *testing.T) {
	config := plcnb.DefaultConfig()
	rig := linkrig.New(t, &config, chain(3))
	frames := tap(t, rig)
	rig.Advance(30 * time.Minute)
	var bits int64
	for _, f := range *frames {
		bits += 8 * int64(2+f.Bytes())
		if f.Kind == frame.Contention || f.RemainingSlots != 0 {
			t.Fatalf("at %v: %+v", f.start, f.Frame)
		}
	}
	if counted := rig.Observer.Counters().ManagementBits; !rig.Formed() || counted != bits {
		t.Errorf("formed: %v; %d of the %d bits on an idle segment count as management", rig.Formed(), counted, bits)
	}
}
