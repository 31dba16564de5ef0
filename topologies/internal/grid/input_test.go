package grid_test

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/formats"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

// model is names and texts in turn.
var model = []string{
	"Feeder/run.dss", "new circuit.c a 0.4\nredirect PARTS\\lines\nnew load.h bus1=b",
	"Feeder/parts/Lines.dss", "new line.l a b length=5 units=m",
	"Feeder/readme.txt", "Nothing of the grid.",
	"__MACOSX/Feeder/._run.dss", "new circuit.junk",
}

func zipped(t testing.TB, files ...string) string {
	t.Helper()
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		member, err := w.Create(files[i])
		if err != nil {
			t.Fatal(err)
		}
		_, _ = member.Write([]byte(files[i+1]))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

// readFrom writes files into a new folder, and reads what is at a path in it.
func readFrom(t *testing.T, at string, files ...string) (*grid.Network, error) {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(folder, files[i])
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return grid.Read(filepath.Join(folder, at), formats.All, "", grid.ReadOptions{})
}

func TestAFileAFolderAndAZipReadAlike(t *testing.T) {
	for _, c := range []struct {
		at    string
		files []string
		kept  int
	}{
		{"Feeder/run.dss", model, 2},
		{"Feeder", model, 2},
		{".", model, 2},
		{"download", []string{"download", zipped(t, model...)}, 1},
		{"outer.zip", []string{"outer.zip", zipped(t, "inner.zip", zipped(t, model...))}, 1},
		{".", []string{"in a folder.zip", zipped(t, model...)}, 1},
	} {
		n, err := readFrom(t, c.at, c.files...)
		if err != nil || gridtest.Network(n) != "a-b:5 b*1" || n.Format != "opendss" || len(n.Files) != c.kept {
			t.Errorf("%s: got %+v, %v", c.at, n, err)
		}
	}
}

func TestInputsThatCannotBeReadSayWhy(t *testing.T) {
	whole := zipped(t, model...)
	for want, content := range map[string]string{
		"damaged or incomplete zip": whole[:len(whole)/2],
		"holds no files":            zipped(t, ".hidden", ""),
		"is empty":                  "",
		"in no grid format":         "Dear colleague,\nthe grid follows.",
		"more than one":             zipped(t, "a.dss", "new circuit.a", "b.dss", "new circuit.b"),
		"times its size":            zipped(t, "a.dss", "new circuit.a"+strings.Repeat(" ", 9<<20)),
		// A script in a zip sees nothing of the disk.
		`there is no file "../lines.dss"`: zipped(t, "a.dss", "new circuit.a\nredirect ../lines.dss"),
	} {
		_, err := readFrom(t, "input", "input", content, "lines.dss", "")
		gridtest.WantError(t, want, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(zipped(f, model...)))
	f.Add([]byte(zipped(f, "inner.zip", zipped(f, model...))))
	f.Fuzz(func(t *testing.T, content []byte) {
		if !bytes.HasPrefix(content, []byte("PK\x03\x04")) {
			t.Skip("a plain script could name a file outside the folder")
		}
		if n, err := readFrom(t, "input", "input", string(content)); err == nil {
			gridtest.CheckImport(t, n, gridtest.Options)
		}
	})
}
