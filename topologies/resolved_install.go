package topologies

import (
	"fmt"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
)

// Changed is the topology that [Topology.Save] would write, without writing it.
func (t *Topology) Changed(changes Changes) (*Topology, error) {
	return load(t.rewrite(changes, nil), t.draft.name, t.draft.folder, Options{Parts: t.draft.parts})
}

// installedDevices are the blocks of the repeaters and access points.
func (t *Topology) installedDevices(installs []plan.Install) string {
	var text strings.Builder
	for _, in := range installs {
		if in.Kind != plan.InstallRepeater && in.Kind != plan.InstallAccessPoint {
			continue
		}
		if fmt.Fprintf(&text, "\n%s %s {\n", in.Kind, quoted(in.Device)); in.At.Grid != "" {
			fmt.Fprintf(&text, "grid = %s\nbus = %s\n}\n", quoted(in.At.Grid), quoted(in.At.Bus))
		} else {
			fmt.Fprintf(&text, "segment = %s\nat = %s\n}\n", quoted(t.Plan.Segments[in.Segment].Name), quoted(in.At.Bus))
		}
	}
	return text.String()
}

// installEdits write filters and a band into a grid or segment block, if any of them is its own.
func (t *Topology) installEdits(owner *hclsyntax.Block, installs []plan.Install) (edits []edit) {
	var segment *plan.Segment
	var filters []string
	var band string
	for _, in := range installs {
		switch s := &t.Plan.Segments[in.Segment]; {
		case len(owner.Labels) != 1 || s.Block != blockTitle(owner.Type, owner.Labels[0]):
		case in.Kind == plan.InstallFilter:
			segment, filters = s, append(filters, quoted(in.Device))
		case in.Kind == plan.InstallBand:
			segment, band = s, in.Band
		}
	}
	if segment == nil {
		return nil
	}
	d, added := &t.draft, ""
	replace := func(b *hclsyntax.Block, blockType, body string) {
		if b == nil {
			added += "\n" + blockType + " {\n" + body + "}\n"
		} else {
			edits = append(edits, edit{b.OpenBraceRange.End.Byte, b.CloseBraceRange.Start.Byte, "\n" + body})
		}
	}
	if blockType := blockOf(segment.Description()); band != "" && segment.LayerBand() != "" {
		b := firstBlock(owner, blockType)
		replace(b, blockType, d.rewritten(b, [][2]string{{"band", quoted(band)}}))
	}
	if n := segment.Medium.Circuit; n != nil {
		b := firstBlock(owner, "circuit", "medium")
		replace(b, "circuit", d.circuitWith(b, n.Settings, filters, circuit.Band(band)))
	}
	if added != "" {
		edits = append(edits, edit{owner.CloseBraceRange.Start.Byte, owner.CloseBraceRange.Start.Byte, added})
	}
	return edits
}

// circuitWith is the body of a circuit block, which may be nil, with more filters and perhaps another band.
func (d *draft) circuitWith(b *hclsyntax.Block, s circuit.Settings, filters []string, band circuit.Band) string {
	var settings [][2]string
	if len(filters) > 0 {
		list := "[" + strings.Join(filters, ", ") + "]"
		if earlier := d.written(b, "filters"); earlier != "" {
			list = fmt.Sprintf("compact(flatten([%s, %s]))", earlier, strings.Join(filters, ", "))
		}
		settings = append(settings, [2]string{"filters", list})
	}
	if band == "" {
		return d.rewritten(b, settings)
	}
	settings = append(settings, [2]string{"band", quoted(string(band))})
	noise := firstBlock(b, "noise")
	level, before := d.written(noise, "level_dbuv"), s.Noise.DBuV
	if level == "" {
		return d.rewritten(b, settings)
	}
	// A stated level is that of the old band, and moves as the default one does.
	s.SetBand(band)
	level = fmt.Sprintf("(%s) + %.1f", level, s.Noise.DBuV-before)
	return d.rewritten(b, settings, "noise") + "noise {\n" + d.rewritten(noise, [][2]string{{"level_dbuv", level}}) + "}\n"
}

// written is the source of an attribute's value, or "".
func (d *draft) written(b *hclsyntax.Block, name string) string {
	if b == nil || b.Body.Attributes[name] == nil {
		return ""
	}
	a := b.Body.Attributes[name]
	return strings.TrimSpace(string(d.source[a.EqualsRange.End.Byte:a.SrcRange.End.Byte]))
}
