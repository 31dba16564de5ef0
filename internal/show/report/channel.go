package report

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// maxReachPoints is how many devices the chart of SNR shows.
const maxReachPoints = 5000

// reach is the chart of SNR against cable distance.
type reach struct {
	Points  []reachPoint `json:"points"` // nearest first
	NeedsDB []float64    `json:"needs_db"`
}

type reachPoint struct {
	Name string `json:"name"`
	*result.Link
}

// reach is nil without a circuit channel. Of very many devices it takes an even sample, and all that were measured.
func (r *run) reach() *reach {
	chart := &reach{}
	for i, d := range r.devices {
		if d.Link != nil && d.Link.CableM >= 0 {
			chart.Points = append(chart.Points, reachPoint{r.plan.Devices[i].Name, d.Link})
		}
	}
	if len(chart.Points) == 0 {
		return nil
	}
	slices.SortStableFunc(chart.Points, func(a, b reachPoint) int { return cmp.Compare(a.CableM, b.CableM) })
	every, kept := (len(chart.Points)-1)/maxReachPoints+1, chart.Points[:0]
	for i, p := range chart.Points {
		if i%every == 0 || p.MeasuredDownDB != nil || p.MeasuredUpDB != nil {
			kept = append(kept, p)
		}
	}
	chart.Points = kept
	for _, s := range r.result.Segments {
		if s.Channel != nil && !slices.Contains(chart.NeedsDB, s.Channel.NeedsDB) {
			chart.NeedsDB = append(chart.NeedsDB, s.Channel.NeedsDB)
		}
	}
	slices.Sort(chart.NeedsDB)
	return chart
}
