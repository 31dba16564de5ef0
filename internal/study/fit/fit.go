package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/internal/circuit"
)

// How many measurements a fit needs and takes.
const (
	LeastLinks  = 8
	leastMeters = 4
	FewLinks    = 30  // below this, the error on those left out is itself rough
	MostLinks   = 600 // of one segment, since the work grows with their cube
	folds       = 4
)

// Errors sums up how far a model is from the measurements, in dB.
type Errors struct {
	Mean float64 `json:"mean_abs_db"`
	RMS  float64 `json:"rms_db"`
	Bias float64 `json:"bias_db"` // measured less modelled
}

// Stray is a link that no fit explains.
type Stray struct {
	*Link
	ModelDB, OffDB float64
}

// Outcome is a fit of the segments of one circuit block.
type Outcome struct {
	Networks []*circuit.Network
	Used     int // links
	Within   Errors
	// LeftOut links were predicted by fits that had not seen their meters.
	LeftOut       int
	Before, After Errors
	Bounds        Bounds // among them
	ErrorIsLeast  bool   // too few of them have values, so the errors count only how far bounds are broken
	Strays        []Stray
	SwingFitted   bool
}

// TooFewError says that the measurements cannot carry a fit.
type TooFewError struct {
	Links, Meters int
	OneSided      bool // there are enough, but all are bounds on one side
}

func (e *TooFewError) Error() string {
	if e.OneSided {
		return fmt.Sprintf("too few measurements with a value: the %d links all work or all fail, which sets no level; give SNRs or LQIs, or list both links that work and links that fail", e.Links)
	}
	return fmt.Sprintf("too few measurements: %d link(s) to %d meter(s), and a fit needs at least %d links to %d meters; %d links or more, near and far, give a fair one",
		e.Links, e.Meters, LeastLinks, leastMeters, FewLinks)
}

// Networks fits segments that share their settings. With the given seed they will draw nothing.
func Networks(ctx context.Context, networks []*circuit.Network, links []*Link, seed uint64) (*Outcome, error) {
	meters := shuffledMeters(links)
	if len(links) < LeastLinks || len(meters) < leastMeters {
		return nil, &TooFewError{Links: len(links), Meters: len(meters)}
	}
	if oneSided(links) {
		return nil, &TooFewError{Links: len(links), Meters: len(meters), OneSided: true}
	}
	out := &Outcome{}
	var before, after []comparison
	for fold := range folds {
		var seen, unseen []*Link
		for _, l := range links {
			if meters[meterOf(l)]%folds == fold {
				unseen = append(unseen, l)
			} else {
				seen = append(seen, l)
			}
		}
		best, _, _, err := robustly(ctx, networks, seen)
		if err != nil {
			return nil, err
		}
		before, after = append(before, judge(networks, unseen)...), append(after, judge(best.networks(networks), unseen)...)
		// So many give a steady figure, and each further fold costs a whole fit.
		if len(withValues(after)) >= 100 {
			break
		}
	}
	best, used, strays, err := robustly(ctx, networks, links)
	if err != nil {
		return nil, err
	}
	out.Used, out.LeftOut, out.Before, out.After = len(used), len(after), summarise(before), summarise(after)
	out.Bounds, out.ErrorIsLeast = countBounds(before, after), len(withValues(after)) < LeastLinks
	out.SwingFitted = best.swing != swingOf(networks[0].Noise)
	for i, base := range networks {
		n := best.fitted(base, i)
		n.Fit = &circuit.Fit{Links: out.Used, Seed: seed}
		if !out.ErrorIsLeast {
			n.Fit.ErrorDB = max(round(out.After.Mean, 10), 0.1)
		}
		out.Networks = append(out.Networks, n)
	}
	out.Within = summarise(judge(out.Networks, used))
	for i, c := range judge(out.Networks, strays) {
		out.Strays = append(out.Strays, Stray{strays[i], c.modelDB, c.offDB})
	}
	return out, nil
}

func (s *state) networks(bases []*circuit.Network) (networks []*circuit.Network) {
	for i, base := range bases {
		networks = append(networks, s.network(base, i))
	}
	return networks
}

// meterOf is a link's segment and its later station, since masters come first.
func meterOf(l *Link) [2]int { return [2]int{l.Segment, max(l.From, l.To)} }

func scatter(values ...int) uint64 { return xxhash.Sum64String(fmt.Sprint(values)) }

// shuffledMeters numbers the meters in an order that has nothing to do with where they are.
func shuffledMeters(links []*Link) map[[2]int]int {
	var order [][2]int
	numbers := map[[2]int]int{}
	for _, l := range links {
		if _, known := numbers[meterOf(l)]; !known {
			numbers[meterOf(l)], order = 0, append(order, meterOf(l))
		}
	}
	slices.SortFunc(order, func(a, b [2]int) int { return cmp.Compare(scatter(a[:]...), scatter(b[:]...)) })
	for i, meter := range order {
		numbers[meter] = i
	}
	return numbers
}

// robustly fits again without the links that stray, until none does.
func robustly(ctx context.Context, networks []*circuit.Network, links []*Link) (best *point, used, strays []*Link, err error) {
	const mostRounds = 3
	p := &problem{networks, make([][]*Link, len(networks))}
	for _, l := range links {
		p.links[l.Segment] = append(p.links[l.Segment], l)
	}
	for i, links := range p.links {
		// Those of the first master are kept first.
		slices.SortFunc(links, func(a, b *Link) int {
			return cmp.Or(cmp.Compare(min(a.From, a.To, 1), min(b.From, b.To, 1)), cmp.Compare(scatter(a.From, a.To), scatter(b.From, b.To)))
		})
		p.links[i] = links[:min(len(links), MostLinks)]
	}
	for round := 1; ; round++ {
		if best, err = p.solve(ctx); err != nil {
			return nil, nil, nil, err
		}
		known := len(strays)
		for i := 0; i < len(networks) && round < mostRounds; i++ {
			found := best.strays(i)
			p.links[i] = slices.DeleteFunc(slices.Clone(p.links[i]), func(l *Link) bool { return slices.Contains(found, l) })
			strays = append(strays, found...)
		}
		if len(strays) == known {
			return best, slices.Concat(p.links...), strays, nil
		}
	}
}

// judge compares links with networks in which every unknown has its likeliest value.
func judge(networks []*circuit.Network, links []*Link) (comparisons []comparison) {
	estimates := make([]*circuit.Estimate, len(networks))
	for _, l := range links {
		if estimates[l.Segment] == nil {
			estimates[l.Segment] = networks[l.Segment].Estimate()
		}
		e := estimates[l.Segment]
		comparisons = append(comparisons, compare(e, l, e.ReceivedDB(l.From, l.To, nil), nil))
	}
	return comparisons
}

func withValues(comparisons []comparison) []comparison {
	return slices.DeleteFunc(slices.Clone(comparisons), func(c comparison) bool { return !c.valued })
}

// summarise leaves bounds out if it can, since one that holds would count as no error.
func summarise(comparisons []comparison) Errors {
	if valued := withValues(comparisons); len(valued) >= LeastLinks {
		comparisons = valued
	}
	var sum, size, squares float64
	for _, c := range comparisons {
		sum, size, squares = sum+c.offDB, size+math.Abs(c.offDB), squares+c.offDB*c.offDB
	}
	n := float64(max(1, len(comparisons)))
	return Errors{Mean: round(size/n, 100), RMS: round(math.Sqrt(squares/n), 100), Bias: round(sum/n, 100)}
}
