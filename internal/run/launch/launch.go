// Package launch holds what the library's options set. It is a package so that
// the commands, which stand on the library, can set what that does not export.
//
// It imports the plan and the engine.
package launch

import (
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/engine"
)

// Options say how a topology is loaded, run and stored.
type Options struct {
	Vars     map[string]string
	Seed     *uint64
	Duration *time.Duration
	Parts    plan.Parts
	Engine   engine.Options

	// The rest is for the commands alone.
	Source  []byte   // the text of the file, if that has been read already
	Endless bool     // allow a duration of 0
	Replace bool     // remove an earlier run from the results folder
	Files   []string // globs for what else goes into that folder
}

// holder points to the library's own, unexported type, which embeds Options.
type holder[T any] interface {
	*T
	self() *Options
}

func (o *Options) self() *Options { return o }

// Option makes an option of the library from a function that may set anything.
func Option[F ~func(P), P holder[T], T any](set func(*Options)) F {
	return func(held P) { set(held.self()) }
}

// Apply returns what the library's options set.
func Apply[F ~func(P), P holder[T], T any](with []F) *Options {
	held := P(new(T))
	held.self().Vars = map[string]string{}
	for _, option := range with {
		option(held)
	}
	return held.self()
}
