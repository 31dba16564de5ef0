package topologies

import (
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/expression"
	"github.com/remplictl/rempli/internal/text/textfile"
	"github.com/remplictl/rempli/supervision"
)

// Options override what a topology file says.
type Options struct {
	Vars     map[string]string // as typed after --var
	Seed     *uint64
	Duration *time.Duration // 0 means until stopped
	Parts    plan.Parts     // what the program adds; package rempli has an option for each
}

// Topology is a file that has been checked and worked out.
type Topology struct {
	Plan     *plan.Plan
	Warnings Diagnostics

	draft draft
}

// Load reads and checks a topology file. Mistakes in it come back together, as [Diagnostics].
func Load(path string, options Options) (*Topology, error) {
	source, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return load(source, path, filepath.Dir(path), options)
}

// Parse is [Load] for text in memory. Messages call it name, and its paths are relative to folder.
func Parse(source []byte, name, folder string, options Options) (*Topology, error) {
	if len(source) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB; use count to repeat blocks", name, maxFileBytes>>20)
	}
	text, err := textfile.Decode(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return load(text, name, folder, options)
}

// loader holds what is known so far about one file.
type loader struct {
	reporter
	folder string
	plan   *plan.Plan
	draft  draft

	parts                                        plan.Parts
	protocols                                    []*link.Protocol
	protocolNames, mediumKinds, applicationKinds []string

	budget *expression.Budget
	scope  *hcl.EvalContext // var, local and the functions
	shapes map[*hclsyntax.Block]*shape

	segments, devices nameIndex
	sites             []*site // by segment
	grids             []*importedGrid
	deviceBlocks      []*block     // by device
	filtered          map[int]bool // the devices that set filter
	// incomplete says that a mistake has left devices or segments out,
	// so that complaints about their absence would only mislead.
	incomplete bool
	unmade     []string // the labels of those blocks
	zeroed     []string // the labels of blocks with count = 0
	overfull   bool     // a limit on devices has been passed, so no more are made
	selected   int      // towards maxSelected
	links      int      // towards maxLinks

	formation, patience time.Duration // of the slowest link layers

	// memo lets decoders share what is costly to read or generate, under keys of their own types.
	memo map[any]any
}

func load(source []byte, name, folder string, options Options) (*Topology, error) {
	l := &loader{
		reporter: reporter{file: name, source: source},
		folder:   folder,
		plan:     &plan.Plan{Name: filepath.Base(name), Duration: time.Hour, Seed: 1, Supervision: supervision.DefaultPolicy()},
		draft:    draft{source: source, name: name, folder: folder, parts: options.Parts, overrides: map[string]cty.Value{}, inputs: map[string]*input{}},
		budget:   expression.NewBudget(),
		shapes:   map[*hclsyntax.Block]*shape{},
		filtered: map[int]bool{},
		memo:     map[any]any{},
	}
	if !l.addParts(options.Parts) {
		return nil, l.diagnostics()
	}
	if body := l.parse(); body != nil {
		l.draft.body = body
		l.decode(l.open(&hclsyntax.Block{Body: body}, nil), options)
	}
	if l.errors > 0 {
		return nil, l.diagnostics()
	}
	return &Topology{Plan: l.plan, Warnings: l.diagnostics(), draft: l.draft}, nil
}

func (l *loader) decode(file *block, options Options) {
	l.decodeScope(file, options.Vars)
	if !l.decodeSimulation(file.child("simulation"), options) {
		return
	}
	l.decodeSupervision(file.child("supervision"))
	if !l.decodeNetwork(file) {
		return
	}
	for _, b := range file.named("application", "kind", "name") {
		l.decodeApplication(b)
	}
	l.formation, l.patience = l.plan.Pace()
	for _, b := range file.named("traffic", "kind", "name") {
		l.decodeTraffic(b)
	}
	for _, b := range file.named("dlms", "name") {
		l.decodeMeters(b)
	}
	l.installMeters()
	l.warnOfOverload()
	for _, b := range file.named("fault", "kind", "name") {
		l.decodeFault(b)
	}
	for _, b := range file.named("tunnel", "name") {
		l.decodeTunnel(b)
	}
	for _, b := range file.named("expect", "name") {
		l.decodeExpect(b)
	}
	l.decodeAdvise(file.child("advise"))
	l.reportUnknown()
}

// decodeSimulation reports whether the file's format is one that this version reads.
func (l *loader) decodeSimulation(b *block, options Options) bool {
	var version int
	if b.integer("format", &version, 1, math.MaxInt32) && version > format {
		b.errorf("format", "this file has format %d, and this remplictl reads format %d. Install a newer one.", version, format)
		return false
	}
	b.duration("duration", &l.plan.Duration, 0, maxDuration)
	l.decodeBegins(b)
	b.unsigned("seed", &l.plan.Seed, 0, math.MaxUint64)
	if split := false; b.flag("split", &split) {
		l.plan.Split = &split
	}
	if options.Seed != nil {
		l.plan.Seed = *options.Seed
	}
	if options.Duration != nil {
		l.plan.Duration = *options.Duration
		if l.plan.Duration < 0 || l.plan.Duration > maxDuration {
			l.errorAt(wholeFile, "the duration must be from 0s to %s, not %s.", formatDuration(maxDuration), l.plan.Duration)
		}
	}
	return true
}

func (l *loader) decodeSupervision(b *block) {
	policy := &l.plan.Supervision
	b.integer("max_restarts", &policy.MaxRestarts, 0, 1000)
	b.duration("window", &policy.Window, time.Millisecond, maxDuration)
	b.duration("backoff", &policy.Backoff, 0, day)
	if b.duration("max_backoff", &policy.MaxBackoff, 0, day) && b.has("backoff") && policy.MaxBackoff < policy.Backoff {
		b.errorf("max_backoff", "max_backoff must be at least backoff, which is %s.", formatDuration(policy.Backoff))
	}
	if !b.has("max_backoff") {
		policy.MaxBackoff = max(policy.MaxBackoff, policy.Backoff)
	}
	b.duration("reboot", &policy.Reboot, time.Millisecond, day)
	b.duration("watchdog", &policy.Watchdog, time.Millisecond, day)
}
