package topologies

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
)

// Changes turn a resolved topology into a variation of itself.
type Changes struct {
	DropTraffic      bool
	DropFaults       bool
	DropExpectations bool
	Faults           []plan.Fault       // added after those that remain
	Fitted           []*circuit.Network // written into their circuit blocks
	Installs         []plan.Install     // not together with Fitted
	Append           string             // more blocks, as HCL
}

// resolved is the source with all that came from outside written in: the
// variables' values, and the seed and duration that t.Plan has now.
// Its paths lead to the copies that [Topology.Save] makes in a folder.
func (t *Topology) resolved(changes Changes, folder string) []byte {
	return t.rewrite(changes, t.draft.relocations(folder))
}

func (t *Topology) rewrite(changes Changes, edits []edit) []byte {
	d := &t.draft
	if !changes.DropTraffic {
		edits = append(edits, d.trafficDefaults...)
	}
	dropped := map[string]bool{"simulation": true, "traffic": changes.DropTraffic, "fault": changes.DropFaults, "expect": changes.DropExpectations}
	for _, b := range d.body.Blocks {
		switch {
		case dropped[b.Type]:
			edits = append(edits, d.removal(b.Range()))
		case b.Type == "variable":
			if value, overridden := d.overrides[b.Labels[0]]; overridden {
				edits = append(edits, d.setting(b, "default", value)...)
			}
		default:
			edits = append(edits, d.fitEdits(b, changes.Fitted)...)
			edits = append(edits, t.installEdits(b, changes.Installs)...)
		}
	}
	const heading = "# Resolved topology: `remplictl up` on this file repeats the run.\n"
	var text bytes.Buffer
	fmt.Fprintf(&text, heading+"simulation {\nformat = %d\nduration = %q\nseed = %d\n",
		format, formatDuration(t.Plan.Duration), t.Plan.Seed)
	text.WriteString(beginsLine(t.Plan.Calendar))
	if t.Plan.Split != nil {
		fmt.Fprintf(&text, "split = %t\n", *t.Plan.Split)
	}
	text.WriteString("}\n\n")
	text.Write(bytes.TrimSpace(bytes.TrimPrefix(applyEdits(d.source, edits), []byte(heading))))
	text.WriteByte('\n')
	for i := range changes.Faults {
		text.WriteByte('\n')
		text.Write(renderFault(t.Plan, &changes.Faults[i]))
	}
	text.WriteString(t.installedDevices(changes.Installs))
	if changes.Append != "" {
		text.WriteString("\n" + changes.Append + "\n")
	}
	return hclwrite.Format(text.Bytes())
}

// Save writes the resolved topology to path and copies the files that it needs
// into [InputsFolder] beside it, so that the folder can be moved.
func (t *Topology) Save(path string, changes Changes) error {
	text := t.resolved(changes, filepath.Dir(path))
	for _, written := range slices.Sorted(maps.Keys(t.draft.inputs)) {
		if err := t.draft.inputs[written].copyTo(filepath.Dir(path)); err != nil {
			return err
		}
	}
	return os.WriteFile(path, text, 0o666)
}

// draft is what the resolved topology is made from.
type draft struct {
	source          []byte
	name, folder    string
	parts           plan.Parts
	body            *hclsyntax.Body
	overrides       map[string]cty.Value // of variables
	inputs          map[string]*input    // by path as written
	trafficDefaults []edit
}

// edit replaces a range of bytes.
type edit struct {
	from, to int
	text     string
}

// applyEdits takes edits that do not overlap.
func applyEdits(source []byte, edits []edit) []byte {
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	var edited []byte
	done := 0
	for _, e := range edits {
		edited = append(append(edited, source[done:e.from]...), e.text...)
		done = e.to
	}
	return append(edited, source[done:]...)
}

// fillIn writes in a default of a traffic block that depends on the length of the run.
func (d *draft) fillIn(b *block, name string, value time.Duration) {
	d.trafficDefaults = append(d.trafficDefaults, d.setting(b.syntax, name, cty.StringVal(formatDuration(value)))...)
}

func (d *draft) removal(at hcl.Range) edit {
	rest := d.source[at.End.Byte:]
	return edit{at.Start.Byte, len(d.source) - len(bytes.TrimLeft(rest, "\n")), ""}
}

// setting replaces or adds an attribute.
func (d *draft) setting(b *hclsyntax.Block, name string, value cty.Value) []edit {
	text := literalText(value)
	if existing := b.Body.Attributes[name]; existing != nil {
		return []edit{{existing.EqualsRange.End.Byte, existing.SrcRange.End.Byte, " " + text}}
	}
	opened, closed := b.OpenBraceRange.End.Byte, b.CloseBraceRange.Start.Byte
	added := edit{closed, closed, name + " = " + text + "\n"}
	if bytes.HasSuffix(bytes.TrimRight(d.source[:closed], " \t"), []byte("\n")) {
		return []edit{added}
	}
	// A block on one line can hold only one attribute.
	added.text = "\n" + added.text
	return []edit{{opened, opened, "\n"}, added}
}

func literalText(value cty.Value) string {
	text := string(hclwrite.TokensForValue(value).Bytes())
	if !value.IsNull() && value.Type().IsSetType() {
		return "toset(" + text + ")"
	}
	return text
}

// relocations point each file attribute at its copy.
func (d *draft) relocations(folder string) []edit {
	moved := map[*hclsyntax.Attribute]map[string]cty.Value{}
	for written, in := range d.inputs {
		copied := cty.StringVal(filepath.ToSlash(in.copies(folder)[0]))
		for _, user := range in.users {
			if moved[user] == nil {
				moved[user] = map[string]cty.Value{}
			}
			moved[user][written] = copied
		}
	}
	var edits []edit
	for user, copies := range moved {
		e := edit{from: user.EqualsRange.End.Byte, to: user.SrcRange.End.Byte}
		for _, only := range copies {
			e.text = " " + literalText(only)
		}
		if len(copies) > 1 { // the path depends on count.index
			e.text = fmt.Sprintf(" %s[%s\n]", literalText(cty.ObjectVal(copies)), d.source[e.from:e.to])
		}
		edits = append(edits, e)
	}
	return edits
}
