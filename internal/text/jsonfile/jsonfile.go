// Package jsonfile walks a large JSON text one element at a time, so that memory stays
// in proportion and each element has a line for its errors.
//
// It imports nothing else from this module.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// The limits that docs/reference/grid-formats.md states.
const (
	MaxElements     = 2_000_000 // of a list
	MaxElementBytes = 8 << 20
)

// Place is a line of a file.
type Place struct {
	File string
	Line int
}

// Errorf makes an error that names the place.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", p.File, p.Line, fmt.Errorf(format, args...))
}

// Stream is a position in a text. Its errors name the file and the line.
type Stream struct {
	text    []byte
	decoder *json.Decoder
	place   Place
	counted int // bytes whose lines are in place
	raw     json.RawMessage
}

// New takes UTF-8, in which NaN and Infinity count as null.
func New(name string, text []byte) *Stream {
	if bytes.Contains(text, []byte("NaN")) || bytes.Contains(text, []byte("Infinity")) {
		text = WithoutNaN(text)
	}
	return &Stream{text: text, decoder: json.NewDecoder(bytes.NewReader(text)), place: Place{name, 1}}
}

// Place is where the next value begins.
func (s *Stream) Place() Place {
	next := len(s.text) - len(bytes.TrimLeft(s.text[s.decoder.InputOffset():], " \t\r\n,:"))
	if next > s.counted {
		s.place.Line, s.counted = s.place.Line+bytes.Count(s.text[s.counted:next], []byte("\n")), next
	}
	return s.place
}

// More reports whether another value follows.
func (s *Stream) More() bool {
	return len(bytes.TrimLeft(s.text[s.decoder.InputOffset():], " \t\r\n")) > 0
}

// broken finds the line by a second pass, since a decoder's own offsets leave out what Token has read.
func (s *Stream) broken(err error) error {
	at := s.Place()
	if syntax, ok := errors.AsType[*json.SyntaxError](json.NewDecoder(bytes.NewReader(s.text[s.counted:])).Decode(new(ignored))); ok {
		at.Line += bytes.Count(s.text[s.counted:][:max(syntax.Offset-1, 0)], []byte("\n"))
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return at.Errorf("this is not whole, valid JSON (%w); export the file again", err)
}

type ignored struct{}

func (*ignored) UnmarshalJSON([]byte) error { return nil }

// within calls next while the object or list has more. It takes null for one that is empty.
func (s *Stream) within(opening json.Delim, next func() error) error {
	at := s.Place()
	switch token, err := s.decoder.Token(); {
	case err != nil:
		return s.broken(err)
	case token == nil:
		return nil
	case token != opening:
		return at.Errorf("%v is expected here, not %.40v; export the file again", opening, token)
	}
	for s.decoder.More() {
		if err := next(); err != nil {
			return err
		}
	}
	if _, err := s.decoder.Token(); err != nil {
		return s.broken(err)
	}
	return nil
}

// Object visits each member, whose value visit must read or skip.
func (s *Stream) Object(visit func(key string) error) error {
	return s.within('{', func() error {
		token, err := s.decoder.Token()
		if err != nil {
			return s.broken(err)
		}
		key, _ := token.(string) // the decoder allows nothing else here
		return visit(key)
	})
}

// Each decodes the elements of a list in turn.
func Each[T any](s *Stream, visit func(at Place, element T) error) error {
	count := 0
	return s.within('[', func() error {
		at := s.Place()
		if count++; count > MaxElements {
			return at.Errorf("this list has more than the limit of %d elements; export a part", MaxElements)
		}
		var element T
		if err := s.Decode(&element); err != nil {
			return err
		}
		return visit(at, element)
	})
}

// Decode reads the next value.
func (s *Stream) Decode(into any) error {
	at := s.Place()
	if err := s.decoder.Decode(&s.raw); err != nil {
		return s.broken(err)
	}
	if len(s.raw) > MaxElementBytes {
		return at.Errorf("this element is larger than the limit of %d MiB; simplify it", MaxElementBytes>>20)
	}
	err := json.Unmarshal(s.raw, into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return at.Errorf("%s must not be a JSON %.40s; correct it, or export the file again", strings.TrimSpace("the value "+mismatch.Field), mismatch.Value)
	} else if err != nil {
		return at.Errorf("%w", err)
	}
	return nil
}

// Skip passes over the next value, of any size.
func (s *Stream) Skip() error {
	if err := s.decoder.Decode(new(ignored)); err != nil {
		return s.broken(err)
	}
	return nil
}

// Text is a string without its quotes, "" for null, and any other value as it is written.
type Text string

// UnmarshalJSON takes any value.
func (t *Text) UnmarshalJSON(raw []byte) error {
	switch raw[0] {
	case '"':
		return json.Unmarshal(raw, (*string)(t))
	case 'n':
		*t = ""
	default:
		*t = Text(raw)
	}
	return nil
}

// WithoutNaN writes null for the NaN and Infinity that Python leaves in JSON.
func WithoutNaN(text []byte) []byte {
	words := [][]byte{[]byte("NaN"), []byte("Infinity"), []byte("-Infinity")}
	clean, inString := make([]byte, 0, len(text)), false
next:
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\' && i+1 < len(text):
			clean = append(clean, c)
			i++
		case !inString && (c == 'N' || c == 'I' || c == '-'):
			for _, word := range words {
				if bytes.HasPrefix(text[i:], word) {
					clean, i = append(clean, "null"...), i+len(word)-1
					continue next
				}
			}
		}
		clean = append(clean, text[i])
	}
	return clean
}
