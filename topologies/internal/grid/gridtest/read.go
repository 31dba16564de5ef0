package gridtest

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Files are contents by name.
type Files map[string]string

// Write puts the files in a new folder, and gives the folder's path, or the file's if there is one.
func (files Files) Write(t testing.TB) string {
	t.Helper()
	folder, last := t.TempDir(), ""
	for name, content := range files {
		last = filepath.Join(folder, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(last), 0o755), os.WriteFile(last, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	if len(files) == 1 {
		return last
	}
	return folder
}

// Read has the format recognise and read the files.
func (files Files) Read(t testing.TB, format grid.Format, options grid.ReadOptions) (*grid.Network, error) {
	t.Helper()
	return grid.Read(files.Write(t), []grid.Format{format}, "", options)
}

// Want reads the files, and fails unless [Fed] gives want and the notes hold each of notes.
func (files Files) Want(t *testing.T, format grid.Format, options grid.ReadOptions, want string, notes ...string) *grid.Network {
	t.Helper()
	n, err := files.Read(t, format, options)
	if err != nil {
		t.Fatal(err)
	}
	if got := Fed(n); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for _, note := range notes {
		if !strings.Contains(strings.Join(n.Notes, "\n"), note) {
			t.Errorf("the notes %q lack %q", n.Notes, note)
		}
	}
	if len(notes) == 0 && len(n.Notes) > 0 {
		t.Errorf("there are notes: %q", n.Notes)
	}
	return n
}

// Fed is [Network] after the sources, each as bus@kV>.
func Fed(n *grid.Network) string {
	text := ""
	for _, source := range n.Sources {
		text += fmt.Sprintf("%s@%.4g> ", n.Buses[source.Bus].ID, source.KV)
	}
	return text + Network(n)
}

// Conductor lists a line's type, laying, mm², r, x, c and phases.
func Conductor(line grid.Line) string {
	return fmt.Sprintf("%s %s %g r=%.3g x=%.3g c=%.3g %03b", line.Type, line.Laying, line.MM2, line.ROhmPerKM, line.XOhmPerKM, line.CNFPerKM, line.Phases)
}

// CheckRead fails unless the format refuses the input by its path, or gives a network that keeps the plain grid's rules.
func CheckRead(t *testing.T, format grid.Format, in *grid.Input) {
	t.Helper()
	format.Recognise(in)
	n, err := format.Read(in, grid.ReadOptions{})
	if err != nil {
		if !strings.Contains(err.Error(), in.Path) {
			t.Fatalf("the error names no file: %v", err)
		}
		return
	}
	for _, line := range n.Lines {
		if !(line.KM >= 0 && line.KM <= grid.MaxLineKM) {
			t.Fatalf("%s is %g km long", line.ID, line.KM)
		}
	}
	for _, source := range n.Sources {
		if !(source.KV > 0) {
			t.Fatalf("%s is at %g kV", source.ID, source.KV)
		}
	}
	for _, transformer := range n.Transformers {
		for _, w := range transformer.Windings {
			if !(w.KV > 0) {
				t.Fatalf("%s has a winding at %g kV", transformer.ID, w.KV)
			}
		}
	}
	n.Summary()
	CheckImport(t, n, Options)
}

// Fuzz runs [CheckRead] on one file.
func Fuzz(f *testing.F, format grid.Format, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) { CheckRead(t, format, grid.Memory("fuzzed", content)) })
}
