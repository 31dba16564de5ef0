package topologies

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/cespare/xxhash/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/remplictl/rempli/internal/text/suggest"
)

// InputsFolder is where [Topology.Save] copies matrices and grids.
const InputsFolder = "inputs"

// input is a file or folder that the topology names, followed by the files that were read for it.
type input struct {
	written string
	paths   []string        // absolute
	known   map[string]bool // the same
	users   []*hclsyntax.Attribute
}

// file resolves a path relative to the topology, and notes it for Save.
func (b *block) file(name string) (path string, ok bool) {
	var written string
	if !b.text(name, &written) {
		return "", false
	}
	if path, ok = b.locate(name, written); !ok {
		return "", false
	}
	d := &b.loader.draft
	in := d.inputs[written]
	if in == nil {
		in = &input{written: written, known: map[string]bool{}}
		in.add(path)
		d.inputs[written] = in
	}
	if user := b.attribute(name); !slices.Contains(in.users, user) {
		in.users = append(in.users, user)
	}
	return path, true
}

// locate reports a file that is not there, and leaves other trouble to its reader.
func (b *block) locate(name, written string) (path string, ok bool) {
	// The second is for a topology written on Windows.
	for _, path = range []string{written, strings.ReplaceAll(written, `\`, "/")} {
		if !filepath.IsAbs(path) {
			path = filepath.Join(b.loader.folder, path)
		}
		if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) && written != "" {
			return path, true
		}
	}
	switch {
	case written == "":
		b.errorf(name, "%s is empty. Name a file, relative to the topology.", name)
	case strings.ContainsFunc(written, unicode.IsControl):
		b.errorf(name, "there is no file %.200q: %s", written, backslashAdvice)
	default:
		b.errorf(name, "cannot read %.300s: no such file. %s", path, lazyText(func() string { return fileHint(path) }))
	}
	return "", false
}

func fileHint(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path))
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	if nearest, ok := suggest.Nearest(filepath.Base(path), names); ok {
		return fmt.Sprintf("Did you mean %q?", nearest)
	}
	return "Paths are relative to the topology file."
}

// alsoRead notes the files that the one named by an attribute includes.
func (b *block) alsoRead(name string, paths ...string) {
	var written string
	if _, ok := b.file(name); ok && b.text(name, &written) {
		for _, path := range paths {
			b.loader.draft.inputs[written].add(path)
		}
	}
}

func (in *input) add(path string) {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if !in.known[path] {
		in.paths, in.known[path] = append(in.paths, path), true
	}
}

// Inputs lists the files and folders that were read for the topology, besides its own, by their absolute paths.
func (t *Topology) Inputs() (paths []string) {
	for _, in := range t.draft.inputs {
		paths = append(paths, in.paths...)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// copies says where in a folder each file goes. They keep their places relative to each other,
// and take no place that has other contents, since a topology that was saved earlier reads those.
func (in *input) copies(folder string) []string {
	root := filepath.Dir(in.paths[0])
	for _, path := range in.paths {
		for root != filepath.Dir(root) && !strings.HasPrefix(path, root+string(filepath.Separator)) {
			root = filepath.Dir(root)
		}
	}
	copies := make([]string, len(in.paths))
	for number := uint32(xxhash.Sum64String(in.written)); ; number++ {
		taken := false
		for i, path := range in.paths {
			copies[i] = filepath.Join(InputsFolder, fmt.Sprintf("%08x", number), strings.TrimPrefix(path, root))
			taken = taken || differs(filepath.Join(folder, copies[i]), path)
		}
		if !taken {
			return copies
		}
	}
}

// differs reports whether both files can be read, and have other contents.
func differs(a, b string) bool {
	var sums [2]uint64
	for i, path := range []string{a, b} {
		file, err := os.Open(path)
		if err != nil {
			return false
		}
		hash := xxhash.New()
		if _, err = io.Copy(hash, file); errors.Join(err, file.Close()) != nil {
			return false
		}
		sums[i] = hash.Sum64()
	}
	return sums[0] != sums[1]
}

func (in *input) copyTo(folder string) error {
	for i, relative := range in.copies(folder) {
		if err := copyFile(in.paths[i], filepath.Join(folder, relative)); err != nil {
			return err
		}
	}
	return nil
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	if info, err := source.Stat(); err == nil && info.IsDir() {
		return os.MkdirAll(to, 0o777)
	}
	if existing, err := os.Stat(to); err == nil {
		if original, err := source.Stat(); err == nil && os.SameFile(existing, original) {
			return nil
		}
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	if _, err := io.Copy(target, source); err != nil {
		_ = target.Close()
		return err
	}
	return target.Close()
}
