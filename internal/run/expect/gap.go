package expect

import (
	"math"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/result"
)

// Gap says how far a condition is from holding, to steer a search. It is 0 if it holds, and at most 1.
// That of a comparison of numbers is their difference over their sum.
func Gap(text string, r *result.Result) float64 {
	const least = 1e-9
	if valueOf(text, r).RawEquals(cty.True) {
		return 0
	}
	c, found := parse(text)
	if found.HasErrors() {
		return 1
	}
	syntax := c.syntax
	for inner, ok := syntax.(*hclsyntax.ParenthesesExpr); ok; inner, ok = syntax.(*hclsyntax.ParenthesesExpr) {
		syntax = inner.Expression
	}
	operation, ok := syntax.(*hclsyntax.BinaryOpExpr)
	if !ok {
		return 1
	}
	left, right := string(operation.LHS.Range().SliceBytes(c.source)), string(operation.RHS.Range().SliceBytes(c.source))
	switch operation.Op {
	case hclsyntax.OpLogicalAnd:
		return max((Gap(left, r)+Gap(right, r))/2, least)
	case hclsyntax.OpLogicalOr:
		return max(min(Gap(left, r), Gap(right, r)), least)
	}
	a, b := numberOf(valueOf(left, r)), numberOf(valueOf(right, r))
	if gap := math.Abs(a-b) / (math.Abs(a) + math.Abs(b)); !math.IsNaN(gap) {
		return max(gap, least)
	}
	return 1
}

// valueOf is null for an expression that has none.
func valueOf(text string, r *result.Result) cty.Value {
	if c, found := parse(text); !found.HasErrors() {
		if value, found := c.evaluate(c.scope(r, false)); !found.HasErrors() {
			return value
		}
	}
	return cty.NullVal(cty.DynamicPseudoType)
}

func numberOf(v cty.Value) float64 {
	if v.IsNull() || !v.IsKnown() || v.Type() != cty.Number {
		return math.NaN()
	}
	number, _ := v.AsBigFloat().Float64()
	return number
}
