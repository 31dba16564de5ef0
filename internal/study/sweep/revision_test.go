package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

func TestARunOfAnotherRevisionIsNotReused(t *testing.T) {
	b := newBench(t)
	path := filepath.Join(b.folder, b.sweep(t, "v1", 4).Runs[0].File)
	other := fmt.Sprintf(`{"format": 1, "fingerprint": "f", "model_revision": %d}`, result.ModelRevision+1)
	if err := os.WriteFile(path, []byte(other), 0o666); err != nil {
		t.Fatal(err)
	}
	b.sweep(t, "v1", 1)
}

func TestOnlyASummaryOfAnotherRevisionIsSetAside(t *testing.T) {
	b := newBench(t)
	folder, other := &output.Folder{Path: b.folder}, result.ModelRevision+1
	s := b.sweep(t, "v1", 4)
	for _, step := range []struct {
		revision int
		mark     string
	}{{result.ModelRevision, ""}, {other, fmt.Sprint("revision-", other)}, {other, fmt.Sprint("revision-", other, "-2")}} {
		s.ModelRevision = step.revision
		if err := s.Save(folder); err != nil {
			t.Fatal(err)
		}
		var want []string
		if step.mark != "" {
			want = []string{"sweep." + step.mark + ".csv", "runs." + step.mark + ".csv", "sweep." + step.mark + ".json"}
		}
		revision, kept, err := SetAside(folder, "absent.html")
		if err != nil || revision != step.revision || !slices.Equal(kept, want) {
			t.Errorf("revision %d kept as %v (%v), want %+v", revision, kept, err, step)
		}
	}
}

func TestStatedRevision(t *testing.T) {
	for text, want := range map[string]int{
		`{"format": 1, "model_revision": 7, "points": []}`:                                      7,
		`{"variables": [{"model_revision": 3}], "points": [], "runs": [{"model_revision": 4}]}`: 0,
		`{"model_revision": "two"}`:                                                             0,
		`{"format": [1, `:                                                                       0,
		``:                                                                                      0,
	} {
		if got := statedRevision(strings.NewReader(text)); got != want {
			t.Errorf("%s states %d, want %d", text, got, want)
		}
	}
}

func TestLaterFiguresComeLast(t *testing.T) {
	want := []string{"network.logged_in", "segments.a.counters.moves", "traffic.a.b.offered", "network.later", "segments.a.counters.later", "traffic.a.b.later"}
	if got := inColumnOrder(slices.Sorted(slices.Values(want))); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
