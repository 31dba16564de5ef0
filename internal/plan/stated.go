package plan

import (
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// Stated is what a settings block states, as plain data. It travels and is
// hashed in place of what a part makes of it, which may be any Go value.
type Stated struct {
	Type, Kind, Name string // of a nested block
	Values           []StatedValue
	Blocks           []*Stated
}

// StatedValue is one setting, with its value as msgpack.
type StatedValue struct {
	Name  string
	Value []byte
}

// Keep notes a setting that has been read.
func (s *Stated) Keep(read setting.Setting) {
	value, err := msgpack.Marshal(read.Value)
	if err != nil {
		panic(fmt.Errorf("encoding the setting %s: %w", read.Name, err))
	}
	s.Values = append(s.Values, StatedValue{read.Name, value})
}

// Again returns a block that states the same.
func (s *Stated) Again(stations []medium.Station) setting.Block { return restated{s, stations} }

type restated struct {
	stated   *Stated
	stations []medium.Station
}

func (r restated) index(name string) int {
	return slices.IndexFunc(r.stated.Values, func(v StatedValue) bool { return v.Name == name })
}

func (r restated) Read(settings ...setting.Setting) bool {
	all := true
	for _, s := range settings {
		at := r.index(s.Name)
		if at < 0 {
			all = false
		} else if err := msgpack.Unmarshal(r.stated.Values[at].Value, s.Value); err != nil {
			panic(fmt.Errorf("decoding the setting %s: %w", s.Name, err))
		}
	}
	return all
}

func (r restated) Blocks(blockType string, _ ...string) (found []setting.Block) {
	for _, child := range r.stated.Blocks {
		if child.Type == blockType {
			found = append(found, restated{child, r.stations})
		}
	}
	return found
}

func (r restated) Has(name string) bool        { return r.index(name) >= 0 }
func (r restated) Labels() (kind, name string) { return r.stated.Kind, r.stated.Name }
func (r restated) Stations() []medium.Station  { return r.stations }

// The block has been checked already.
func (restated) Errorf(string, string, ...any) {}
func (restated) Warnf(string, string, ...any)  {}
