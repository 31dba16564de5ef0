package topologies

import (
	"fmt"
	"strings"

	"github.com/remplictl/rempli/internal/text/suggest"
)

// hint prints as ` Did you mean "x"?`, or else lists the known names if they
// are few. The search runs only if the message is kept.
type hint struct {
	word  string
	known []string
}

func (h hint) String() string {
	const maxListed = 16
	if nearest, ok := suggest.Nearest(h.word, h.known); ok {
		return fmt.Sprintf(" Did you mean %q?", nearest)
	}
	switch {
	case len(h.known) == 0:
		return ""
	case len(h.known) > maxListed:
		return fmt.Sprintf(" Known: %s and %d more.", strings.Join(h.known[:maxListed/2], ", "), len(h.known)-maxListed/2)
	}
	return fmt.Sprintf(" Known: %s.", strings.Join(h.known, ", "))
}
