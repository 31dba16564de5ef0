package diff

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/textfile"
)

const maxInputBytes = 1 << 30

// inputFolder begins the path of a file that a run has copied. Its name says only where the file came from.
var inputFolder = regexp.MustCompile(`"(inputs/[0-9a-f]{8})/`)

// Input is a grid, a matrix or a file of theirs that differs.
type Input struct {
	File   string `json:"file"`
	Change Change `json:"change"`
	Detail string `json:"detail"`
}

// inputFile is a file's content, as hashes.
type inputFile struct {
	whole uint64
	lines []uint64 // nil unless it is text
}

// inputsOf reads the copies that an attribute's value leads to, by their names. It is nil if that names none.
func (r *Run) inputsOf(value string) (files map[string]inputFile, err error) {
	for _, match := range inputFolder.FindAllStringSubmatch(value, -1) {
		if files == nil {
			files = map[string]inputFile{}
		}
		folder := filepath.Join(r.Folder, filepath.FromSlash(match[1]))
		err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			key := name
			for n := 2; has(files, key); n++ { // the files of a counted block may share a name
				key = fmt.Sprintf("%s (%d)", name, n)
			}
			files[key], err = readInput(filepath.Join(folder, filepath.FromSlash(name)))
			return err
		})
		if err != nil || len(files) == 0 {
			return nil, fmt.Errorf("%s cannot be read", folder)
		}
	}
	return files, nil
}

func has[V any](m map[string]V, key string) bool {
	_, found := m[key]
	return found
}

func readInput(path string) (f inputFile, err error) {
	raw, err := textfile.ReadRaw(path, maxInputBytes)
	if err != nil {
		return f, err
	}
	if text, err := textfile.Decode(raw); err == nil {
		raw = text
		for line := range bytes.Lines(text) {
			f.lines = append(f.lines, xxhash.Sum64(bytes.TrimSpace(line)))
		}
	}
	f.whole = xxhash.Sum64(raw)
	return f, nil
}

// compareInputs lists the differences of the files that two values name, and reports whether they name equal ones.
func (d *Diff) compareInputs(was, is string) (same bool) {
	a, errA := d.A.inputsOf(was)
	b, errB := d.B.inputsOf(is)
	for _, err := range []error{errA, errB} {
		if note := fmt.Sprintf("%v, so those input files cannot be compared.", err); err != nil && !slices.Contains(d.unknown, note) {
			d.unknown = append(d.unknown, note)
		}
	}
	if a == nil || b == nil {
		return false
	}
	add := func(in Input) {
		if !slices.Contains(d.Inputs, in) {
			d.Inputs = append(d.Inputs, in)
		}
	}
	if len(a) == 1 && len(b) == 1 { // it may have been renamed
		nameA, nameB := slices.Collect(maps.Keys(a))[0], slices.Collect(maps.Keys(b))[0]
		if same = a[nameA].whole == b[nameB].whole; !same {
			add(Input{nameB, Changed, changedLines(a[nameA], b[nameB])})
		}
		return same
	}
	same = true
	for _, name := range output.NamesIn(a, b) {
		switch change := changeOf(has(a, name), has(b, name)); {
		case change != Changed:
			add(Input{name, change, ""})
		case a[name].whole != b[name].whole:
			add(Input{name, change, changedLines(a[name], b[name])})
		default:
			continue
		}
		same = false
	}
	return same && shown("", was) == shown("", is)
}

func changedLines(a, b inputFile) string {
	if a.lines == nil || b.lines == nil {
		return ""
	}
	surplus := map[uint64]int{}
	for _, line := range a.lines {
		surplus[line]++
	}
	added := 0
	for _, line := range b.lines {
		if surplus[line]--; surplus[line] < 0 {
			added++
		}
	}
	removed := len(a.lines) - len(b.lines) + added
	if added+removed == 0 {
		return "the same lines, in another order or spacing"
	}
	return fmt.Sprintf("%s only in A, %s only in B", output.Plural(removed, "line"), output.Count(added))
}
