package topologies

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

// Each getter stores an attribute and returns true if that is set and valid.
// Otherwise it leaves the default in place, and reports any mistake itself.

func (b *block) text(name string, into *string) bool {
	value, ok := b.typed(name, cty.String, "text in quotes")
	if ok {
		*into = value.AsString()
	}
	return ok
}

func (b *block) flag(name string, into *bool) bool {
	value, ok := b.typed(name, cty.Bool, "true or false")
	if ok {
		*into = value.True()
	}
	return ok
}

func (b *block) choice(name string, into *string, options ...string) bool {
	var chosen string
	if !b.text(name, &chosen) {
		return false
	}
	if !slices.Contains(options, chosen) {
		b.errorf(name, "unknown %s %.60q.%s", name, chosen, hint{chosen, options})
		return false
	}
	*into = chosen
	return true
}

func (b *block) integer(name string, into *int, least, most int) bool {
	value, ok := b.value(name)
	return ok && b.whole(name, value, into, least, most)
}

// whole is integer for a value that is part of an attribute.
func (b *block) whole(name string, value cty.Value, into *int, least, most int) bool {
	if number, err := convert.Convert(value, cty.Number); err == nil && !number.IsNull() {
		if n, accuracy := number.AsBigFloat().Int64(); accuracy == big.Exact && int64(least) <= n && n <= int64(most) {
			*into = int(n)
			return true
		}
	}
	b.errorf(name, "%s must be a whole number from %d to %d, not %s.", name, least, most, shown{value})
	return false
}

func (b *block) unsigned(name string, into *uint64, least, most uint64) bool {
	value, ok := b.typed(name, cty.Number, "a number")
	if !ok {
		return false
	}
	n, accuracy := value.AsBigFloat().Uint64()
	if accuracy != big.Exact || !value.AsBigFloat().IsInt() || n < least || n > most {
		b.errorf(name, "%s must be a whole number from %d to %d, not %s.", name, least, most, shown{value})
		return false
	}
	*into = n
	return true
}

func (b *block) number(name string, into *float64, least, most float64) bool {
	value, ok := b.typed(name, cty.Number, "a number")
	return ok && b.fraction(name, value, into, least, most)
}

// fraction is number for a value that is part of an attribute.
func (b *block) fraction(name string, value cty.Value, into *float64, least, most float64) bool {
	if number, err := convert.Convert(value, cty.Number); err == nil && !number.IsNull() {
		if n, _ := number.AsBigFloat().Float64(); least <= n && n <= most {
			*into = n
			return true
		}
	}
	b.errorf(name, "%s must be from %v to %v, not %s.", name, least, most, shown{value})
	return false
}

func (b *block) duration(name string, into *time.Duration, least, most time.Duration) bool {
	var text string
	if !b.text(name, &text) {
		return false
	}
	d, err := ParseDuration(text)
	switch {
	case err != nil:
		b.errorf(name, "%s: %v.", name, err)
	case d < least || d > most:
		b.errorf(name, "%s must be from %s to %s, not %s.", name, formatDuration(least), formatDuration(most), text)
	default:
		*into = d
		return true
	}
	return false
}

// list takes one string or a list of them.
func (b *block) list(name string, into *[]string) bool {
	value, ok := b.value(name)
	if !ok {
		return false
	}
	texts, ok := b.flatten(name, value, nil)
	if ok {
		*into = texts
	}
	return ok
}

func (b *block) flatten(name string, value cty.Value, texts []string) ([]string, bool) {
	switch {
	case value.IsNull():
	case value.Type() == cty.String:
		return append(texts, value.AsString()), true
	case isList(value.Type()):
		ok := true
		for it := value.ElementIterator(); ok && it.Next(); {
			_, element := it.Element()
			texts, ok = b.flatten(name, element, texts)
		}
		return texts, ok
	}
	b.errorf(name, "%s takes a name in quotes or a list of them, not %s.", name, shown{value})
	return nil, false
}

// sides takes a list of two, each one string or a list of them.
func (b *block) sides(name string) (first, second []string, ok bool) {
	value, ok := b.value(name)
	if !ok {
		return nil, nil, false
	}
	if !isList(value.Type()) || value.LengthInt() != 2 {
		b.errorf(name, `%s takes two sides, such as ["ap", "meter-*"] or [["a", "b"], ["c", "d"]].`, name)
		return nil, nil, false
	}
	first, firstOK := b.flatten(name, value.AsValueSlice()[0], nil)
	second, secondOK := b.flatten(name, value.AsValueSlice()[1], nil)
	return first, second, firstOK && secondOK
}

func (b *block) typed(name string, wanted cty.Type, described string) (cty.Value, bool) {
	value, ok := b.value(name)
	if !ok || value.Type() == wanted {
		return value, ok
	}
	converted, err := convert.Convert(value, wanted)
	if err != nil {
		b.errorf(name, "%s must be %s, not %s.", name, described, shown{value})
	}
	return converted, err == nil
}

// shown prints a value in a message.
type shown struct{ cty.Value }

func (s shown) String() string {
	switch {
	case s.IsNull():
		return "null"
	case s.Type() == cty.String:
		return fmt.Sprintf("%.60q", s.AsString())
	case s.Type() == cty.Bool:
		return strconv.FormatBool(s.True())
	case s.Type() == cty.Number:
		n, _ := s.AsBigFloat().Float64()
		return fmt.Sprintf("%.12g", n)
	case isList(s.Type()):
		return "a list"
	}
	return "a map"
}
