package opendss

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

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
	in       *grid.Input
	missing  []missingFile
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
	if m, missing := errors.AsType[missingFile](err); missing && len(s.missing) < maxOpenings {
		s.missing = append(s.missing, m)
		return nil
	}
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
	return "", missingFile{p.value, f.folder, f.where()}
}

func (f *files) load(path string) (string, error) {
	if f.openings++; f.openings > maxOpenings {
		return "", fmt.Errorf("the scripts open more than the limit of %d files", maxOpenings)
	}
	file := f.in.At(path)
	if f.bytes += file.Size; f.bytes > grid.MaxBytes {
		return "", fmt.Errorf("with %s the scripts come to more than the limit of %d MiB", path, grid.MaxBytes>>20)
	}
	text, err := file.Text()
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
		if path = filepath.Clean(candidate); wantFolder {
			return candidate != "" && f.listing(path) != nil
		}
		return f.in.At(path) != nil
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
		if exact := filepath.Join(path, part); f.in.At(exact) == nil && f.listing(exact) == nil {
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

// listing is nil for what is not a folder.
func (f *files) listing(folder string) map[string]string {
	if _, known := f.listings[folder]; !known {
		names, found := f.in.List(folder)
		if f.listings[folder] = nil; found {
			f.listings[folder] = map[string]string{}
		}
		for _, name := range names {
			f.listings[folder][strings.ToLower(name)] = name
		}
	}
	return f.listings[folder]
}
