package expect

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/expression"
)

// stepsPerItem is added to the budget for each device or event that a condition may loop over.
const stepsPerItem = 1000

// condition is a parsed condition, good for one evaluation.
type condition struct {
	source     []byte
	syntax     hclsyntax.Expression
	references []hcl.Traversal
	// follows holds each name after a dot or in quotes, and those that come next after it.
	follows map[string]map[string]bool
	guarded []hcl.Range // by try or can, where a name may be missing
	budget  *expression.Budget
}

func parse(text string) (*condition, hcl.Diagnostics) {
	// Brackets let it span lines, as it could in its file.
	c := &condition{source: []byte("(" + text + "\n)"), follows: map[string]map[string]bool{}, budget: expression.NewBudget()}
	var found hcl.Diagnostics
	if c.syntax, found = hclsyntax.ParseExpression(c.source, "", hcl.InitialPos); found.HasErrors() {
		return nil, found
	}
	c.references = c.syntax.Variables()
	return c, hclsyntax.VisitAll(c.syntax, func(node hclsyntax.Node) hcl.Diagnostics {
		switch e := node.(type) {
		case *hclsyntax.ScopeTraversalExpr:
			c.mention(names(e.Traversal)...)
		case *hclsyntax.RelativeTraversalExpr:
			c.mention(names(e.Traversal)...)
		case *hclsyntax.FunctionCallExpr:
			if e.Name == "try" || e.Name == "can" {
				c.guarded = append(c.guarded, e.Range())
			}
		case *hclsyntax.LiteralValueExpr:
			if e.Val.Type() == cty.String {
				c.mention(e.Val.AsString())
			}
		}
		return nil
	})
}

func (c *condition) mention(path ...string) {
	for i, name := range path {
		if c.follows[name] == nil {
			c.follows[name] = map[string]bool{}
		}
		if i > 0 {
			c.follows[path[i-1]][name] = true
		}
	}
}

// names lists the steps of a traversal up to the first that is no name.
func names(traversal hcl.Traversal) (path []string) {
	for _, step := range traversal {
		switch step := step.(type) {
		case hcl.TraverseRoot:
			path = append(path, step.Name)
		case hcl.TraverseAttr:
			path = append(path, step.Name)
		case hcl.TraverseIndex:
			if step.Key.Type() != cty.String {
				return path
			}
			path = append(path, step.Key.AsString())
		}
	}
	return path
}

func (c *condition) evaluate(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	c.budget.Meter(c.syntax)
	return c.budget.Evaluate(c.syntax, scope)
}

// Judge enters in the result whether each of the plan's expectations holds. One
// that has no value, such as a comparison with a time that never came, does not.
// A partial result is not judged.
func Judge(p *plan.Plan, r *result.Result) {
	if r.Partial {
		return
	}
	for _, e := range p.Expectations {
		r.Expectations[e.Name] = false
		if c, found := parse(e.Condition); !found.HasErrors() {
			value, found := c.evaluate(c.scope(r, false))
			r.Expectations[e.Name] = !found.HasErrors() && value.RawEquals(cty.True)
		}
	}
}
