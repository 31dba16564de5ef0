package risks

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// Format is the version of a stored [Report].
const Format = 1

// Report is the outcome of a study. It is the same for any number of threads and workers.
type Report struct {
	Format  int    `json:"format"`
	Seed    uint64 `json:"seed"`
	Partial bool   `json:"partial"`
	// Meters are those that count: the runs without a failure read them. Uncounted are the others.
	Meters    int      `json:"meters"`
	Uncounted []string `json:"uncounted_meters"`
	Simulated int      `json:"simulated"` // failures, each on one island
	Unranked  int      `json:"unranked"`  // parts that a partial study did not get to

	FaultsKept     []string    `json:"faults_kept"`
	FaultsSetAside []string    `json:"faults_set_aside"`
	Assumptions    []string    `json:"assumptions"`
	Islands        []Island    `json:"islands"`
	Violations     []Violation `json:"violations"`
	Risks          []Risk      `json:"risks"` // the worst first

	// Baseline has the devices and segments of the runs without a failure. It is nil if some island has none.
	Baseline *result.Result `json:"-"`
}

// Island is how one island was tried, and how finely its times are resolved.
type Island struct {
	Segment   string  `json:"segment"` // its first
	Meters    int     `json:"meters"`
	StrikeS   float64 `json:"strike_s"`
	WatchS    float64 `json:"watch_s"`
	RoundS    float64 `json:"round_s"`     // reading all of its meters without a failure
	LateS     float64 `json:"late_s"`      // no read counts as delayed before this
	RetryGapS float64 `json:"retry_gap_s"` // the longest pause between two tries
}

// Violation is one that a run had. Part is empty if nothing was failed in it.
type Violation struct {
	Part string `json:"part"`
	result.Violation
}

// Basis is what the figures of a risk rest on.
type Basis string

// The bases, from the firmest to the weakest.
const (
	Simulated Basis = "simulated"
	Alike     Basis = "alike"     // to a failure that was simulated
	Grid      Basis = "grid"      // the lines and links leave no doubt
	Estimated Basis = "estimated" // they do, and it was not simulated
)

var bases = []Basis{Simulated, Alike, Grid, Estimated}

// Risk is what the failure of one part does. A meter that fails is in none of its own figures.
type Risk struct {
	Rank  int    `json:"rank"`
	Kind  Kind   `json:"kind"`
	Name  string `json:"name"`            // of a device, or a line's identifier
	Label string `json:"label,omitempty"` // the grid file's other name for it
	Grid  string `json:"grid,omitempty"`

	Lost      int `json:"lost"` // the sum of the next two
	LosePower int `json:"lose_power"`
	LoseLink  int `json:"lose_link"`
	Delayed   int `json:"delayed"`
	// UncountedDark lose power too, but are not read even without the failure.
	UncountedDark int `json:"uncounted_lose_power"`
	// RecoveryS is when the last delayed meter was read. Without any it is 0 if none is lost either, and else null.
	RecoveryS *float64 `json:"recovery_s"`
	// AfterRepairS is from the repair until the last lost meter was read. It is null
	// unless that was simulated and all came back; NotBack counts those that did not.
	AfterRepairS *float64 `json:"after_repair_s"`
	NotBack      int      `json:"not_back"`

	Basis  Basis  `json:"basis"`
	SameAs string `json:"same_as,omitempty"` // the kind and name of an earlier part whose failure does the same
	Why    string `json:"why"`
	Meters Meters `json:"meters"`
}

// Meters names those that a risk counts.
type Meters struct {
	LosePower []string `json:"lose_power"`
	LoseLink  []string `json:"lose_link"`
	Delayed   []string `json:"delayed"`
}

func (s *study) report(partial bool) *Report {
	r := &Report{
		Format: Format, Seed: s.plan.Seed, Partial: partial, FaultsKept: s.kept, FaultsSetAside: s.setAside,
		Uncounted: []string{}, Islands: []Island{}, Violations: []Violation{}, Risks: []Risk{},
	}
	for _, is := range s.islands {
		if is.surveyed && len(is.meters) > 0 {
			s.addIsland(r, is)
		}
	}
	for _, p := range s.parts {
		if !p.isWeighed() {
			r.Unranked++
			continue
		}
		r.Risks = append(r.Risks, s.risk(p))
	}
	s.addRuns(r)
	slices.SortStableFunc(r.Risks, worse)
	for i := range r.Risks {
		r.Risks[i].Rank = i + 1
	}
	r.Assumptions, r.Baseline = s.assumptions(r), s.baseline()
	return r
}

func (s *study) addIsland(r *Report, is *island) {
	r.Meters += len(is.usual)
	r.Uncounted = append(r.Uncounted, s.names(without(is.meters, is.counted(is.meters)))...)
	late := is.watch
	for _, usual := range is.usual {
		late = min(late, usual)
	}
	r.Islands = append(r.Islands, Island{
		Segment: s.plan.Segments[is.segment].Name, Meters: len(is.usual), StrikeS: rounded(is.strike), WatchS: rounded(is.watch),
		RoundS: rounded(is.round), LateS: rounded(late), RetryGapS: rounded(is.retryGap()),
	})
	for _, v := range is.violations {
		r.Violations = append(r.Violations, Violation{Violation: v})
	}
}

func (s *study) addRuns(r *Report) {
	seen := map[*effect]bool{}
	for _, p := range s.parts {
		for _, e := range p.effects {
			if e.outcome == nil || seen[e] {
				continue
			}
			seen[e] = true
			r.Simulated++
			for _, v := range e.outcome.violations {
				r.Violations = append(r.Violations, Violation{s.called(e.first), v})
			}
		}
	}
}

func (s *study) baseline() *result.Result {
	all := &result.Result{Seed: s.plan.Seed, Counts: s.plan.Counts(), Devices: map[string]*result.Device{}, Segments: map[string]*result.Segment{}}
	for _, is := range s.islands {
		if is.calm == nil {
			return nil
		}
		maps.Copy(all.Devices, is.calm.Devices)
		maps.Copy(all.Segments, is.calm.Segments)
	}
	return all
}

// worse ranks by the meters lost, and then by the times.
func worse(a, b Risk) int {
	value := func(seconds *float64) float64 { return *cmp.Or(seconds, new(float64)) }
	return cmp.Or(
		b.Lost-a.Lost, cmp.Compare(value(b.RecoveryS), value(a.RecoveryS)), b.NotBack-a.NotBack,
		cmp.Compare(value(b.AfterRepairS), value(a.AfterRepairS)), slices.Index(kinds, a.Kind)-slices.Index(kinds, b.Kind),
	)
}

func rounded(d time.Duration) float64 { return d.Round(100 * time.Millisecond).Seconds() }

func (s *study) names(devices []int) []string {
	names := make([]string, len(devices))
	for i, device := range devices {
		names[i] = s.plan.Devices[device].Name
	}
	return names
}

func (s *study) identify(p *part) (name, label, grid string) {
	if p.device == plan.None {
		g := &s.plan.Grids[p.fault.Grid]
		if line := &g.Lines[p.fault.Lines[0]]; line.Name != line.ID {
			label = line.Name
		}
		return g.Lines[p.fault.Lines[0]].ID, label, g.Name
	}
	d := &s.plan.Devices[p.device]
	if d.Stand != nil {
		grid = s.plan.Grids[d.Stand.Grid].Name
	}
	return d.Name, d.Label(), grid
}
