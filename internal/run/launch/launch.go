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
