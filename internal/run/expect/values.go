package expect

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/expression"
)

// Of more entries than this, each gets only the fields that the condition mentions.
const manyEntries = 1000

// shape is the JSON names of a struct's fields, in order, up to the first
// that is filled in after the expectations are judged.
type shape []string

var shapes sync.Map // reflect.Type to shape

func shapeOf(t reflect.Type) shape {
	if known, ok := shapes.Load(t); ok {
		s, _ := known.(shape)
		return s
	}
	var s shape
	for i := 0; i < t.NumField() && t.Field(i).Tag.Get("expect") != "-"; i++ {
		name, _, _ := strings.Cut(t.Field(i).Tag.Get("json"), ",")
		s = append(s, name)
	}
	shapes.Store(t, s)
	return s
}

// converter turns a result into HCL's values.
type converter struct {
	*condition
	blank bool // before the run: only names and types are known
}

// scope holds the parts of the result that the condition refers to.
func (c *condition) scope(r *result.Result, blank bool) *hcl.EvalContext {
	scope := &hcl.EvalContext{Variables: map[string]cty.Value{}, Functions: expression.Functions(c.budget)}
	whole := reflect.ValueOf(r).Elem()
	for i, root := range shapeOf(whole.Type()) {
		field := whole.Field(i)
		entries, all := c.entries(root)
		switch {
		case !all && entries == nil:
			continue
		case !all && field.Kind() == reflect.Map:
			chosen := reflect.MakeMap(field.Type())
			for _, name := range entries {
				chosen.SetMapIndex(reflect.ValueOf(name), field.MapIndex(reflect.ValueOf(name)))
			}
			field = chosen
		case field.Kind() == reflect.Map || field.Kind() == reflect.Slice:
			c.budget.Allow(float64(field.Len()) * stepsPerItem)
		}
		scope.Variables[root] = converter{c, blank}.value(field, root, false)
	}
	return scope
}

// entries lists the names that references take from a root, unless one takes all of it.
func (c *condition) entries(root string) (entries []string, all bool) {
	for _, reference := range c.references {
		if reference.RootName() == root {
			path := names(reference)
			if len(path) == 1 {
				return nil, true
			}
			entries = append(entries, path[1])
		}
	}
	return entries, false
}

func (c converter) value(v reflect.Value, name string, sparing bool) cty.Value {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			return c.value(v.Elem(), name, sparing)
		} else if c.blank {
			return c.value(reflect.Zero(v.Type().Elem()), name, sparing)
		}
		return cty.NullVal(cty.Number)
	case reflect.Struct:
		fields := map[string]cty.Value{}
		for i, field := range shapeOf(v.Type()) {
			if !sparing || c.follows[field] != nil {
				fields[field] = c.value(v.Field(i), field, false)
			}
		}
		return cty.ObjectVal(fields)
	case reflect.Map:
		return c.named(v, name)
	case reflect.Slice:
		if c.blank {
			return cty.UnknownVal(cty.List(c.value(reflect.Zero(v.Type().Elem()), "", false).Type()))
		}
		items := make([]cty.Value, v.Len())
		for i := range items {
			items[i] = c.value(v.Index(i), "", len(items) > manyEntries)
		}
		return cty.TupleVal(items)
	}
	value := primitive(v)
	if c.blank {
		return cty.UnknownVal(value.Type())
	}
	return value
}

// tallies are the maps that leave out what they counted none of.
var tallies = []string{"failures", "counters", "actor_restarts"}

func (c converter) named(v reflect.Value, name string) cty.Value {
	if c.blank && v.IsNil() {
		return cty.UnknownVal(cty.Map(c.value(reflect.Zero(v.Type().Elem()), "", false).Type()))
	}
	entries := make(map[string]cty.Value, v.Len())
	if slices.Contains(tallies, name) {
		for key := range c.follows[name] {
			entries[key] = cty.Zero
		}
	}
	var entry cty.Value
	for it := v.MapRange(); it.Next(); {
		if !c.blank || len(entries) == 0 { // blank entries are all alike
			entry = c.value(it.Value(), "", v.Len() > manyEntries)
		}
		entries[it.Key().String()] = entry
	}
	return cty.ObjectVal(entries)
}

func primitive(v reflect.Value) cty.Value {
	switch {
	case v.CanInt():
		return cty.NumberIntVal(v.Int())
	case v.CanUint():
		return cty.NumberUIntVal(v.Uint())
	case v.CanFloat():
		return cty.NumberFloatVal(v.Float())
	case v.Kind() == reflect.Bool:
		return cty.BoolVal(v.Bool())
	}
	return cty.StringVal(v.String())
}
