package grid

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/bounded"
)

// The limits on folders and zips.
const (
	MaxFiles       = 10_000
	maxFolderDepth = 3
	maxZipDepth    = 2 // CGMES is often a zip of zips
)

// Input is what the file attribute names: one file, a folder or a zip. A workbook is one file.
type Input struct {
	Path  string
	Files []*File // sorted by path, without hidden files, and with zips unpacked

	byPath  map[string]*File
	read    []string // paths on disk
	bytes   int64
	closers []io.Closer
	packed  bool // Path is a zip
}

// Open lists the files of an input.
func Open(at string) (*Input, error) {
	in := &Input{Path: at, byPath: map[string]*File{}}
	info, err := os.Stat(at)
	switch {
	case err != nil:
		err = cannotRead(at, err)
	case info.IsDir():
		err = in.addFolder(filepath.Clean(at), 1)
	case !info.Mode().IsRegular():
		err = fmt.Errorf("%s is a device or a pipe; save its text to a file first", at)
	default:
		file := in.onDisk(filepath.Clean(at), info.Size())
		err = in.add(file, 0)
		in.packed = len(in.Files) != 1 || in.Files[0] != file
	}
	if err == nil && len(in.Files) == 0 {
		err = fmt.Errorf("%s holds no files", at)
	}
	if err != nil {
		in.Close()
		return nil, err
	}
	slices.SortFunc(in.Files, func(a, b *File) int { return strings.Compare(a.Path, b.Path) })
	return in, nil
}

// Memory is an input of one file that is not on disk, for tests.
func Memory(name string, content []byte) *Input {
	in := &Input{Path: name, byPath: map[string]*File{}}
	in.Files = []*File{{Path: name, Size: int64(len(content)), in: in, open: func() (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(content)), nil
	}}}
	in.byPath[name] = in.Files[0]
	return in
}

// Close ends the reading of zips.
func (in *Input) Close() {
	for _, c := range in.closers {
		_ = c.Close() // nothing was written
	}
}

// Find is the first file that passes a test, or nil.
func (in *Input) Find(test func(*File) bool) *File {
	if at := slices.IndexFunc(in.Files, test); at >= 0 {
		return in.Files[at]
	}
	return nil
}

// Named is the first file with a name in any letter case, or nil.
func (in *Input) Named(name string) *File {
	return in.Find(func(f *File) bool { return strings.EqualFold(f.Name(), name) })
}

// Only is the one file that passes a test, for formats that have a single or a main file.
// If the input is one file, it is that one, since the format attribute may overrule the test.
func (in *Input) Only(what string, test func(*File) bool) (*File, error) {
	if len(in.Files) == 1 {
		return in.Files[0], nil
	}
	var found []string
	for _, f := range in.Files {
		if test(f) {
			found = append(found, f.Path)
		}
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%s holds no %s", in.Path, what)
	}
	if len(found) > 1 {
		return nil, fmt.Errorf("%s holds more than one %s: %s; name one of them, unpacked", in.Path, what, Some(found))
	}
	return in.byPath[found[0]], nil
}

// At is the file at a path that is built from another's [File.Path], such as one that
// it includes, or nil. Files in a zip see only each other; the rest see the disk.
func (in *Input) At(at string) *File {
	at = filepath.Clean(at)
	if in.byPath[at] == nil && !in.packed {
		if info, err := os.Stat(at); err == nil && info.Mode().IsRegular() {
			in.byPath[at] = in.onDisk(at, info.Size())
		}
	}
	return in.byPath[at]
}

// List gives the names in a folder as [Input.At] sees it, and false if there is no such folder.
func (in *Input) List(folder string) (names []string, found bool) {
	if info, err := os.Stat(folder); !in.packed && err == nil && info.IsDir() {
		entries, _ := os.ReadDir(folder) // what cannot be listed is reported as not found
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return names, true
	}
	prefix := filepath.Clean(folder) + string(filepath.Separator)
	for _, f := range in.Files {
		if rest, inside := strings.CutPrefix(f.Path, prefix); inside {
			name, _, _ := strings.Cut(rest, string(filepath.Separator))
			names = append(names, name)
		}
	}
	return slices.Compact(names), len(names) > 0
}

func (in *Input) onDisk(at string, size int64) *File {
	return &File{Path: at, Size: size, in: in, stored: at, open: func() (io.ReadCloser, error) { return os.Open(at) }}
}

func hidden(name string) bool {
	return strings.HasPrefix(name, ".") && name != "." || strings.HasPrefix(name, "~$") || name == "__MACOSX"
}

func (in *Input) addFolder(folder string, depth int) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return cannotRead(folder, err)
	}
	// Results hold copies of the grid that they ran on.
	if depth > 1 && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "resolved.hcl" }) {
		return nil
	}
	for _, entry := range entries {
		at := filepath.Join(folder, entry.Name())
		switch info, statErr := os.Stat(at); {
		case statErr != nil || hidden(entry.Name()):
		case info.Mode().IsRegular():
			err = in.add(in.onDisk(at, info.Size()), 0)
		case entry.IsDir() && depth < maxFolderDepth:
			err = in.addFolder(at, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// add takes a file, or what it holds if it is a zip.
func (in *Input) add(f *File, zipDepth int) error {
	if len(in.byPath) >= MaxFiles {
		return fmt.Errorf("%s holds more than the limit of %d files; put the grid's files in a folder of their own", in.Path, MaxFiles)
	}
	in.byPath[f.Path] = f
	if !f.startsWith("PK\x03\x04") || zipDepth == maxZipDepth {
		in.Files = append(in.Files, f)
		return nil
	}
	archive, err := in.openZip(f)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(archive.File, func(e *zip.File) bool { return e.Name == "[Content_Types].xml" || e.Name == "mimetype" }) {
		f.Parts, in.Files = archive, append(in.Files, f)
		return nil
	}
	for _, entry := range archive.File {
		name := path.Clean("/" + strings.ReplaceAll(entry.Name, `\`, "/"))
		inner := &File{Path: filepath.Join(f.Path, name), Size: int64(min(entry.UncompressedSize64, 1<<62)), in: in, stored: f.stored, packed: true, open: entry.Open}
		if !entry.Mode().IsRegular() || slices.ContainsFunc(strings.Split(name, "/"), hidden) || in.byPath[inner.Path] != nil {
			continue
		}
		if entry.Flags&1 != 0 {
			return fmt.Errorf("%s is encrypted; unpack it first", f.Path)
		}
		if err := in.add(inner, zipDepth+1); err != nil {
			return err
		}
	}
	return nil
}

func (in *Input) openZip(f *File) (*zip.Reader, error) {
	var content io.ReaderAt
	if f.packed {
		raw, err := f.Bytes()
		if err != nil {
			return nil, err
		}
		content = bytes.NewReader(raw)
	} else {
		file, err := os.Open(f.Path)
		if err != nil {
			return nil, cannotRead(f.Path, err)
		}
		content, in.closers = file, append(in.closers, file)
	}
	archive, err := zip.NewReader(content, f.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written out
		return nil, fmt.Errorf("%s is a damaged or incomplete zip (%w); fetch or pack it again", f.Path, err)
	}
	if err := bounded.CheckRatio(archive, f.Size); err != nil {
		return nil, fmt.Errorf("%s: %w; if it is sound, unpack it first", f.Path, err)
	}
	return archive, nil
}
