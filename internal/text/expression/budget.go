package expression

import (
	"errors"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

// Work is counted in steps of about 50 ns.
const (
	initialSteps       = 4_000_000
	stepsPerValue      = 8 // each argument, operand and round of a loop
	stepsPerSetElement = 200
	bytesPerStep       = 8
	pairsPerStep       = 8    // where cty compares each element with every other
	maxExponentBits    = 2048 // of any number
)

// maxExplained bounds the search for names where a loop repeats a mistake.
const maxExplained = 20

var errRunaway = errors.New("past the limit on work and size")

// Budget bounds the time and memory that expressions can take. HCL has no such
// limit: three nested loops or thirty doubling locals would never end.
type Budget struct {
	steps float64
}

// NewBudget allows about half a second of work.
func NewBudget() *Budget { return &Budget{steps: initialSteps} }

// Allow adds steps.
func (b *Budget) Allow(steps float64) { b.steps += steps }

// Refill gives back up to that many of the steps that were used, so that they cannot pile up.
func (b *Budget) Refill(steps float64) { b.steps = max(b.steps, min(b.steps+steps, initialSteps)) }

// Spent reports whether an expression has gone past the limit. All later ones fail too.
func (b *Budget) Spent() bool { return b.steps < 0 }

// charge unwinds to Evaluate, as HCL carries on with a loop after an error.
func (b *Budget) charge(steps float64) {
	if b.steps -= steps; b.Spent() {
		panic(errRunaway)
	}
}

func (b *Budget) chargeFor(value cty.Value) {
	b.charge(1)
	switch {
	case value.IsNull() || !value.IsKnown():
	case value.Type() == cty.String:
		b.charge(float64(len(value.AsString()) / bytesPerStep))
	case value.Type() == cty.Number:
		if exponent := value.AsBigFloat().MantExp(nil); exponent > maxExponentBits || exponent < -maxExponentBits {
			b.charge(b.steps + 1)
		}
	case value.CanIterateElements():
		if value.Type().IsSetType() { // cty sorts a set for each visit
			b.charge(float64(value.LengthInt() * stepsPerSetElement))
		}
		for it := value.ElementIterator(); it.Next(); {
			key, element := it.Element()
			if key.Type() == cty.String {
				b.chargeFor(key)
			}
			b.charge(3)
			b.chargeFor(element)
		}
	}
}

// Evaluate is expression.Value for an expression that has been through Meter.
func (b *Budget) Evaluate(expression hclsyntax.Expression, scope *hcl.EvalContext) (value cty.Value, found hcl.Diagnostics) {
	defer func() {
		// cty also panics on some arithmetic, such as infinity minus infinity.
		reason := recover()
		if reason == nil && !b.Spent() {
			return
		}
		problem := &hcl.Diagnostic{Severity: hcl.DiagError, Summary: "Invalid expression", Detail: "It has no value.", Subject: expression.Range().Ptr()}
		if b.Spent() {
			problem.Summary, problem.Detail = "Expression too large", "It goes "+errRunaway.Error()+". Use count in place of large loops, and list[i] in place of element(list, i)."
		}
		value, found = cty.DynamicVal, hcl.Diagnostics{problem}
	}()
	value, found = expression.Value(scope)
	b.chargeFor(value)
	for _, problem := range found[:min(len(found), maxExplained)] {
		b.nameNearestFunction(problem)
	}
	return value, found
}

// Meter rewrites an expression so that each part that can repeat or grow charges the budget.
func (b *Budget) Meter(expression hclsyntax.Expression) {
	var wraps []func()
	varying := findVarying(expression)
	wrap := func(part *hclsyntax.Expression, use usage) {
		if *part != nil {
			wraps = append(wraps, func() {
				inner := &hclsyntax.ParenthesesExpr{Expression: *part, SrcRange: (*part).Range()}
				*part = &metered{ParenthesesExpr: inner, budget: b, use: use, fixed: !varying.includes(*part)}
			})
		}
	}
	_ = hclsyntax.VisitAll(expression, func(node hclsyntax.Node) hcl.Diagnostics {
		switch e := node.(type) {
		case *hclsyntax.ForExpr:
			for _, part := range []*hclsyntax.Expression{&e.CollExpr, &e.KeyExpr, &e.ValExpr, &e.CondExpr} {
				wrap(part, usedOnce)
			}
		case *hclsyntax.SplatExpr:
			wrap(&e.Each, usedOnce)
		case *hclsyntax.TemplateExpr:
			for i, part := range e.Parts {
				if _, literal := part.(*hclsyntax.LiteralValueExpr); !literal {
					wrap(&e.Parts[i], usedOnce)
				}
			}
		case *hclsyntax.FunctionCallExpr:
			for i := range e.Args {
				wrap(&e.Args[i], argumentUsage(e.Name))
			}
		case *hclsyntax.ConditionalExpr:
			wrap(&e.TrueResult, usedPairwise)
			wrap(&e.FalseResult, usedPairwise)
		case *hclsyntax.IndexExpr:
			wrap(&e.Key, usedAsNumber)
		case *hclsyntax.BinaryOpExpr:
			wrap(&e.LHS, usedAsNumber)
			wrap(&e.RHS, usedAsNumber)
		}
		return nil
	})
	for _, apply := range wraps {
		apply()
	}
}

// usage is what the enclosing expression does with a value.
type usage uint8

const (
	usedOnce     usage = iota
	usedPairwise       // each element is compared with every other
	usedAsNumber       // a string may be converted
)

func argumentUsage(function string) usage {
	switch function {
	case "chunklist", "coalesce", "compact", "distinct", "join", "setintersection", "setproduct", "setsubtract",
		"setunion", "sort", "tolist", "tomap", "toset", "zipmap":
		return usedPairwise
	case "format", "formatlist":
		return usedAsNumber
	}
	return usedOnce
}

// metered embeds parentheses because they show their content to HCL's walks.
type metered struct {
	*hclsyntax.ParenthesesExpr
	budget *Budget
	use    usage
	fixed  bool // as length(local.list) is, in a loop or a counted block
	known  *cty.Value
}

func (m *metered) evaluate(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	if m.known != nil {
		return *m.known, nil
	}
	value, found := m.Expression.Value(scope)
	if m.fixed && len(found) == 0 {
		m.known = new(value)
	}
	return value, found
}

func (m *metered) Value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	m.budget.charge(stepsPerValue)
	value, found := m.evaluate(scope)
	m.budget.charge(float64(len(found) * stepsPerValue))
	m.budget.chargeFor(value)
	switch {
	case value.IsNull() || !value.IsKnown():
	case m.use == usedPairwise && value.CanIterateElements():
		length := float64(value.LengthInt())
		m.budget.charge(length * length / pairsPerStep)
	case m.use == usedAsNumber && value.Type() == cty.String:
		if number, err := convert.Convert(value, cty.Number); err == nil {
			m.budget.chargeFor(number)
		}
	}
	return value, found
}
