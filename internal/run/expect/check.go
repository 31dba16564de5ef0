package expect

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// reasons are the keys that the failures of a traffic block can have.
var reasons = []string{"no_route", "too_large", "queue_full", "refused", "timeout", "link_lost", "restarted", "garbled", "lost", "source_down", "deadline"}

// closedRoots are the fields of a result that are not known when conditions are judged.
var closedRoots = map[string]string{
	"engine":       "engine differs from one run to the next, so a condition cannot use it.",
	"expectations": "a condition cannot use other expectations.",
}

var nouns = map[string]string{"traffic": "traffic", "segments": "segment", "devices": "device", "faults": "fault", "failures": "reason of failure"}

// Mistake is something wrong with a condition.
type Mistake struct {
	From, To int // in bytes of the condition
	Text     string
	// Word, if set, is a name that should have been one of Known.
	Word  string
	Known []string
}

// Checker finds the mistakes in the conditions of one plan.
type Checker struct {
	plan *plan.Plan
	// blank has the plan's names. Those of the devices are filled in only when needed.
	blank result.Result
}

// NewChecker takes a plan that has all but its expectations.
func NewChecker(p *plan.Plan) *Checker {
	k := &Checker{plan: p, blank: result.Result{
		Traffic: map[string]*result.Traffic{}, Segments: map[string]*result.Segment{}, Faults: map[string]*result.Fault{},
	}}
	traffic, segment, fault := &result.Traffic{}, &result.Segment{}, &result.Fault{}
	for i := range p.Traffic {
		k.blank.Traffic[p.Traffic[i].Name] = traffic
	}
	for i := range p.Segments {
		k.blank.Segments[p.Segments[i].Name] = segment
	}
	for i := range p.Faults {
		k.blank.Faults[p.Faults[i].Name] = fault
	}
	return k
}

func (k *Checker) nameDevices() {
	k.blank.Devices = make(map[string]*result.Device, len(k.plan.Devices))
	device := &result.Device{}
	for i := range k.plan.Devices {
		k.blank.Devices[k.plan.Devices[i].Name] = device
	}
}

// Check finds unknown names, wrong types, and a condition that is neither true nor false.
func (k *Checker) Check(text string) (mistakes []Mistake) {
	c, found := parse(text)
	if found.HasErrors() {
		return c.relay(text, found)
	}
	if c.follows["devices"] != nil && k.blank.Devices == nil {
		k.nameDevices()
	}
	for _, reference := range c.references {
		if m := k.checkPath(reference, slices.ContainsFunc(c.guarded, reference.SourceRange().Overlaps)); m != nil {
			mistakes = append(mistakes, *m)
		}
	}
	if mistakes != nil {
		return mistakes
	}
	value, found := c.evaluate(c.scope(&k.blank, true))
	switch t := value.Type(); {
	case found.HasErrors():
		return c.relay(text, found)
	case t != cty.Bool && t != cty.DynamicPseudoType, value.IsNull():
		return []Mistake{{To: len(text), Text: fmt.Sprintf("the condition must be true or false, and this is %s. Write a comparison without quotes, such as traffic.reads.failed == 0.", describeType(value))}}
	}
	return nil
}

func describeType(value cty.Value) string {
	switch t := value.Type(); {
	case value.IsNull():
		return "null"
	case t.IsPrimitiveType():
		return "a " + t.FriendlyName()
	}
	return "a collection"
}

// mistakeAt allows for the bracket that parse puts first.
func mistakeAt(at hcl.Range, text, word string, known []string) *Mistake {
	return &Mistake{max(at.Start.Byte-1, 0), max(at.End.Byte-1, 0), text, word, known}
}

// checkPath follows a reference through the blank result.
func (k *Checker) checkPath(reference hcl.Traversal, guarded bool) *Mistake {
	path, v := names(reference), reflect.ValueOf(k.blank)
	if why := closedRoots[path[0]]; why != "" {
		return mistakeAt(reference.SourceRange(), why, "", nil)
	}
	for i, name := range path {
		at, owner := reference[i].SourceRange(), "the result"
		if i > 0 {
			owner = strings.Join(path[:i], ".")
		}
		switch v = reflect.Indirect(v); v.Kind() {
		case reflect.Struct:
			fields := shapeOf(v.Type())
			if !slices.Contains(fields, name) {
				return mistakeAt(at, fmt.Sprintf("%s has no field %.200q.", owner, name), name, fields)
			}
			v = v.Field(slices.Index(fields, name))
		case reflect.Map:
			if known, exists := k.keys(v, path[i-1], name); !exists && !guarded {
				return mistakeAt(at, fmt.Sprintf("there is no %s named %.200q.", cmp.Or(nouns[path[i-1]], "actor"), name), name, known)
			}
			element := v.Type().Elem()
			if element.Kind() == reflect.Pointer {
				element = element.Elem()
			}
			v = reflect.Zero(element)
		default:
			return mistakeAt(at, fmt.Sprintf("%s has no fields.", owner), "", nil)
		}
	}
	return nil
}

// keys says whether a map can have a key, and if not, which it can.
func (k *Checker) keys(v reflect.Value, field, key string) (known []string, exists bool) {
	switch {
	case field == "failures":
		known = reasons
	case field == "actor_restarts":
		known = append(plan.Bridge.Components(), plan.DLMSComponent)
		for i := range k.plan.Applications {
			known = append(known, k.plan.Applications[i].Name)
		}
	case v.IsNil() || v.MapIndex(reflect.ValueOf(key)).IsValid(): // a link layer's own are not known yet
		return nil, true
	default:
		for _, name := range v.MapKeys() {
			known = append(known, name.String())
		}
		slices.Sort(known)
	}
	return known, slices.Contains(known, key)
}

// relay passes on what HCL has found, with help for a mistyped field inside a loop.
func (c *condition) relay(text string, found hcl.Diagnostics) (mistakes []Mistake) {
	for _, d := range found {
		m := Mistake{To: len(text), Text: plain(d)}
		if d.Subject != nil {
			m = *mistakeAt(*d.Subject, m.Text, "", nil)
		}
		if c != nil && d.Summary == "Unsupported attribute" {
			m.Word, m.Known = strings.TrimPrefix(string(d.Subject.SliceBytes(c.source)), "."), allFields()
		}
		if !slices.ContainsFunc(mistakes, func(other Mistake) bool { return other.From == m.From }) {
			mistakes = append(mistakes, m)
		}
	}
	return mistakes
}

func plain(d *hcl.Diagnostic) string {
	detail, _, _ := strings.Cut(d.Detail, "\ngoroutine ")
	return fmt.Sprintf("%s. %.300s", d.Summary, strings.Join(strings.Fields(detail), " "))
}

func allFields() []string {
	fields := map[string]bool{}
	for _, part := range []any{result.Traffic{}, result.Segment{}, result.Device{}, result.Fault{}, result.Distribution{}, result.Event{}} {
		for _, name := range shapeOf(reflect.TypeOf(part)) {
			fields[name] = true
		}
	}
	return slices.Sorted(maps.Keys(fields))
}
