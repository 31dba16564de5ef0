package topologies

import (
	"embed"
	"path"
	"strings"
)

//go:embed examples
var exampleFiles embed.FS

// DefaultExample names the example to begin with.
const DefaultExample = "village"

// Example is a bundled, commented topology.
type Example struct {
	Name    string
	Summary string
	Source  string
	Files   map[string]string // that it reads, by name; they belong beside it
}

// Examples returns the bundled topologies in order of name.
func Examples() []Example {
	// Reading what is embedded cannot fail.
	entries, _ := exampleFiles.ReadDir("examples")
	var examples []Example
	companions := map[string]map[string]string{}
	for _, entry := range entries {
		text, _ := exampleFiles.ReadFile("examples/" + entry.Name())
		name := strings.TrimSuffix(entry.Name(), path.Ext(entry.Name()))
		if companions[name] == nil {
			companions[name] = map[string]string{}
		}
		if path.Ext(entry.Name()) != ".hcl" {
			companions[name][entry.Name()] = string(text)
			continue
		}
		firstLine, _, _ := strings.Cut(string(text), "\n")
		examples = append(examples, Example{name, strings.TrimPrefix(firstLine, "# "), string(text), companions[name]})
	}
	return examples
}
