// Package suggest finds the name that a mistyped one was meant to be.
//
// It imports nothing else from this module.
package suggest

import (
	"strings"

	"github.com/agext/levenshtein"
)

// MaxCandidates keeps the search quick among a million device names.
const MaxCandidates = 50_000

// Nearest returns the candidate most like word, if any is alike enough.
func Nearest(word string, candidates []string) (nearest string, found bool) {
	word = strings.ToLower(word)
	best := min(3, 1+len(word)/3) + 1
	for _, candidate := range candidates[:min(len(candidates), MaxCandidates)] {
		lower := strings.ToLower(candidate)
		distance := max(len(word)-len(lower), len(lower)-len(word))
		switch {
		case len(word) > 2 && distance > 0 && strings.HasPrefix(lower, word):
			distance = min(distance, 2)
		case distance < best:
			distance = levenshtein.Distance(word, lower, nil)
		}
		if distance < best && distance < max(len(word), len(lower)) {
			nearest, best, found = candidate, distance, true
		}
	}
	return nearest, found
}
