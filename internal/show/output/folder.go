package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/errno"
)

// The files that every results folder has, besides its tables.
const (
	ResultFile   = "result.json"
	ResolvedFile = "resolved.hcl"
)

// Folder is a results folder that this run has claimed.
type Folder struct {
	Path string
}

// ErrEarlierRun says that a folder already holds results.
var ErrEarlierRun = errors.New("holds an earlier run")

// FreshFolder makes an empty folder under results/, named after the topology file and the time.
func FreshFolder(topology string, now time.Time) (path string, err error) {
	const parent = "results"
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", WriteError(parent, err)
	}
	stem := FileName(strings.TrimSuffix(topology, filepath.Ext(topology))) + now.Format("-20060102-150405")
	for name, attempt := stem, 2; ; name, attempt = fmt.Sprintf("%s-%d", stem, attempt), attempt+1 {
		path := filepath.Join(parent, name)
		if err := os.Mkdir(path, 0o777); err == nil {
			return path, nil
		} else if !errors.Is(err, fs.ErrExist) {
			return "", WriteError(path, err)
		}
	}
}

// OpenFolder claims the folder at path, which also shows that it can be written.
// It fails with [ErrEarlierRun] if that holds a file of a run or one that matches
// the globs in others, unless replace is set: then those, and nothing else, are removed.
func OpenFolder(path string, replace bool, others ...string) (*Folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, WriteError(path, err)
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, WriteError(path, err)
	}
	f := &Folder{path}
	ours := append([]string{ResultFile, ResolvedFile}, others...)
	for _, table := range tables {
		ours = append(ours, table.file)
	}
	for _, entry := range entries {
		if !slices.ContainsFunc(ours, func(glob string) bool { matched, _ := filepath.Match(glob, entry.Name()); return matched }) {
			continue
		}
		if !replace {
			return nil, fmt.Errorf("%s %w (%s)", path, ErrEarlierRun, entry.Name())
		}
		if err := os.RemoveAll(f.File(entry.Name())); err != nil {
			return nil, WriteError(f.File(entry.Name()), err)
		}
	}
	// Of two runs that start together, only one can create this.
	claim, err := os.OpenFile(f.File(ResolvedFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s %w (%s)", path, ErrEarlierRun, ResolvedFile)
	} else if err != nil {
		return nil, WriteError(path, err)
	}
	return f, claim.Close()
}

// Release gives up the claim of a run that never began, and removes the folder if that leaves it empty.
func (f *Folder) Release() {
	_ = os.Remove(f.File(ResolvedFile))
	_ = os.Remove(f.Path)
}

// File is the path of a file in the folder.
func (f *Folder) File(name string) string { return filepath.Join(f.Path, name) }

// Write makes a file that appears whole or not at all.
func (f *Folder) Write(name string, content func(io.Writer) error) error {
	return f.write(name, 0o666, content)
}

// WritePrivate is Write for a file that only its owner may read.
func (f *Folder) WritePrivate(name string, content func(io.Writer) error) error {
	_ = os.Remove(f.File(name) + ".part") // a leftover would keep its permissions
	return f.write(name, 0o600, content)
}

func (f *Folder) write(name string, mode fs.FileMode, content func(io.Writer) error) error {
	path := f.File(name)
	file, err := os.OpenFile(path+".part", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return WriteError(path, err)
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err = content(buffered); err == nil {
		err = buffered.Flush()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return WriteError(path, err)
	}
	return nil
}

// WriteResult writes result.json and the tables.
func (f *Folder) WriteResult(r *result.Result) error {
	if err := f.Write(ResultFile, func(w io.Writer) error { return WriteJSON(w, r) }); err != nil {
		return err
	}
	for _, table := range tables {
		if err := f.Write(table.file, func(w io.Writer) error { return table.write(w, r) }); err != nil {
			return err
		}
	}
	return nil
}

// Unsaved is a failure to write into a folder that could be claimed, and so was no bad choice.
type Unsaved struct{ Err error }

func (u Unsaved) Error() string { return u.Err.Error() }
func (u Unsaved) Unwrap() error { return u.Err }

// WriteError says what could not be written, why, and what to do.
func WriteError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if errno.DiskFull.Caused(err) {
		return fmt.Errorf("cannot write %s: the disk is full (%w). Free some space, or choose another folder with --out", path, err)
	}
	return fmt.Errorf("cannot write %s: %w. Choose another folder with --out", path, err)
}

// FileName makes any name safe as one element of a path. Different names may give the same result.
func FileName(name string) string {
	const maxRunes = 50
	safe := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, strings.TrimLeft(name, "-")))
	if len(safe) == 0 {
		return "_"
	}
	return string(safe[:min(len(safe), maxRunes)])
}
