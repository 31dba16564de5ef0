package expression

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// varying holds the parts of an expression that use more than variables and
// locals, and so can differ from one evaluation to the next.
type varying struct {
	parts    map[hclsyntax.Expression]bool
	shadowed bool  // a loop calls its own variable var or local
	seen     int   // references so far that vary
	entered  []int // seen, as each enclosing part began
}

func findVarying(expression hclsyntax.Expression) *varying {
	v := &varying{parts: map[hclsyntax.Expression]bool{}}
	_ = hclsyntax.Walk(expression, v)
	return v
}

func (v *varying) includes(part hclsyntax.Expression) bool { return v.shadowed || v.parts[part] }

func (v *varying) Enter(node hclsyntax.Node) hcl.Diagnostics {
	fixedRoots := []string{"var", "local"}
	v.entered = append(v.entered, v.seen)
	switch e := node.(type) {
	case *hclsyntax.AnonSymbolExpr:
		v.seen++
	case *hclsyntax.ScopeTraversalExpr:
		if !slices.Contains(fixedRoots, e.Traversal.RootName()) {
			v.seen++
		}
	case *hclsyntax.ObjectConsKeyExpr: // the walk may pass over the x of {(x) = 1}
		if e.ForceNonLiteral {
			v.seen++
		}
	case *hclsyntax.ForExpr:
		v.shadowed = v.shadowed || slices.Contains(fixedRoots, e.KeyVar) || slices.Contains(fixedRoots, e.ValVar)
	}
	return nil
}

func (v *varying) Exit(node hclsyntax.Node) hcl.Diagnostics {
	last := len(v.entered) - 1
	if part, ok := node.(hclsyntax.Expression); ok && v.seen > v.entered[last] {
		v.parts[part] = true
	}
	v.entered = v.entered[:last]
	return nil
}
