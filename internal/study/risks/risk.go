package risks

import (
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// risk adds up the effects of a part's failure.
func (s *study) risk(p *part) Risk {
	r := Risk{Kind: p.kind, Basis: p.basis()}
	r.Name, r.Label, r.Grid = s.identify(p)
	var dark, unlinked, delayed []int
	var recovery, afterRepair time.Duration
	timed := true
	for _, e := range p.effects {
		if p.kind == Cable {
			counted := e.island.counted(e.down)
			dark = append(dark, counted...)
			r.UncountedDark += len(e.island.meters) - len(without(e.island.meters, e.down)) - len(counted)
		}
		if o := e.outcome; o != nil {
			unlinked, delayed = append(unlinked, o.unlinked...), append(delayed, o.delayed...)
			recovery, afterRepair, r.NotBack = max(recovery, o.recovery), max(afterRepair, o.afterRepair), r.NotBack+len(o.notBack)
		} else {
			unlinked, timed = append(unlinked, e.forecast.lost...), timed && len(e.island.counted(e.down))+len(e.forecast.lost) == 0
		}
	}
	r.Meters = Meters{s.names(merged(dark)), s.names(merged(unlinked)), s.names(merged(delayed))}
	r.Lost, r.LosePower, r.LoseLink, r.Delayed = len(dark)+len(unlinked), len(dark), len(unlinked), len(delayed)
	if r.Basis != Estimated && (r.Delayed > 0 || r.Lost == 0) {
		r.RecoveryS = new(rounded(recovery))
	}
	if timed && r.Lost > 0 && r.NotBack == 0 {
		r.AfterRepairS = new(rounded(afterRepair))
	}
	if twin := p.twin(); twin != nil {
		r.SameAs = s.called(twin)
	}
	r.Why = s.why(p, &r)
	return r
}

// basis is the weakest of those of the part's effects.
func (p *part) basis() Basis {
	if len(p.effects) == 0 {
		return Grid
	}
	weakest := 0
	for _, e := range p.effects {
		basis := Grid
		switch {
		case e.outcome != nil && e.first == p:
			basis = Simulated
		case e.outcome != nil:
			basis = Alike
		case e.forecast.open > 0:
			basis = Estimated
		}
		weakest = max(weakest, slices.Index(bases, basis))
	}
	return bases[weakest]
}

// twin is an earlier part that has just the same effects, if these stop a device or change a link.
func (p *part) twin() *part {
	for _, e := range p.effects {
		if other := e.first; other != p && (len(e.down) > 0 || e.changed != plan.None) && len(other.effects) == len(p.effects) &&
			!slices.ContainsFunc(p.effects, func(own *effect) bool { return !slices.Contains(other.effects, own) }) {
			return other
		}
	}
	return nil
}

func (s *study) called(p *part) string {
	name, _, _ := s.identify(p)
	return p.kind.words() + " " + name
}

func (k Kind) words() string { return strings.ReplaceAll(string(k), "_", " ") }

// why gives the grounds for a risk's basis.
func (s *study) why(p *part, r *Risk) string {
	open, changes := 0, false
	for _, e := range p.effects {
		open, changes = open+e.forecast.open, changes || e.changed != plan.None || len(e.down) > 0
	}
	switch {
	case r.Basis == Simulated:
		return "It was failed in a simulation."
	case r.Basis == Alike && r.SameAs != "":
		return "It stops the same devices as " + r.SameAs + ", which was simulated, and differs in no link that a meter depends on."
	case r.Basis == Alike:
		return "In each island it does the same as a failure that was simulated."
	case r.Basis == Estimated:
		return "It was not simulated, and the links leave the fate of " + output.Plural(open, "meter") + " open."
	case !changes:
		return "No device of an island with meters loses power, and no link changes."
	case r.LoseLink > 0:
		return "No chain of stations is left to those that lose their link. No other meter with power depends on it."
	}
	return "No meter that keeps power depends on it: each keeps its relays, or has good links over as few hops."
}
