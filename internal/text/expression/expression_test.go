package expression

import (
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

func TestMeteringChangesNoValue(t *testing.T) {
	for _, source := range []string{
		`[for x in ["a", "b"] : {(x) = length(var.list)}]`,
		`[for var in [1, 2] : var + 1]`,
		`[for x in var.list : [for y in var.list : "${x}-${y}" if x != y]]`,
		`[{a = 1}, {a = 2}][*].a`,
		`[for i in [0, 1] : [[1, 2], [3, 4]][*][i]]`,
		`"%{for x in var.list}${x * max(var.list...)},%{endfor}"`,
		`[for x in var.list : try(var.list[x], "none")]`,
	} {
		b := NewBudget()
		scope := &hcl.EvalContext{Functions: Functions(b), Variables: map[string]cty.Value{
			"var": cty.ObjectVal(map[string]cty.Value{"list": cty.ListVal([]cty.Value{cty.NumberIntVal(1), cty.NumberIntVal(2)})}),
		}}
		expression, _ := hclsyntax.ParseExpression([]byte(source), "", hcl.InitialPos)
		want, _ := expression.Value(scope)
		b.Meter(expression)
		if got, found := b.Evaluate(expression, scope); found.HasErrors() || !got.RawEquals(want) {
			t.Errorf("%s: got %#v (%v), want %#v", source, got, found, want)
		}
	}
}

func TestFunctions(t *testing.T) {
	for _, source := range []string{
		`alltrue([]) && alltrue([true, "true"]) && !alltrue([true, false])`,
		`!anytrue([]) && anytrue([false, true]) && !can(anytrue([1])) && !can(anytrue(true))`,
		`alltrue(flatten([for i in range(200) : [for j in range(100) : true]]))`,
		`length("héé") == 3 && length({a = 1}) == 1 && !can(length(1))`,
		`sum([1, 2.5]) == 3.5 && !can(sum(["a"]))`,
		`index(["a", "b"], "b") == 1 && !can(index(["a"], "b"))`,
		`replace("a.b", ".", "-") == "a-b" && replace("a12", "/[0-9]+/", "#") == "a#"`,
		`startswith("meter", "me") && endswith("meter", "er") && !strcontains("meter", "x")`,
		`join(",", formatlist("m%02d", [1, 2])) == "m01,m02" && length(setproduct([1, 2], ["a", "b"])) == 4`,
	} {
		b := NewBudget()
		expression, _ := hclsyntax.ParseExpression([]byte(source), "", hcl.InitialPos)
		b.Meter(expression)
		if got, found := b.Evaluate(expression, &hcl.EvalContext{Functions: Functions(b)}); !got.RawEquals(cty.True) {
			t.Errorf("%s: got %#v (%v)", source, got, found)
		}
	}
}
