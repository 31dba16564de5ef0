package topologies

import (
	"fmt"
	"slices"
	"time"

	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// settingsBlock shows a block to a link layer, a channel model or an
// application, and keeps what that reads of it. It implements [setting.Block].
type settingsBlock struct {
	block  *block
	site   *site // nil if the block is only being checked, or belongs to no segment
	stated *plan.Stated
}

func (s settingsBlock) Read(settings ...setting.Setting) bool {
	all := true
	for _, one := range settings {
		if one.Required {
			s.block.require(one.Name)
		}
		if s.read(one) {
			s.stated.Keep(one)
		} else {
			all = false
		}
	}
	return all
}

func (s settingsBlock) read(one setting.Setting) bool {
	b, name := s.block, one.Name
	if one.Form == setting.FormStations {
		var patterns []string
		if !b.list(name, &patterns) {
			return false
		}
		if s.site != nil {
			*one.Value.(*[]int) = s.site.stations(b, name, patterns...)
		}
		return true
	}
	switch into := one.Value.(type) {
	case *int:
		return b.integer(name, into, one.Least.(int), one.Most.(int))
	case *float64:
		return b.number(name, into, one.Least.(float64), one.Most.(float64))
	case *time.Duration:
		return b.duration(name, into, one.Least.(time.Duration), one.Most.(time.Duration))
	case *[]int:
		return readNumbers(b, one, into, b.whole)
	case *[]float64:
		return readNumbers(b, one, into, b.fraction)
	case *bool:
		return b.flag(name, into)
	case *string:
		if len(one.Options) > 0 {
			return b.choice(name, into, one.Options...)
		}
		return b.text(name, into)
	}
	panic(fmt.Sprintf("the setting %s was not made by package setting", name))
}

func readNumbers[T any](b *block, one setting.Setting, into *[]T, read func(string, cty.Value, *T, T, T) bool) bool {
	value, ok := b.value(one.Name)
	if !ok {
		return false
	}
	elements := slices.Repeat([]cty.Value{value}, one.Repeat)
	if isList(value.Type()) {
		elements = value.AsValueSlice()
	} else if one.Repeat == 0 {
		b.errorf(one.Name, "%s takes a list of numbers, such as [1, 3], not %s.", one.Name, shown{value})
		return false
	}
	numbers := make([]T, len(elements))
	for i, element := range elements {
		if !read(one.Name, element, &numbers[i], one.Least.(T), one.Most.(T)) {
			return false
		}
	}
	*into = numbers
	return true
}

func (s settingsBlock) Blocks(blockType string, kinds ...string) (found []setting.Block) {
	labels := []string{"name"}
	if len(kinds) > 0 {
		labels = []string{"type", "name"}
	}
	s.stated.Blocks = slices.DeleteFunc(s.stated.Blocks, func(earlier *plan.Stated) bool { return earlier.Type == blockType })
	for _, child := range s.block.named(blockType, labels...) {
		stated := &plan.Stated{Type: blockType, Name: child.name()}
		if len(kinds) > 0 {
			if stated.Kind = child.kind(); !child.checkKind(kinds...) {
				continue
			}
		}
		s.stated.Blocks, found = append(s.stated.Blocks, stated), append(found, settingsBlock{child, s.site, stated})
	}
	return found
}

func (s settingsBlock) Stations() []medium.Station {
	if s.site == nil {
		return nil
	}
	return s.site.described()
}

func (s settingsBlock) Has(name string) bool        { return s.block.has(name) }
func (s settingsBlock) Labels() (kind, name string) { return s.stated.Kind, s.stated.Name }
func (s settingsBlock) Errorf(name, format string, args ...any) {
	s.block.errorf(name, format, args...)
}
func (s settingsBlock) Warnf(name, format string, args ...any) { s.block.warnf(name, format, args...) }
