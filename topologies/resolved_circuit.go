package topologies

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/circuit"
)

// fitEdits write fitted networks into the circuit block of a grid or segment, if any of them is its own.
func (d *draft) fitEdits(owner *hclsyntax.Block, fitted []*circuit.Network) []edit {
	own := slices.DeleteFunc(slices.Clone(fitted), func(n *circuit.Network) bool {
		return len(owner.Labels) != 1 || n.Block != blockTitle(owner.Type, owner.Labels[0])
	})
	if len(own) == 0 {
		return nil
	}
	s := &own[0].Settings
	noise := [][2]string{{"level_dbuv", numberText(s.Noise.DBuV)}, {"daily_db", numberText(s.Noise.DailyDB)}, {"worst_at", quoted(time.Time{}.Add(s.Noise.WorstAt).Format("15:04"))}}
	settings := [][2]string{{"houses", quoted(string(s.Class))}, {"house_scale", numberText(s.HouseScale)}}
	b := firstBlock(owner, "circuit", "medium")
	body := d.rewritten(b, settings, "noise", "house", "site", "fitted") + "\nnoise {\n" + d.rewritten(firstBlock(b, "noise"), noise) + "}\n" + fittedParts(own)
	if b != nil {
		return []edit{{b.OpenBraceRange.End.Byte, b.CloseBraceRange.Start.Byte, "\n" + body}}
	}
	return []edit{{owner.CloseBraceRange.Start.Byte, owner.CloseBraceRange.Start.Byte, "\ncircuit {\n" + body + "}\n"}}
}

func firstBlock(in *hclsyntax.Block, types ...string) *hclsyntax.Block {
	if in != nil {
		if at := slices.IndexFunc(in.Body.Blocks, func(b *hclsyntax.Block) bool { return slices.Contains(types, b.Type) }); at >= 0 {
			return in.Body.Blocks[at]
		}
	}
	return nil
}

// rewritten is the body of a block, which may be nil, with some attributes set and some kinds of block taken out.
func (d *draft) rewritten(b *hclsyntax.Block, attributes [][2]string, dropped ...string) string {
	var head strings.Builder
	var edits []edit
	for _, a := range attributes {
		if b == nil || b.Body.Attributes[a[0]] == nil {
			fmt.Fprintf(&head, "%s = %s\n", a[0], a[1])
		} else {
			edits = append(edits, edit{b.Body.Attributes[a[0]].EqualsRange.End.Byte, b.Body.Attributes[a[0]].SrcRange.End.Byte, " " + a[1]})
		}
	}
	if b == nil {
		return head.String()
	}
	for _, child := range b.Body.Blocks {
		if slices.Contains(dropped, child.Type) {
			edits = append(edits, d.removal(child.Range()))
		}
	}
	edits = append(edits, edit{0, b.OpenBraceRange.End.Byte, ""}, edit{b.CloseBraceRange.Start.Byte, len(d.source), ""})
	return strings.TrimSpace(head.String()+strings.TrimSpace(string(applyEdits(d.source, edits)))) + "\n"
}

func fittedParts(networks []*circuit.Network) string {
	var text, measured strings.Builder
	for _, n := range networks {
		for _, link := range n.Seen {
			fmt.Fprintf(&measured, "[%s, %s, %s],\n", quoted(n.Stations[link.From].Name), quoted(n.Stations[link.To].Name), numberText(link.SNRdB))
		}
	}
	fit := networks[0].Fit
	fmt.Fprintf(&text, "\nfitted {\nlinks = %d\n", fit.Links)
	if fit.ErrorDB > 0 {
		fmt.Fprintf(&text, "error_db = %s # on links that were left out\n", numberText(fit.ErrorDB))
	}
	fmt.Fprintf(&text, "seed = %d # gives every unknown its likeliest value; other seeds draw it\nmeasured = [\n%s]\n}\n\n", fit.Seed, &measured)
	written := map[string]bool{} // the segments of a counted block may share the names of junctions
	for _, n := range networks {
		for _, h := range n.Houses {
			if h.Stated == nil {
				continue
			}
			fmt.Fprintf(&text, "house {\nat = %s\nr_ohm = %s\nl_uh = %s\n", quoted(h.Name), numberText(h.Stated.R), numberText(h.Stated.L*1e6))
			if h.Stated.C > 0 {
				fmt.Fprintf(&text, "c_uf = %s\n", numberText(h.Stated.C*1e6))
			}
			fmt.Fprintf(&text, "known = %s\n}\n", numberText(h.Known))
		}
		for _, j := range n.Junctions {
			if (j.NoiseDB != 0 || j.Known > 0) && !written[j.Name] {
				written[j.Name] = true
				fmt.Fprintf(&text, "site {\nat = %s\nnoise_db = %s\nknown = %s\n}\n", quoted(j.Name), numberText(j.NoiseDB), numberText(j.Known))
			}
		}
	}
	return text.String()
}

func quoted(text string) string { return literalText(cty.StringVal(text)) }

func numberText(value float64) string { return fmt.Sprintf("%.12g", value+0) }
