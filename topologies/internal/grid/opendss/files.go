package opendss

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/textfile"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

const (
	maxIncludeDepth = 32
	maxOpenings     = 10_000
	maxPathParts    = 64
)

// files tracks where the interpreter is and what it has read.
type files struct {
	folder   string // that paths are relative to
	stack    []position
	read     []string
	openings int
	bytes    int64
	listings map[string]map[string]string // by folder: its entries by their lower-case names
}

type position struct {
	path string
	line int
}

func (f *files) where() string {
	at := f.stack[len(f.stack)-1]
	return fmt.Sprintf("%s:%d", at.path, at.line)
}

// placedError already says where it happened.
type placedError struct{ error }

// definitions counts the lines that begin with New, so that too many are refused before any is made.
func definitions(text string) (count int) {
	for line := range strings.SplitSeq(text, "\n") {
		if len(line) > 4 && strings.EqualFold(line[:4], "new ") {
			count++
		}
	}
	return count
}

func (s *script) run(path, text string) error {
	if definitions(text) > grid.MaxElements {
		return fmt.Errorf("%s: %w", path, errTooManyElements)
	}
	s.stack, s.folder = append(s.stack, position{path: path}), filepath.Dir(path)
	depth, commentFrom := len(s.stack)-1, 0
	defer func() { s.stack = s.stack[:depth] }()
	for line := range strings.SplitSeq(text, "\n") {
		s.stack[depth].line++
		if commentFrom == 0 && strings.HasPrefix(strings.TrimLeft(line, blanks), "/*") {
			commentFrom = s.stack[depth].line
		}
		// As in OpenDSS, a block comment takes whole lines.
		if commentFrom > 0 {
			if strings.Contains(line, "*/") {
				commentFrom = 0
			}
			continue
		}
		if err := s.execute(line); err != nil {
			if _, placed := errors.AsType[placedError](err); !placed {
				err = placedError{fmt.Errorf("%s: %w", s.where(), err)}
			}
			return err
		}
	}
	if commentFrom > 0 {
		s.stack[depth].line = commentFrom
		s.doubt("comments that run to the end of their file", "/*")
	}
	return nil
}

// include reads another script. Compile, unlike Redirect, stays in that script's folder.
func (s *script) include(l *lexer, compile bool) error {
	path, err := s.named(l)
	switch {
	case err != nil:
		return err
	case slices.ContainsFunc(s.stack, func(at position) bool { return at.path == path }):
		return fmt.Errorf("%s is already being read, so this redirect makes a loop; remove it", path)
	case len(s.stack) > maxIncludeDepth:
		return fmt.Errorf("redirects go deeper than the limit of %d files", maxIncludeDepth)
	}
	text, err := s.load(path)
	if err != nil {
		return err
	}
	before := s.folder
	err = s.run(path, text)
	if s.folder = before; compile {
		s.folder = filepath.Dir(path)
	}
	return err
}

// named finds the file that a command names.
func (f *files) named(l *lexer) (string, error) {
	whole := strings.Trim(l.rest, blanks)
	p, _ := l.next()
	if p.value == "" {
		return "", errors.New("the name of a file is missing")
	}
	for _, written := range []string{p.value, p.value + ".dss", whole} {
		if path, found := f.find(written, false); found {
			return path, nil
		}
	}
	return "", fmt.Errorf("there is no file %.200q in %s; put it there, or correct this line", p.value, f.folder)
}

func (f *files) load(path string) (string, error) {
	if f.openings++; f.openings > maxOpenings {
		return "", fmt.Errorf("the scripts open more than the limit of %d files", maxOpenings)
	}
	if info, err := os.Stat(path); err == nil {
		if f.bytes += info.Size(); f.bytes > grid.MaxBytes {
			return "", fmt.Errorf("with %s the scripts come to more than the limit of %d MiB", path, grid.MaxBytes>>20)
		}
	}
	text, err := textfile.Read(path, grid.MaxBytes)
	if err == nil {
		f.read = append(f.read, path)
	}
	return string(text), err
}

// changeFolder stays put if there is no such folder, as when a script names one on its author's machine.
func (f *files) changeFolder(written string) {
	if path, found := f.find(written, true); found {
		f.folder = path
	}
}

// find takes either slash and any letter case. Of an absolute path that
// does not exist here, it looks for ever shorter endings in the current folder.
func (f *files) find(written string, wantFolder bool) (path string, found bool) {
	written = strings.ReplaceAll(written, `\`, "/")
	parts := strings.SplitN(written, "/", maxPathParts)
	exists := func(candidate string) bool {
		info, err := os.Stat(candidate)
		path = filepath.Clean(candidate)
		return err == nil && info.IsDir() == wantFolder
	}
	if parts[0] != "" && !strings.HasSuffix(parts[0], ":") {
		found = exists(f.follow(parts))
		return path, found
	}
	found = filepath.IsAbs(written) && exists(written)
	for from := 1; from < len(parts) && !found; from++ {
		found = exists(f.follow(parts[from:]))
	}
	return path, found
}

func (f *files) follow(parts []string) string {
	path := f.folder
	for _, part := range parts {
		if _, err := os.Lstat(filepath.Join(path, part)); err != nil {
			actual, listed := f.listing(path)[strings.ToLower(part)]
			if !listed {
				return ""
			}
			part = actual
		}
		path = filepath.Join(path, part)
	}
	return path
}

func (f *files) listing(folder string) map[string]string {
	if f.listings[folder] == nil {
		f.listings[folder] = map[string]string{}
		if info, err := os.Stat(folder); err == nil && info.IsDir() {
			entries, _ := os.ReadDir(folder) // what cannot be listed is reported as not found
			for _, entry := range entries {
				f.listings[folder][strings.ToLower(entry.Name())] = entry.Name()
			}
		}
	}
	return f.listings[folder]
}
