package trace

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/remplictl/rempli/actors/link"
)

const (
	maxDataBytes = 256 // of a message; frames are kept whole
	maxDepth     = 3   // of structs within a message
)

// shape is where a type of message keeps what a trace shows of it. Reflection
// spares the protocols any knowledge of traces.
type shape struct {
	name        string
	label, data []int // paths of fields, or nil
	fields      []leaf
}

type leaf struct {
	name string
	path []int
	read func(reflect.Value) any
}

var shapes sync.Map // reflect.Type to *shape

func shapeOf(t reflect.Type) *shape {
	known, _ := shapes.Load(t)
	s, ok := known.(*shape)
	if ok {
		return s
	}
	inner := t
	if t.Kind() == reflect.Pointer {
		inner = t.Elem()
	}
	s = &shape{name: inner.Name()}
	if inner.Kind() == reflect.Struct {
		s.explore(inner, nil, true)
	}
	shapes.Store(t, s)
	return s
}

// explore flattens nested structs. Behind a pointer it looks only for a label.
func (s *shape) explore(t reflect.Type, above []int, shown bool) {
	if len(above) >= maxDepth {
		return
	}
	for field := range t.Fields() {
		path, kind := append(slices.Clone(above), field.Index[0]), field.Type.Kind()
		switch {
		case field.Type == reflect.TypeFor[link.Label]():
			if s.label == nil || len(path) < len(s.label) {
				s.label = path
			}
		case kind == reflect.Struct:
			s.explore(field.Type, path, shown)
		case kind == reflect.Pointer && field.IsExported() && field.Type.Elem().Kind() == reflect.Struct:
			s.explore(field.Type.Elem(), path, false)
		case !shown:
		case kind == reflect.Slice && field.Type.Elem().Kind() == reflect.Uint8:
			if s.data == nil {
				s.data = path
			}
		default:
			name := snakeCase(field.Name)
			if read := readerOf(field.Type); read != nil && !slices.ContainsFunc(s.fields, func(l leaf) bool { return l.name == name }) {
				s.fields = append(s.fields, leaf{name, path, read})
			}
		}
	}
}

func snakeCase(name string) string {
	var words strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			words.WriteByte('_')
		}
		words.WriteRune(unicode.ToLower(r))
	}
	return words.String()
}

// readerOf returns nil for a type that a trace leaves out. A reader returns nil for a value that it does.
func readerOf(t reflect.Type) func(reflect.Value) any {
	var read func(reflect.Value) any
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[link.Priority]():
		// Its zero has a meaning.
		return func(v reflect.Value) any { return link.Priority(v.Uint() % link.Priorities).String() }
	case t == reflect.TypeFor[time.Duration]():
		read = func(v reflect.Value) any { return time.Duration(v.Int()).String() }
	case zero.CanUint() && t.Implements(reflect.TypeFor[fmt.Stringer]()):
		read = func(v reflect.Value) any { return fmt.Sprint(reflect.ValueOf(v.Uint()).Convert(t)) }
	case zero.CanUint():
		read = func(v reflect.Value) any { return v.Uint() }
	case zero.CanInt():
		read = func(v reflect.Value) any { return v.Int() }
	case zero.CanFloat():
		read = func(v reflect.Value) any { return v.Float() }
	case t.Kind() == reflect.Bool:
		read = func(reflect.Value) any { return true }
	case t.Kind() == reflect.String:
		read = func(v reflect.Value) any { return v.String() }
	default:
		return nil
	}
	return func(v reflect.Value) any {
		if v.IsZero() {
			return nil
		}
		return read(v)
	}
}

func (s *shape) describe(message reflect.Value, r *Record) {
	r.Type = s.name
	if message = reflect.Indirect(message); message.Kind() != reflect.Struct {
		return
	}
	if label, err := message.FieldByIndexErr(s.label); s.label != nil && err == nil {
		r.Label = link.Label{Application: uint32(label.Field(0).Uint()), Tag: label.Field(1).Uint()}
	}
	if s.data != nil {
		data := message.FieldByIndex(s.data).Bytes()
		r.Data, r.Size = append(r.Data, data[:min(len(data), maxDataBytes)]...), len(data)
	}
	for _, field := range s.fields {
		if value := field.read(message.FieldByIndex(field.path)); value != nil {
			r.Fields = append(r.Fields, Field{field.name, value})
		}
	}
}
