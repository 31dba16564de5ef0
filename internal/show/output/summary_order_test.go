package output

import (
	"fmt"
	"slices"
	"testing"

	"github.com/remplictl/rempli/internal/result"
)

func TestNeitherBusyNorBrokenSegmentsAreHidden(t *testing.T) {
	segments := map[string]*result.Segment{"z-backbone": {Utilisation: 0.8}, "z-dead": {Slaves: 9}, "z-quiet": {Utilisation: 0.05}}
	for i := range 2 * maxRows {
		segments[fmt.Sprint("idle-", i)], segments[fmt.Sprint("short-", i)] = &result.Segment{}, &result.Segment{Slaves: 1}
	}
	got := tellingFirst(segments)
	if len(got) != len(segments) || !slices.Equal(got[:3], []string{"z-dead", "z-backbone", "short-0"}) || got[2*maxRows+2] != "z-quiet" {
		t.Error(got)
	}
}
