package diff

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// Format is the version of a Diff's JSON.
const Format = 1

// Run is one side of a comparison.
type Run struct {
	Folder        string  `json:"folder"`
	Seed          uint64  `json:"seed"`
	ModelRevision int     `json:"model_revision"`
	Fingerprint   string  `json:"fingerprint"`
	SimulatedS    float64 `json:"simulated_s"`
	Partial       bool    `json:"partial"`
	Live          bool    `json:"live"` // it has a recording of what came from outside
	Verdict       string  `json:"verdict"`

	Result  *result.Result `json:"-"`
	outline *plan.Outline  // nil if the topology is not known
	gap     string         // why it is not
}

// Open reads a results folder. It is handed the reader of topologies, and the name of a live run's recording.
func Open(path string, outline func(path string) (*plan.Outline, error), recording string) (*Run, error) {
	r, file, err := output.ReadResult(path)
	if err != nil {
		return nil, err
	}
	run := &Run{
		Folder: filepath.Dir(file), Seed: r.Seed, ModelRevision: result.StoredRevision(r.ModelRevision), Fingerprint: r.Fingerprint,
		SimulatedS: r.SimulatedS, Partial: r.Partial, Verdict: output.Verdict(r), Result: r,
	}
	if filepath.Base(file) != output.ResultFile {
		run.Folder, run.gap = file, "is a result without its folder"
		return run, nil
	}
	_, err = os.Stat(filepath.Join(run.Folder, recording))
	run.Live = err == nil
	topology := filepath.Join(run.Folder, output.ResolvedFile)
	if run.outline, err = outline(topology); errors.Is(err, fs.ErrNotExist) {
		run.gap = "has no " + output.ResolvedFile
		return run, nil
	} else if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(run.outline.Blocks, func(b *plan.Outline) bool {
		return b.Type == "simulation" && b.Attributes["seed"] == strconv.FormatUint(r.Seed, 10)
	}) {
		return nil, fmt.Errorf("%s does not state seed %d, so it is not the topology that gave %s. Put the right one back, or remove it to compare the results alone", topology, r.Seed, output.ResultFile)
	}
	return run, nil
}

// Topology is the path of the run's topology, or "" if it has none.
func (r *Run) Topology() string {
	if r.outline == nil {
		return ""
	}
	return filepath.Join(r.Folder, output.ResolvedFile)
}

// Change says how B stands to A.
type Change string

// A figure is only Changed if neither way is better, or if the two cannot be ranked.
const (
	Same    Change = "same"
	Changed Change = "changed"
	Better  Change = "better"
	Worse   Change = "worse"
	OnlyA   Change = "only_a"
	OnlyB   Change = "only_b"
)

// Words is the change as a table says it.
func (c Change) Words() string {
	return map[Change]string{Changed: "differs", Better: "better", Worse: "worse", OnlyA: "only in A", OnlyB: "only in B"}[c]
}

// Diff is how run B differs from run A.
type Diff struct {
	Format int  `json:"format"`
	A      *Run `json:"a"`
	B      *Run `json:"b"`
	// Identical says that both had the same frames and outcomes at the same times, the same devices and the same figures.
	Identical bool `json:"identical"`
	// DiffersIn lists what may be behind a difference: "topology", "inputs", "seed", "model_revision", "length", "live" and "unknown".
	DiffersIn []string  `json:"differs_in"`
	Notes     []string  `json:"notes"`
	Topology  []Setting `json:"topology"`
	Inputs    []Input   `json:"inputs"`
	Figures   []Figure  `json:"figures"`
	Meters    Meters    `json:"meters"`
	Devices   Devices   `json:"devices"`

	sameFrames bool
	unknown    []string // what could not be compared
}

// Compare finds what differs.
func Compare(a, b *Run) *Diff {
	d := &Diff{Format: Format, A: a, B: b, Topology: []Setting{}, Inputs: []Input{}, Notes: []string{}, DiffersIn: []string{}}
	d.sameFrames = a.Fingerprint == b.Fingerprint && a.SimulatedS == b.SimulatedS
	for side, run := range d.sides() {
		if run.outline == nil {
			d.unknown = append(d.unknown, fmt.Sprintf("%s %s, so the topologies cannot be compared.", side, run.gap))
		}
	}
	if len(d.unknown) == 0 {
		d.compareBlocks("", a.outline, b.outline)
	}
	d.Figures = compareFigures(a.Result, b.Result)
	d.Meters, d.Devices = compareDevices(a.Result, b.Result)
	d.Identical = d.sameFrames && len(d.Only(a))+len(d.Only(b)) == 0 && d.Meters.Same == d.Meters.Common &&
		!slices.ContainsFunc(d.Figures, func(f Figure) bool { return f.Change != Same })
	d.explain()
	return d
}

// sides yields A, then B.
func (d *Diff) sides() iter.Seq2[string, *Run] {
	return func(yield func(string, *Run) bool) { _ = yield("A", d.A) && yield("B", d.B) }
}

// Headline is the outcome in a line.
func (d *Diff) Headline() string {
	m := &d.Meters
	switch {
	case d.Identical:
		return "the two runs had the same frames and outcomes at the same times"
	case m.Common == 0:
		return "the two runs have no meter in common"
	}
	text := fmt.Sprintf("of %s in both, %s got better and %s worse", output.Plural(m.Common, "meter"), output.Count(len(m.Better)), output.Count(len(m.Worse)))
	if len(m.Faster)+len(m.Slower) > 0 {
		text += fmt.Sprintf("; %s got faster and %s slower", output.Count(len(m.Faster)), output.Count(len(m.Slower)))
	}
	return text
}

// Verdict is a word for the whole. It does not rank the runs, which one seed cannot.
func (d *Diff) Verdict() string {
	if d.Identical {
		return "SAME"
	}
	return "DIFFERENT"
}

// explain says what the differences may be due to, and what they cannot show.
func (d *Diff) explain() {
	a, b := d.A, d.B
	topology := slices.ContainsFunc(d.Topology, Setting.acts)
	for _, cause := range []struct {
		name string
		so   bool
	}{
		{"topology", topology}, {"inputs", len(d.Inputs) > 0}, {"seed", a.Seed != b.Seed}, {"model_revision", a.ModelRevision != b.ModelRevision},
		{"length", a.SimulatedS != b.SimulatedS}, {"live", a.Live || b.Live}, {"unknown", len(d.unknown) > 0},
	} {
		if cause.so {
			d.DiffersIn = append(d.DiffersIn, cause.name)
		}
	}
	note := func(so bool, format string, args ...any) {
		if so {
			d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
		}
	}
	d.Notes = append(d.Notes, d.unknown...)
	if d.sameFrames {
		note(topology || len(d.Inputs) > 0 || !d.Identical, "What differs moved no frame: the two runs have one fingerprint.")
		return
	}
	const sweep = "`remplictl sweep --seeds 10` shows how much chance alone moves each figure."
	switch strings.Join(d.DiffersIn, " ") {
	case "":
		note(true, "Nothing that was stored differs, yet the runs do. One may have been live without a recording, or come from a build with other parts or from another kind of processor.")
	case "seed":
		note(true, "Only the seed differs (%d and %d), so every difference here is chance.", a.Seed, b.Seed)
	case "model_revision":
		note(true, "Only the model's revision differs (%d and %d), so every difference here comes from the simulator, not from the network.", a.ModelRevision, b.ModelRevision)
	default:
		note(a.Seed != b.Seed, "The seeds differ (%d and %d), so a difference may be only the seed's. %s", a.Seed, b.Seed, sweep)
		note(a.Seed == b.Seed && (topology || len(d.Inputs) > 0), "Each side is one run, and a change also reshuffles what is random, so a small difference may be chance. %s", sweep)
		note(a.ModelRevision != b.ModelRevision, "The model's revisions differ (%d and %d), so a difference may be only the simulator's. `remplictl up DIR/%s` repeats a run on today's model.",
			a.ModelRevision, b.ModelRevision, output.ResolvedFile)
	}
	note(a.SimulatedS != b.SimulatedS, "A covers %s and B %s, so compare shares, not counts.", output.Seconds(a.SimulatedS), output.Seconds(b.SimulatedS))
	for side, run := range d.sides() {
		note(run.Partial, "%s was stopped early.", side)
		note(run.Live, "%s was a live run, and what came from outside is not in its topology.", side)
	}
	note(slices.ContainsFunc(d.Topology, func(s Setting) bool { return strings.HasPrefix(s.Block, "traffic ") }) || !sameKeys(a.Result.Traffic, b.Result.Traffic),
		"The traffic differs. A meter's figures cover all that was asked of it, so they compare unlike work.")
	note(len(d.Meters.OnlyA)+len(d.Meters.OnlyB) > 0, "The runs do not have the same meters. They are matched by name alone, and each figure covers all of its own run's.")
}

func sameKeys[V any](a, b map[string]V) bool {
	return len(a) == len(b) && len(output.NamesIn(a, b)) == len(a)
}
