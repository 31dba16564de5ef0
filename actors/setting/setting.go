package setting

import (
	"time"

	"github.com/remplictl/rempli/medium"
)

// Block is a block of a topology. A function that is given one is called several
// times, also in other processes and on blocks that state nothing. So it must
// depend on nothing else, and read every setting that it knows before it gives
// up: what it has not asked for is reported as unknown.
type Block interface {
	// Read stores each setting that the block states, and reports whether it
	// states all of them rightly. It reports a wrong one itself, and keeps the default.
	Read(settings ...Setting) bool
	// Has reports whether the block states a setting, rightly or wrongly.
	Has(name string) bool
	// Blocks returns the nested blocks of a type. Each has a name, and before
	// that one of the kinds, if any are given.
	Blocks(blockType string, kinds ...string) []Block
	// Labels returns those of a nested block.
	Labels() (kind, name string)
	// Stations are those of the segment, masters first. There are none when a
	// block is only being checked, or belongs to no segment.
	Stations() []medium.Station
	// Errorf reports a mistake at a setting, or with "" at the block.
	Errorf(name, format string, args ...any)
	// Warnf is Errorf for what can run but is probably not meant.
	Warnf(name, format string, args ...any)
}

// Setting is one attribute of a block. The functions below make them.
type Setting struct {
	Name string
	Help string // one line
	Form Form
	// Value points to the variable, which holds the default until it is read.
	Value       any
	Least, Most any      // of numbers and durations, in their type
	Options     []string // of a choice
	Repeat      int      // how often a single number counts, where it may stand for a list
	Required    bool
	// DefaultWords and RangeWords stand in the manual where the figures say too little.
	DefaultWords, RangeWords string
}

// Form is what a setting is written as.
type Form uint8

// The forms.
const (
	FormNumber Form = iota
	FormNumbers
	FormFlag
	FormText
	FormStations
)

// Number is a whole number, a fraction or a duration within a range.
func Number[T int | float64 | time.Duration](name string, value *T, least, most T, help string) Setting {
	return Setting{Name: name, Help: help, Form: FormNumber, Value: value, Least: least, Most: most}
}

// Numbers is a list of numbers within a range.
func Numbers[T int | float64](name string, value *[]T, least, most T, help string) Setting {
	return Setting{Name: name, Help: help, Form: FormNumbers, Value: value, Least: least, Most: most}
}

// Flag is true or false.
func Flag(name string, value *bool, help string) Setting {
	return Setting{Name: name, Help: help, Form: FormFlag, Value: value}
}

// Text is one of the options, or any text if there are none.
func Text(name string, value *string, options []string, help string) Setting {
	return Setting{Name: name, Help: help, Form: FormText, Value: value, Options: options}
}

// Stations is names or globs, which become indices into [Block.Stations].
func Stations(name string, value *[]int, help string) Setting {
	return Setting{Name: name, Help: help, Form: FormStations, Value: value}
}

// Needed makes it a mistake to leave the setting out.
func (s Setting) Needed() Setting {
	s.Required = true
	return s
}

// Otherwise says in words what the default is.
func (s Setting) Otherwise(words string) Setting {
	s.DefaultWords = words
	return s
}

// Within says in words what the range is.
func (s Setting) Within(words string) Setting {
	s.RangeWords = words
	return s
}
