package chaos

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

// Survey is what runs without faults have shown of a network.
type Survey struct {
	Formation time.Duration // until the last device had logged in
	RoundTrip time.Duration // of a small request to one of the farthest devices
	Settling  time.Duration // allowed after the last fault, at first
	// Steady devices stayed logged in, and so must be back after the faults.
	Steady []int
	// Lossless says that no frame had to be repeated, so that every probe must be answered.
	Lossless bool

	plan       *plan.Plan // without traffic, faults and expectations
	traffic    []plan.Traffic
	probed     []int // the steady nodes and bridges
	firstLogin map[int]time.Duration
	probeGap   time.Duration
	parents    map[int]int // through which device each was reached, where a link layer builds a tree
}

const (
	probeRounds = 3
	probeBytes  = 8
	// paceSamples is how many devices the round trip is measured to.
	paceSamples = 6
)

func survey(ctx context.Context, run plan.Runner, p *plan.Plan) (*Survey, error) {
	bare := *p
	bare.Traffic, bare.Faults, bare.Expectations, bare.Tunnels = nil, nil, nil, nil
	s := &Survey{plan: &bare, traffic: p.Traffic, firstLogin: map[int]time.Duration{}}
	formed, err := s.form(ctx, run)
	if err != nil {
		return nil, err
	}
	s.choose(func(d int) bool { return formed.Devices[p.Devices[d].Name].LoggedIn })
	if err := s.pace(ctx, run, formed); err != nil {
		return nil, err
	}
	policy := &p.Supervision
	s.Settling = round(2*time.Minute + 2*s.Formation + s.timeout() + 2*policy.Watchdog + max(policy.Reboot, policy.MaxBackoff))

	calm, err := s.rehearse(ctx, run)
	if err != nil {
		return nil, err
	}
	shaky := map[string]bool{}
	for _, e := range calm.Timeline {
		if e.Kind == "logout" || e.Kind == "route_lost" {
			shaky[e.Device] = true
		}
	}
	s.choose(func(d int) bool {
		return s.firstLogin[d] > 0 && !shaky[p.Devices[d].Name] && calm.Devices[p.Devices[d].Name].LoggedIn
	})
	s.noteParents(calm)
	s.Lossless = len(shaky) == 0
	for _, segment := range calm.Segments {
		s.Lossless = s.Lossless && segment.Retries == 0
	}
	return s, nil
}

// rehearse runs a trial without faults, and slows the probes until they no longer queue behind each other.
func (s *Survey) rehearse(ctx context.Context, run plan.Runner) (*result.Result, error) {
	const maxSlowings = 4
	for slowings := 0; ; slowings++ {
		r, err := complete(ctx, run, s.Plan(&Trial{CalmAt: s.start(), Patience: 2}))
		if err != nil {
			return nil, err
		}
		if probes := r.Traffic[probeName]; probes == nil || slowings == maxSlowings || duration.OfSeconds(probes.LatencyS.P95) <= 4*s.RoundTrip && probes.Failures["timeout"] == 0 {
			return r, nil
		}
		s.probeGap *= 2
	}
}

// complete runs a plan to its end, or fails.
func complete(ctx context.Context, run plan.Runner, p *plan.Plan) (*result.Result, error) {
	r, err := run(ctx, p)
	if err == nil && r.Partial {
		err = cmp.Or(ctx.Err(), errPartial)
	}
	return r, err
}

// form runs the network for longer and longer, until logins have ceased.
func (s *Survey) form(ctx context.Context, run plan.Runner) (*result.Result, error) {
	least := 16 * time.Minute
	if formation, _ := s.plan.Pace(); 4*formation > least {
		least = max(4*formation, s.plan.Duration)
	}
	p := *s.plan
	for p.Duration = time.Minute; ; p.Duration *= 4 {
		r, err := complete(ctx, run, &p)
		if err != nil {
			return nil, err
		}
		missing := 0
		for _, segment := range r.Segments {
			missing += segment.Slaves - segment.LoggedIn
			s.Formation = max(s.Formation, duration.OfSeconds(segment.FormationS))
		}
		if missing == 0 || p.Duration >= least && (s.Formation < p.Duration/4 || p.Duration >= 4*least) {
			for d := range p.Devices {
				s.firstLogin[d] = duration.OfSeconds(r.Devices[p.Devices[d].Name].FirstLoginS)
			}
			return r, nil
		}
	}
}

// pace times single requests on the idle network.
func (s *Survey) pace(ctx context.Context, run plan.Runner, formed *result.Result) error {
	s.RoundTrip, s.probeGap = 100*time.Millisecond, 100*time.Millisecond
	var distance func(d, levels int) int
	distance = func(d, levels int) int {
		device := &s.plan.Devices[d]
		if device.Upstream == plan.None || levels == 0 || s.plan.Segments[device.Upstream].Masters == 0 {
			return 0
		}
		return formed.Devices[device.Name].Hops + distance(s.plan.Segments[device.Upstream].Stations[0], levels-1)
	}
	// The farthest of each protocol first, as the slowest link may be the nearest.
	byDistance := slices.SortedStableFunc(slices.Values(s.probed), func(a, b int) int { return distance(b, maxLevels) - distance(a, maxLevels) })
	sample := slices.Clone(byDistance[:min(len(byDistance), paceSamples)])
	seen := map[plan.Protocol]bool{}
	for _, d := range byDistance {
		if protocol := s.plan.Segments[s.plan.Devices[d].Upstream].Protocol; !seen[protocol] {
			seen[protocol], sample = true, append(sample, d)
		}
	}
	if len(sample) == 0 {
		return nil
	}
	slices.Sort(sample)
	sample = slices.Compact(sample)
	spacing := max(10*time.Second, s.Formation)
	p := *s.plan
	block := request("pace", sample, 2*s.Formation+spacing, 8*spacing)
	block.Count, block.Every = 1, spacing*time.Duration(len(sample))
	p.Traffic, p.Duration = []plan.Traffic{block}, block.Start+block.Every+block.Timeout
	r, err := complete(ctx, run, &p)
	if err != nil {
		return err
	}
	latency := r.Traffic[block.Name].LatencyS
	s.RoundTrip, s.probeGap = max(s.RoundTrip, round(duration.OfSeconds(latency.Max))), max(s.probeGap, round(duration.OfSeconds(latency.Mean)))
	return nil
}

// maxLevels of bridges are followed, since segments may form a loop.
const maxLevels = 16

// joinedSegments marks those that kept bridges join to an access point.
func (s *Survey) joinedSegments(keep func(device int) bool) []bool {
	joined := make([]bool, len(s.plan.Segments))
	for grown := true; grown; {
		grown = false
		for d := range s.plan.Devices {
			device := &s.plan.Devices[d]
			if below := device.Downstream; below != plan.None && !joined[below] && (device.Upstream == plan.None || joined[device.Upstream] && keep(d)) {
				joined[below], grown = true, true
			}
		}
	}
	return joined
}

// choose takes the slaves that are kept, in the segments that they join to an access point.
func (s *Survey) choose(keep func(device int) bool) {
	joined := s.joinedSegments(keep)
	s.Steady, s.probed = nil, nil
	for d := range s.plan.Devices {
		if device := &s.plan.Devices[d]; device.Upstream != plan.None && joined[device.Upstream] && keep(d) {
			s.Steady = append(s.Steady, d)
			if device.Kind != plan.Repeater {
				s.probed = append(s.probed, d)
			}
		}
	}
}

// start is when the network has formed and its routes are known.
func (s *Survey) start() time.Duration { return round(s.Formation + 5*time.Second + 4*s.RoundTrip) }

// timeout is that of every operation in a trial.
func (s *Survey) timeout() time.Duration { return round(time.Minute + 30*s.RoundTrip) }

func request(name string, to []int, start, timeout time.Duration) plan.Traffic {
	return plan.Traffic{
		Name: name, Kind: plan.Request, To: to, Size: probeBytes, ResponseSize: probeBytes,
		Priority: normal, Start: start, Timeout: timeout,
	}
}

// round keeps the times in a saved topology short.
func round(d time.Duration) time.Duration { return d.Round(time.Millisecond) }
