package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/remplictl/rempli/internal/result"
)

// maxSegments is the most segments that get figures of their own.
const maxSegments = 100

// metrics names a run's figures by their place in the result. One that the run
// did not measure, such as the latency of nothing, is left out.
func metrics(r *result.Result) map[string]float64 {
	m := map[string]float64{}
	for name, t := range r.Traffic {
		at := "traffic." + name + "."
		m[at+"offered"], m[at+"delivered"] = float64(t.Offered), float64(t.Delivered)
		m[at+"failed"], m[at+"pending"] = float64(t.Failed), float64(t.Pending)
		if t.NeverAsked > 0 {
			m[at+"never_asked"] = float64(t.NeverAsked)
		}
		if t.Offered > 0 {
			m[at+"delivered_percent"] = 100 * float64(t.Delivered) / float64(t.Offered)
		}
		if c := t.Collection; c != nil && t.Offered > 0 {
			m[at+"on_time"], m[at+"on_time_percent"] = float64(t.OnTime), 100*float64(t.OnTime)/float64(t.Offered)
			for field, seconds := range map[string]*float64{"p94": c.TimeToS.P94, "p98": c.TimeToS.P98} {
				if seconds != nil {
					m[at+"collection.time_to_s."+field] = *seconds
				}
			}
		}
		addDistribution(m, at+"latency_s.", t.LatencyS)
	}
	for name, s := range r.Segments {
		m["network.logged_in"] += float64(s.LoggedIn)
		m["network.formation_s"] = max(m["network.formation_s"], s.FormationS)
		if len(r.Segments) <= maxSegments {
			addSegment(m, "segments."+name+".", s)
		}
	}
	for name, f := range r.Faults {
		at := "faults." + name + "."
		m[at+"strikes"], m[at+"affected"] = float64(f.Strikes), float64(len(f.Affected))
		for field, seconds := range map[string]*float64{"detection_s": f.DetectionS, "failover_s": f.FailoverS, "recovery_s": f.RecoveryS} {
			if seconds != nil {
				m[at+field] = *seconds
			}
		}
	}
	return m
}

func addSegment(m map[string]float64, at string, s *result.Segment) {
	m[at+"logged_in"], m[at+"depth"] = float64(s.LoggedIn), float64(s.Depth)
	m[at+"polls"], m[at+"retries"], m[at+"collisions"] = float64(s.Polls), float64(s.Retries), float64(s.Collisions)
	m[at+"bit_rate"], m[at+"management_bps"], m[at+"utilisation"] = s.BitRate, s.ManagementBPS, s.Utilisation
	if s.FormationS > 0 {
		m[at+"formation_s"] = s.FormationS
	}
	if s.Polls > 0 {
		m[at+"poll_cycle_slots"] = s.PollCycleSlots
	}
	for name, count := range s.Counters {
		m[at+"counters."+name] = float64(count)
	}
	for name, samples := range s.Samples {
		addDistribution(m, at+"samples."+name+".", samples)
	}
}

func addDistribution(m map[string]float64, at string, d result.Distribution) {
	if d.Count > 0 {
		m[at+"mean"], m[at+"p50"], m[at+"p95"], m[at+"p99"], m[at+"max"] = d.Mean, d.P50, d.P95, d.P99, d.Max
	}
}

// Estimate is one figure over the seeds that gave it.
type Estimate struct {
	N    int     `json:"n"`
	Mean float64 `json:"mean"`
	// CI95 is half the width of the mean's 95% confidence interval, by Student's t. It needs two seeds.
	CI95 *float64 `json:"ci95"`
	Min  float64  `json:"min"`
	Max  float64  `json:"max"`
}

// EstimateOf needs at least one sample.
func EstimateOf(samples []float64) Estimate {
	e := Estimate{N: len(samples), Mean: samples[0], Min: slices.Min(samples), Max: slices.Max(samples)}
	if n := float64(e.N); e.Min < e.Max {
		var deviation float64
		e.Mean, deviation = stat.MeanStdDev(samples, nil)
		e.CI95 = new(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n))
	} else if n > 1 {
		e.CI95 = new(0.0)
	}
	return e
}
