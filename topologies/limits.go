package topologies

import (
	"time"

	"github.com/remplictl/rempli/internal/text/duration"
)

// The limits that docs/reference/topology.md states.
const (
	maxFileBytes = 8 << 20
	maxTokens    = 1_500_000 // words and signs
	maxNesting   = 64        // brackets, braces and quotes inside each other
	maxOperators = 1000      // in one expression
	maxNameBytes = 200
	maxDevices   = 5_000_000
	maxSegments  = 500_000
	maxStations  = 16_384     // of one segment
	maxLinks     = 4_000_000  // that link and span blocks make, in all
	maxSelected  = 50_000_000 // names that globs look at, in all
	maxPDUBytes  = 32 << 20
	maxRepeats   = 1_000_000_000

	stepsPerInstance = 2000 // of the budget, given back for each evaluation that uses count.index

	maxDuration = duration.Max
	day         = 24 * time.Hour
)

// format is the version of the language.
const format = 1
