package links

import (
	"context"
	"iter"
	"math"
	"time"

	"github.com/remplictl/rempli/internal/plan"
)

// Link is one direction between two stations. What its medium does not know is nil.
type Link struct {
	From   string   `json:"from"`
	To     string   `json:"to"`
	LossDB *float64 `json:"loss_db"`
	SNRdB  *float64 `json:"snr_db"`
	PER    float64  `json:"per"`
}

// Listing is a choice among a plan's links.
type Listing struct {
	Plan   *plan.Plan
	All    bool           // pairs out of reach too
	At     *time.Duration // a time of the run; nil means the typical noise
	Device int            // only its links; or plan.None
}

// segments yields those that have the device, until ctx ends.
func (l *Listing) segments(ctx context.Context) iter.Seq[*plan.Segment] {
	return func(yield func(*plan.Segment) bool) {
		for i := range l.Plan.Segments {
			if l.Device != plan.None && l.Plan.Devices[l.Device].Upstream != i && l.Plan.Devices[l.Device].Downstream != i {
				continue
			}
			if ctx.Err() != nil || !yield(&l.Plan.Segments[i]) {
				return
			}
		}
	}
}

// of yields a segment's links by sender, masters first, until ctx ends.
func (l *Listing) of(ctx context.Context, s *plan.Segment) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		fill, n := l.rows(s), len(s.Stations)
		per, lossDB, snrDB := make([]float64, n), unknown(n), unknown(n)
		for from := 0; from < n && ctx.Err() == nil; from++ {
			fill(from, per, lossDB, snrDB)
			for to, device := range s.Stations {
				if to == from || !l.All && per[to] >= 1 || l.Device != plan.None && l.Device != device && l.Device != s.Stations[from] {
					continue
				}
				if !yield(Link{l.Plan.Devices[s.Stations[from]].Name, l.Plan.Devices[device].Name, rounded(lossDB[to]), rounded(snrDB[to]), math.Round(per[to]*1e6) / 1e6}) {
					return
				}
			}
		}
	}
}

// rows returns what works out the links from one station.
func (l *Listing) rows(s *plan.Segment) func(from int, per, lossDB, snrDB []float64) {
	if s.Medium.Circuit == nil {
		model := l.Plan.Model(s)
		return func(from int, per, lossDB, _ []float64) {
			if model.Row(from, per); s.Medium.Cable != nil {
				copy(lossDB, s.Medium.Cable.LossFrom(from))
			}
		}
	}
	solution := s.Medium.Solve(l.Plan.Seed)
	noise := solution.TypicalNoise()
	if l.At != nil {
		noise = solution.NoiseAt(*l.At)
	}
	return func(from int, per, lossDB, snrDB []float64) {
		solution.RowAt(noise, from, per)
		for to := range per {
			if per[to] < 1 || l.All {
				lossDB[to], snrDB[to] = solution.LossDB(from, to), 10*math.Log10(solution.Power(from, to)/noise[to])
			}
		}
	}
}

func unknown(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.NaN()
	}
	return values
}

func rounded(db float64) *float64 {
	if math.IsNaN(db) || math.IsInf(db, 0) {
		return nil
	}
	return new(math.Round(db*1000)/1000 + 0) // which turns -0 into 0
}
