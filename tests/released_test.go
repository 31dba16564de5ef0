package tests

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/internal/result"
)

// succeed runs remplictl, and returns what it printed on stdout and stderr.
func succeed(t *testing.T, args ...string) (string, string) {
	t.Helper()
	var notes strings.Builder
	command := exec.Command(remplictlBinary(t), args...)
	command.Stderr = &notes
	text, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", args, err, text, &notes)
	}
	return string(text), notes.String()
}

func contentOf(t *testing.T, path ...string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func decodeFile[T any](t *testing.T, path ...string) (value T) {
	t.Helper()
	if err := json.Unmarshal(contentOf(t, path...), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// missingFields lists the fields of a stored JSON value that today's lacks, or has with another type.
// With whole set, the values must be the same too.
func missingFields(path string, stored, today any, whole bool) (missing []string) {
	if stored != nil && today != nil && reflect.TypeOf(stored) != reflect.TypeOf(today) {
		return []string{path}
	}
	switch stored := stored.(type) {
	case map[string]any:
		fields, _ := today.(map[string]any)
		for name, value := range stored {
			if field, found := fields[name]; found {
				missing = append(missing, missingFields(path+"."+name, value, field, whole)...)
			} else if whole || !keyedByWhatHappened(path+"."+name) {
				missing = append(missing, path+"."+name)
			}
		}
	case []any:
		items, _ := today.([]any)
		if whole && len(items) != len(stored) {
			return []string{path}
		}
		for i := range min(len(stored), len(items)) {
			missing = append(missing, missingFields(path+"[]", stored[i], items[i], whole)...)
		}
	default:
		if whole && stored != today {
			return []string{path}
		}
	}
	return missing
}

// keyedByWhatHappened reports whether a run has a field only if something happened, which another model may not repeat.
func keyedByWhatHappened(path string) bool {
	return slices.ContainsFunc([]string{".failures.", ".counters", ".samples.", ".actor_restarts", ".note", ".parent", "[].peer", "[].detail"},
		func(part string) bool { return strings.Contains(path, part) })
}

func expectFieldsAndColumnsKept(t *testing.T, stored, today, summary string) {
	t.Helper()
	if missing := missingFields(summary, decodeFile[any](t, stored, summary), decodeFile[any](t, today, summary), false); len(missing) > 0 {
		t.Errorf("these fields are gone or of another type: %v", missing)
	}
	tables, _ := filepath.Glob(filepath.Join(stored, "*.csv"))
	for _, table := range tables {
		want, _, _ := strings.Cut(string(contentOf(t, table)), "\n")
		got, _, _ := strings.Cut(string(contentOf(t, today, filepath.Base(table))), "\n")
		// runs.csv has a column only for a figure that some run gave.
		columns := strings.Split(got, ",")
		kept := slices.DeleteFunc(strings.Split(want, ","), func(name string) bool { return keyedByWhatHappened(name) && !slices.Contains(columns, name) })
		columns = slices.DeleteFunc(columns, func(name string) bool { return keyedByWhatHappened(name) && !slices.Contains(kept, name) })
		if !slices.Equal(kept, columns[:min(len(kept), len(columns))]) {
			t.Errorf("%s begins with\n%s\nwant\n%s", filepath.Base(table), got, want)
		}
	}
}

func TestReleasedResultsAreReadWhole(t *testing.T) {
	paths, _ := filepath.Glob(releasedFolder + "/*/result.json")
	runs, _ := filepath.Glob(releasedFolder + "/sweep/runs/*.json")
	if paths = append(paths, runs...); len(paths) != 7 {
		t.Fatal(paths)
	}
	for _, path := range paths {
		r := decodeFile[rempli.Result](t, path)
		var again any
		if text, err := json.Marshal(r); err != nil || json.Unmarshal(text, &again) != nil {
			t.Fatal(err)
		}
		if lost := missingFields("", decodeFile[any](t, path), again, true); len(lost) > 0 || !r.Passed() || result.StoredRevision(r.ModelRevision) != 1 {
			t.Errorf("%s: passed %v at revision %d, and lost %v", path, r.Passed(), r.ModelRevision, lost)
		}
	}
}

func TestReleasedTopologiesRun(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{"traced": nil, "valley": nil, "live": {"--duration", "6m"}} {
		stored, today := filepath.Join(releasedFolder, name), t.TempDir()
		succeed(t, append([]string{"up", filepath.Join(stored, "resolved.hcl"), "--out", today, "--threads", "1"}, args...)...)
		was, is := decodeFile[rempli.Result](t, stored, "result.json"), decodeFile[rempli.Result](t, today, "result.json")
		if is.Counts != was.Counts || is.Traffic["reads"].Delivered == 0 {
			t.Errorf("%s has %+v and %+v, and had %+v", name, is.Counts, is.Traffic["reads"], was.Counts)
		}
		if name != "live" {
			expectFieldsAndColumnsKept(t, stored, today, "result.json")
		}
	}
}

func TestReleasedTracePrintsEveryRecord(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{nil, {"--json"}} {
		text, notes := succeed(t, append([]string{"trace", releasedFolder + "/traced"}, args...)...)
		if lines := strings.Count(text, "\n"); lines != 5811 || notes != "" {
			t.Errorf("%v: %d records\n%s", args, lines, notes)
		}
	}
}

func TestReleasedRecordingReplays(t *testing.T) {
	t.Parallel()
	stored, today := releasedFolder+"/live", t.TempDir()
	text, _ := succeed(t, "replay", stored, "--out", today)
	want := "Replayed 3 inputs to the same fingerprint"
	if result.ModelRevision != 1 {
		want = fmt.Sprintf("Replayed 3 inputs. The recording is of model revision 1 and this remplictl has revision %d, so fingerprints cannot be compared.", result.ModelRevision)
	}
	if !strings.Contains(text, want) {
		t.Errorf("no %q in\n%s", want, text)
	}
	expectFieldsAndColumnsKept(t, stored, today, "result.json")
}

func TestReleasedSweepIsSweptIntoWithoutLoss(t *testing.T) {
	t.Parallel()
	stored, today := releasedFolder+"/sweep", filepath.Join(t.TempDir(), "sweep")
	if err := os.CopyFS(today, os.DirFS(stored)); err != nil {
		t.Fatal(err)
	}
	succeed(t, "sweep", releasedFolder+"/valley/resolved.hcl", "--var", "budget_db=40,45", "--seeds", "2", "--duration", "12m", "--out", today, "--threads", "1")
	expectFieldsAndColumnsKept(t, stored, today, "sweep.json")
	summary := decodeFile[struct {
		Reused int
		Runs   []rempli.Result
	}](t, today, "sweep.json")
	if summary.Reused > 0 || len(summary.Runs) != 4 || slices.ContainsFunc(summary.Runs, func(r rempli.Result) bool { return r.ModelRevision != result.ModelRevision }) {
		t.Errorf("%d of %d runs are not this model's", summary.Reused, len(summary.Runs))
	}
	err := fs.WalkDir(os.DirFS(stored), ".", func(name string, entry fs.DirEntry, err error) error {
		isSummary := !strings.HasPrefix(name, "runs/")
		if err != nil || entry.IsDir() || isSummary && result.ModelRevision == 1 {
			return err
		}
		kept := name
		if isSummary {
			kept = strings.Replace(name, ".", ".revision-1.", 1)
		}
		if !bytes.Equal(contentOf(t, stored, name), contentOf(t, today, kept)) {
			t.Errorf("%s is not kept as %s", name, kept)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
