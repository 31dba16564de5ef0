package topologies

import (
	"embed"
	"strings"
)

//go:embed examples/*.hcl
var exampleFiles embed.FS

// DefaultExample names the example to begin with.
const DefaultExample = "village"

// Example is a bundled, commented topology.
type Example struct {
	Name    string
	Summary string
	Source  string
}

// Examples returns the bundled topologies in order of name.
func Examples() []Example {
	// Reading what is embedded cannot fail.
	entries, _ := exampleFiles.ReadDir("examples")
	examples := make([]Example, len(entries))
	for i, entry := range entries {
		source, _ := exampleFiles.ReadFile("examples/" + entry.Name())
		firstLine, _, _ := strings.Cut(string(source), "\n")
		examples[i] = Example{strings.TrimSuffix(entry.Name(), ".hcl"), strings.TrimPrefix(firstLine, "# "), string(source)}
	}
	return examples
}
