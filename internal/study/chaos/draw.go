package chaos

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

const (
	maxScenes = 4
	// The topology's own traffic is cut down to these.
	maxOwnBytes      = 2048
	maxOwnOperations = 200
)

// dice draws one trial.
type dice struct {
	*Survey
	*rand.Rand
	trial Trial
	focus int // the device that most scenes are about, so that they interact
	aims  []string
}

// draw makes the trial of that number, and names the moments that it aims at.
func (s *Survey) draw(number int) (*Trial, []string) {
	d := &dice{Survey: s, Rand: rand.New(rand.NewPCG(s.plan.Seed, uint64(number)))}
	d.focus = d.anyDevice()
	at := s.start()
	for range 1 + d.IntN(maxScenes) {
		scene := pick(d, s.scenes())
		d.aims = append(d.aims, scene.aim)
		device := d.focus
		if d.IntN(3) == 0 {
			device = d.anyDevice()
		}
		scene.draw(d, device, at)
		at += d.between(time.Millisecond, d.long())
	}
	d.trial.CalmAt = max(d.trial.CalmAt, s.start())
	if d.IntN(2) == 0 {
		d.ownTraffic()
	}
	return &d.trial, d.aims
}

func pick[T any](d *dice, from []T) T { return from[d.IntN(len(from))] }

// between draws evenly on a logarithmic scale, since races and timeouts live on all scales.
func (d *dice) between(least, most time.Duration) time.Duration {
	return max(round(time.Duration(float64(least)*math.Pow(float64(most)/float64(least), d.Float64()))), time.Millisecond)
}

func (d *dice) upTo(most time.Duration) time.Duration {
	return round(time.Duration(d.Float64() * float64(most)))
}

// long is enough time for a link layer to give up on a peer.
func (d *dice) long() time.Duration { return 2*time.Minute + d.Formation + 20*d.RoundTrip }

func (d *dice) length() time.Duration {
	if d.IntN(3) == 0 {
		return d.between(d.long()/8, d.long())
	}
	return d.between(d.RoundTrip/50, d.long())
}

func (d *dice) anyDevice() int {
	if len(d.probed) > 0 {
		return pick(d, d.probed)
	}
	return d.IntN(len(d.plan.Devices))
}

// way lists a device and one chain of masters above it.
func (d *dice) way(device int) []int {
	way := []int{device}
	for range maxLevels {
		above := d.plan.Devices[way[len(way)-1]].Upstream
		if above == plan.None || d.plan.Segments[above].Masters == 0 {
			break
		}
		way = append(way, pick(d, d.plan.Segments[above].Stations[:d.plan.Segments[above].Masters]))
	}
	return way
}

// near is a device on the way to this one, or now and then a neighbour that may relay for it.
func (d *dice) near(device int) int {
	near := pick(d, d.way(device))
	if d.IntN(5) == 0 {
		return pick(d, d.plan.Segments[d.segmentOf(near)].Stations)
	}
	return near
}

func (d *dice) segmentOf(device int) int {
	if spec := &d.plan.Devices[device]; spec.Upstream != plan.None {
		return spec.Upstream
	}
	return d.plan.Devices[device].Downstream
}

// add enters a fault, which must come to an end.
func (d *dice) add(f plan.Fault) {
	f.Name = fmt.Sprintf("fault-%d", len(d.trial.Faults)+1)
	d.trial.Faults = append(d.trial.Faults, f)
	d.trial.CalmAt = max(d.trial.CalmAt, max(f.At+time.Duration(max(f.Count-1, 0))*f.Every, f.Stop)+f.Duration)
}

// stop draws a fault that stops a device or one of its actors.
func (d *dice) stop(device int, at time.Duration) plan.Fault {
	f := plan.Fault{Kind: pick(d, []plan.FaultKind{plan.PowerOff, plan.Crash, plan.Crash, plan.Hang}), At: at}
	target := plan.Target{Device: device, Segment: plan.None}
	if f.Kind != plan.PowerOff && d.IntN(10) > 0 {
		target.Component = pick(d, d.plan.Devices[device].Components())
	}
	switch f.Targets = []plan.Target{target}; {
	case f.Kind == plan.PowerOff:
		f.Duration = d.length()
	case f.Kind == plan.Hang && d.IntN(2) == 0:
		f.Duration = d.between(time.Millisecond, 2*d.plan.Supervision.Watchdog)
	}
	return f
}

// disturb draws a fault on the medium of a device.
func (d *dice) disturb(device int, at time.Duration) plan.Fault {
	index := d.segmentOf(device)
	segment := &d.plan.Segments[index]
	others := slices.DeleteFunc(slices.Clone(segment.Stations), func(other int) bool { return other == device })
	f := plan.Fault{At: at, Duration: d.length()}
	switch choice, slots := d.IntN(5), segment.Layer().Slots(); {
	case choice == 0 && len(slots) > 0:
		f.Kind, f.Duration = pick(d, []plan.FaultKind{plan.Crash, plan.Hang}), time.Duration(d.IntN(2))*d.between(time.Millisecond, 20*time.Second)
		f.Targets = []plan.Target{{Device: plan.None, Segment: index, Component: pick(d, slots)}}
	case choice <= 2 && len(others) > 0:
		f.Kind, f.A, f.B = plan.LinkDown, []int{device}, others
		if d.IntN(3) == 0 {
			cut := 1 + d.IntN(len(others))
			f.Kind, f.A, f.B = plan.Partition, slices.Clone(segment.Stations[:cut]), slices.Clone(segment.Stations[cut:])
		}
		if f.OneWay = d.IntN(2) == 0; d.IntN(2) == 0 {
			f.A, f.B = f.B, f.A
		}
	default:
		f.Kind, f.Segments = plan.Noise, []int{index}
		f.PER, f.Corrupt = pick(d, []float64{0.125, 0.25, 0.5, 0.75, 1}), pick(d, []float64{0, 0.5, 1})
		if d.IntN(2) == 0 {
			f.Burst, f.Gap = d.between(d.RoundTrip/20, 10*d.RoundTrip), d.between(d.RoundTrip/20, 10*d.RoundTrip)
		}
	}
	return f
}

func (d *dice) anyFault(device int, at time.Duration) plan.Fault {
	if d.plan.Devices[device].Stand != nil && d.IntN(5) == 0 {
		if cut, ok := d.cutCable(device, at); ok {
			return cut
		}
	}
	if d.IntN(5) < 2 {
		return d.disturb(device, at)
	}
	return d.stop(device, at)
}

// operations adds traffic about a device, and returns roughly how long one operation takes.
func (d *dice) operations(device int, start, every time.Duration, count int) time.Duration {
	if !slices.Contains(d.probed, device) {
		return d.RoundTrip
	}
	sizes := []int{1, 16, 100, 300, 1000}
	if count > 3 {
		sizes = sizes[:4]
	}
	t := plan.Traffic{
		Name: d.loadName(), To: []int{device}, Size: pick(d, sizes),
		Kind:     pick(d, []plan.TrafficKind{plan.Request, plan.Request, plan.Request, plan.Send, plan.Send, plan.Multicast, plan.Alarm, plan.Alarm, plan.Status}),
		Priority: link.Priority(d.IntN(link.Priorities)), Start: start, Every: max(every, time.Millisecond), Count: count, Timeout: d.timeout(),
	}
	switch t.Kind {
	case plan.Request:
		t.ResponseSize = pick(d, sizes)
	case plan.Multicast:
		t.To = append(t.To, d.anyDevice(), d.anyDevice())
		slices.Sort(t.To)
		t.To, t.Repair = slices.Compact(t.To), t.Priority%2 == 0
	case plan.Alarm:
		t.From, t.To = t.To, nil
	case plan.Status:
		t.Size = 0
	}
	d.trial.Traffic = append(d.trial.Traffic, t)
	d.trial.CalmAt = max(d.trial.CalmAt, start+time.Duration(count)*t.Every)
	const bytesPerRoundTrip = 200
	return d.RoundTrip * time.Duration(bytesPerRoundTrip+t.Size+t.ResponseSize) / bytesPerRoundTrip
}

func (d *dice) loadName() string { return fmt.Sprintf("load-%d", len(d.trial.Traffic)+1) }

// ownTraffic moves the topology's traffic to the time of the faults, at its own rate.
func (d *dice) ownTraffic() {
	for _, t := range d.traffic {
		subjects := len(t.Subjects())
		if subjects == 0 {
			continue
		}
		t.Name, t.Size, t.ResponseSize = "own-"+t.Name, min(t.Size, maxOwnBytes), min(t.ResponseSize, maxOwnBytes)
		t.Start, t.Stop, t.Timeout = d.start(), d.trial.CalmAt+time.Millisecond, min(t.Timeout, d.timeout())
		if rounds := max(maxOwnOperations/subjects, 1); t.Every > 0 && (t.Count == 0 || t.Count > rounds) {
			t.Count = rounds
		}
		d.shorten(&t)
		d.trial.Traffic = append(d.trial.Traffic, t)
	}
}
