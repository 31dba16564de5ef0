package expression

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/remplictl/rempli/internal/text/suggest"
)

// Functions are Terraform's, less those that read files, clocks or chance.
func Functions(b *Budget) map[string]function.Function {
	return map[string]function.Function{
		"abs": stdlib.AbsoluteFunc, "ceil": stdlib.CeilFunc, "floor": stdlib.FloorFunc, "log": stdlib.LogFunc,
		"max": stdlib.MaxFunc, "min": stdlib.MinFunc, "pow": stdlib.PowFunc, "signum": stdlib.SignumFunc,
		"parseint": b.guard(stdlib.ParseIntFunc, squareOfText), "sum": sumFunc,

		"chomp": stdlib.ChompFunc, "lower": stdlib.LowerFunc, "upper": stdlib.UpperFunc, "title": stdlib.TitleFunc,
		"strrev": stdlib.ReverseFunc, "substr": stdlib.SubstrFunc, "trim": stdlib.TrimFunc, "trimspace": stdlib.TrimSpaceFunc,
		"trimprefix": stdlib.TrimPrefixFunc, "trimsuffix": stdlib.TrimSuffixFunc,
		"startswith": textTest(strings.HasPrefix), "endswith": textTest(strings.HasSuffix), "strcontains": textTest(strings.Contains),
		"format": b.guard(stdlib.FormatFunc, formatSteps), "formatlist": b.guard(stdlib.FormatListFunc, formatListSteps),
		"join": b.guard(stdlib.JoinFunc, productOfSizes(bytesPerStep)), "split": b.guard(stdlib.SplitFunc, sumOfSizes),
		"replace":  b.guard(replaceFunc, productOfSizes(bytesPerStep)),
		"regex":    b.guard(stdlib.RegexFunc, productOfSizes(bytesPerStep)),
		"regexall": b.guard(stdlib.RegexAllFunc, productOfSizes(1)),

		"alltrue": boolFold(true), "anytrue": boolFold(false), "chunklist": stdlib.ChunklistFunc, "coalesce": stdlib.CoalesceFunc,
		"coalescelist": stdlib.CoalesceListFunc, "compact": stdlib.CompactFunc, "concat": stdlib.ConcatFunc, "contains": stdlib.ContainsFunc,
		"distinct": b.guard(stdlib.DistinctFunc, squareOfLength), "element": stdlib.ElementFunc, "flatten": stdlib.FlattenFunc,
		"index": indexFunc, "keys": stdlib.KeysFunc, "length": lengthFunc, "lookup": stdlib.LookupFunc, "merge": stdlib.MergeFunc,
		"range": stdlib.RangeFunc, "reverse": stdlib.ReverseListFunc, "slice": stdlib.SliceFunc, "sort": stdlib.SortFunc,
		"values": stdlib.ValuesFunc, "zipmap": stdlib.ZipmapFunc,
		"setintersection": stdlib.SetIntersectionFunc, "setsubtract": stdlib.SetSubtractFunc, "setunion": stdlib.SetUnionFunc,
		"setproduct": b.guard(stdlib.SetProductFunc, productOfSizes(1.0/16)),

		"tobool": stdlib.MakeToFunc(cty.Bool), "tonumber": stdlib.MakeToFunc(cty.Number), "tostring": stdlib.MakeToFunc(cty.String),
		"tolist": stdlib.MakeToFunc(cty.List(cty.DynamicPseudoType)), "toset": stdlib.MakeToFunc(cty.Set(cty.DynamicPseudoType)),
		"tomap":      stdlib.MakeToFunc(cty.Map(cty.DynamicPseudoType)),
		"jsonencode": stdlib.JSONEncodeFunc, "jsondecode": b.guard(stdlib.JSONDecodeFunc, nestedTextSteps),
		"csvdecode": b.guard(stdlib.CSVDecodeFunc, sumOfSizes), "try": tryfunc.TryFunc, "can": tryfunc.CanFunc,
	}
}

// guard charges for a function whose result can dwarf its arguments, before it runs.
func (b *Budget) guard(f function.Function, steps func(args []cty.Value) float64) function.Function {
	return function.New(&function.Spec{
		Params: f.Params(), VarParam: f.VarParam(), Type: function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			b.charge(steps(args))
			return f.Call(args)
		},
	})
}

// size is the length of a string or collection, and at least 1.
func size(value cty.Value) float64 {
	switch {
	case value.IsNull() || !value.IsKnown():
	case value.Type() == cty.String:
		return float64(max(1, len(value.AsString())))
	case value.CanIterateElements():
		return float64(max(1, value.LengthInt()))
	}
	return 1
}

func sumOfSizes(args []cty.Value) (steps float64) {
	for _, arg := range args {
		steps += size(arg)
	}
	return steps
}

func productOfSizes(perStep float64) func([]cty.Value) float64 {
	return func(args []cty.Value) float64 {
		steps := 1 / perStep
		for _, arg := range args {
			steps *= size(arg)
		}
		return steps
	}
}

func squareOfLength(args []cty.Value) float64 { return size(args[0]) * size(args[0]) * 2 }
func squareOfText(args []cty.Value) float64   { return size(args[0]) * size(args[0]) / 1000 }

// nestedTextSteps allows for cty reading JSON again at each level.
func nestedTextSteps(args []cty.Value) float64 {
	text := args[0].AsString()
	return size(args[0]) * float64(1+strings.Count(text, "[")+strings.Count(text, "{")) / 64
}

var formatVerb = regexp.MustCompile(`%[-+# 0]*(\d*)\.?(\d*)`)

func formatSteps(args []cty.Value) float64 {
	bytes, longest := size(args[0]), 1.0
	for _, arg := range args[1:] {
		longest = max(longest, float64(len(arg.GoString())))
	}
	for _, verb := range formatVerb.FindAllStringSubmatch(args[0].AsString(), -1) {
		width, _ := strconv.ParseFloat(verb[1], 64)
		precision, _ := strconv.ParseFloat(verb[2], 64)
		bytes += longest + width + precision
	}
	return bytes / bytesPerStep
}

func formatListSteps(args []cty.Value) float64 {
	rows, sample := 1.0, []cty.Value{args[0]}
	for _, arg := range args[1:] {
		if arg.IsKnown() && !arg.IsNull() && arg.CanIterateElements() {
			rows = max(rows, size(arg))
			sample = append(sample, arg.AsValueSlice()...)
		} else {
			sample = append(sample, arg)
		}
	}
	return rows * formatSteps(sample)
}

// simple makes a function of fixed parameters.
func simple(returns cty.Type, body func(args []cty.Value) (cty.Value, error), types ...cty.Type) function.Function {
	params := make([]function.Parameter, len(types))
	for i, t := range types {
		params[i] = function.Parameter{Name: "argument " + strconv.Itoa(i+1), Type: t}
	}
	return function.New(&function.Spec{
		Params: params, Type: function.StaticReturnType(returns),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if !cty.TupleVal(args).IsWhollyKnown() {
				return cty.UnknownVal(returns), nil
			}
			return body(args)
		},
	})
}

func textTest(test func(text, part string) bool) function.Function {
	return simple(cty.Bool, func(args []cty.Value) (cty.Value, error) {
		return cty.BoolVal(test(args[0].AsString(), args[1].AsString())), nil
	}, cty.String, cty.String)
}

// boolFold returns neutral unless some element differs from it.
func boolFold(neutral bool) function.Function {
	return simple(cty.Bool, func(args []cty.Value) (cty.Value, error) {
		if !args[0].CanIterateElements() {
			return cty.NilVal, errNoCollection
		}
		for _, element := range args[0].AsValueSlice() {
			truth, err := convert.Convert(element, cty.Bool)
			if err != nil {
				return cty.NilVal, errors.New("every element must be true or false")
			}
			if truth.RawEquals(cty.True) != neutral {
				return cty.BoolVal(!neutral), nil
			}
		}
		return cty.BoolVal(neutral), nil
	}, cty.DynamicPseudoType)
}

var errNoCollection = errors.New("it needs a list, a set or a map")

var lengthFunc = simple(cty.Number, func(args []cty.Value) (cty.Value, error) {
	switch {
	case args[0].Type() == cty.String:
		return stdlib.Strlen(args[0])
	case args[0].CanIterateElements():
		return cty.NumberIntVal(int64(args[0].LengthInt())), nil
	}
	return cty.NilVal, errNoCollection
}, cty.DynamicPseudoType)

var sumFunc = simple(cty.Number, func(args []cty.Value) (cty.Value, error) {
	if !args[0].CanIterateElements() {
		return cty.NilVal, errNoCollection
	}
	total := cty.Zero
	for _, element := range args[0].AsValueSlice() {
		if element.IsNull() || element.Type() != cty.Number {
			return cty.NilVal, errors.New("it adds only numbers")
		}
		total = total.Add(element)
	}
	return total, nil
}, cty.DynamicPseudoType)

var indexFunc = simple(cty.Number, func(args []cty.Value) (cty.Value, error) {
	if !args[0].CanIterateElements() {
		return cty.NilVal, errNoCollection
	}
	for i, element := range args[0].AsValueSlice() {
		if element.Equals(args[1]).True() {
			return cty.NumberIntVal(int64(i)), nil
		}
	}
	return cty.NilVal, errors.New("the list does not hold that value")
}, cty.DynamicPseudoType, cty.DynamicPseudoType)

// replaceFunc takes a pattern between slashes for a regular expression.
var replaceFunc = simple(cty.String, func(args []cty.Value) (cty.Value, error) {
	if pattern := args[1].AsString(); len(pattern) > 1 && pattern[0] == '/' && pattern[len(pattern)-1] == '/' {
		return stdlib.RegexReplace(args[0], cty.StringVal(pattern[1:len(pattern)-1]), args[2])
	}
	return stdlib.Replace(args[0], args[1], args[2])
}, cty.String, cty.String, cty.String)

// nameNearestFunction replaces HCL's suggestion, which is any near name in map order.
func (b *Budget) nameNearestFunction(problem *hcl.Diagnostic) {
	unknown, ok := hcl.DiagnosticExtra[hclsyntax.FunctionCallUnknownDiagExtra](problem)
	if !ok {
		return
	}
	problem.Detail = fmt.Sprintf("There is no function named %q.", unknown.CalledFunctionName())
	if nearest, ok := suggest.Nearest(unknown.CalledFunctionName(), slices.Sorted(maps.Keys(Functions(b)))); ok {
		problem.Detail += fmt.Sprintf(" Did you mean %q?", nearest)
	}
}
