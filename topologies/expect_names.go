package topologies

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// renameAliased gives the edits, in order, that put the result's names in place of a grid file's own.
// It leaves every mistake but an ambiguous name to the check of the condition.
func (l *loader) renameAliased(whole hcl.Range, condition string) (edits []edit) {
	if len(l.devices.aliases)+len(l.segments.aliases) == 0 {
		return nil
	}
	// The bracket lets it span lines, and lies before byte 0.
	syntax, found := hclsyntax.ParseExpression([]byte("("+condition+"\n)"), "", hcl.Pos{Line: 1, Byte: -1})
	if found.HasErrors() {
		return nil
	}
	rename := func(among *nameIndex, key cty.Value, at hcl.Range, before, after string) {
		if among == nil || !key.IsKnown() || key.IsNull() || key.Type() != cty.String {
			return
		}
		if _, own := among.byName[key.AsString()]; own {
			return
		}
		var names []string
		for _, bearer := range among.aliases[key.AsString()] {
			names = append(names, among.names[bearer])
		}
		if len(names) > 1 {
			l.errorAt(whole, "%.200q may be any of these: %s. Write the name of one.", key.AsString(), grid.Some(names))
		} else if len(names) == 1 {
			edits = append(edits, edit{at.Start.Byte, at.End.Byte, before + string(hclwrite.TokensForValue(cty.StringVal(names[0])).Bytes()) + after})
		}
	}
	for _, reference := range syntax.Variables() {
		among := map[string]*nameIndex{"devices": &l.devices, "segments": &l.segments}[reference.RootName()]
		if len(reference) > 1 {
			rename(among, keyOf(reference[1]), reference[1].SourceRange(), "[", "]")
		}
	}
	_ = hclsyntax.VisitAll(syntax, func(node hclsyntax.Node) hcl.Diagnostics {
		if name := soughtAmongAffected(node); name != nil {
			key, _ := name.Value(nil)
			rename(&l.devices, key, name.Range(), "", "")
		}
		return nil
	})
	slices.SortFunc(edits, func(a, b edit) int { return a.from - b.from })
	return edits
}

func keyOf(step hcl.Traverser) cty.Value {
	switch step := step.(type) {
	case hcl.TraverseAttr:
		return cty.StringVal(step.Name)
	case hcl.TraverseIndex:
		return step.Key
	}
	return cty.DynamicVal
}

// soughtAmongAffected is the name in contains(faults.x.affected, "name") or its unrecovered, or nil for any other node.
func soughtAmongAffected(node hclsyntax.Node) *hclsyntax.TemplateExpr {
	call, ok := node.(*hclsyntax.FunctionCallExpr)
	if !ok || call.Name != "contains" || len(call.Args) != 2 {
		return nil
	}
	list, isPath := call.Args[0].(*hclsyntax.ScopeTraversalExpr)
	name, isText := call.Args[1].(*hclsyntax.TemplateExpr)
	if !isPath || !isText || !name.IsStringLiteral() {
		return nil
	}
	if field := keyOf(list.Traversal[len(list.Traversal)-1]); field.RawEquals(cty.StringVal("affected")) || field.RawEquals(cty.StringVal("unrecovered")) {
		return name
	}
	return nil
}
