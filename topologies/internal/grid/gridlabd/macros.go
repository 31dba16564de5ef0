package gridlabd

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// The limits that docs/reference/grid-formats.md states.
const (
	maxIncludeDepth = 32
	maxNesting      = 100
	// maxAddedBytes is what variables, and files that are included again, may add.
	maxAddedBytes = 32 << 20
)

// position is a line of a file.
type position struct {
	file string
	line int
}

func (p position) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", p.file, p.line, fmt.Sprintf(format, args...))
}

// macros hands the parser the lines that the macros leave.
type macros struct {
	in        *grid.Input
	main      *grid.File
	parser    *parser
	net       *grid.Network
	variables map[string]string
	seen      map[*grid.File]bool
	missing   []string
	includes  int
	added     int64
}

func (m *macros) readFile(file *grid.File, depth int) error {
	text, err := file.Text()
	if err != nil {
		return err
	}
	at := position{file: file.Path}
	var open []branch
	for line := range strings.SplitSeq(string(text), "\n") {
		at.line++
		line = strings.TrimSpace(withoutComment(line))
		active := len(open) == 0 || open[len(open)-1].active
		if active || strings.HasPrefix(line, "#elif") {
			if line, err = m.expand(at, line); err != nil {
				return err
			}
		}
		switch name, argument, isMacro := cutMacro(line); {
		case strings.HasPrefix(name, "if") || slices.Contains([]string{"elif", "else", "endif"}, name):
			open, err = m.branch(at, open, name, argument)
		case !active:
		case isMacro:
			err = m.run(at, name, argument, depth)
		default:
			err = m.parser.line(at, line)
		}
		if err != nil {
			return err
		}
	}
	if len(open) > 0 {
		return open[len(open)-1].at.errorf("this condition has no #endif; add one")
	}
	return nil
}

func cutMacro(line string) (name, argument string, isMacro bool) {
	rest, isMacro := strings.CutPrefix(line, "#")
	if !isMacro {
		return "", "", false
	}
	argument = strings.TrimLeftFunc(rest, unicode.IsLetter)
	return rest[:len(rest)-len(argument)], strings.TrimSpace(argument), true
}

// withoutComment spares the slashes of a URL, and those in quotes.
func withoutComment(line string) string {
	quoted := false
	for i := range len(line) {
		switch {
		case line[i] == '"':
			quoted = !quoted
		case line[i] == '/' && !quoted && strings.HasPrefix(line[i:], "//") && (i == 0 || line[i-1] != ':'):
			return line[:i]
		}
	}
	return line
}

// expand leaves a variable that is not set as $(name), which no number or name will be taken for.
func (m *macros) expand(at position, line string) (string, error) {
	if !strings.Contains(line, "${") {
		return line, nil
	}
	var out strings.Builder
	for {
		before, rest, opened := strings.Cut(line, "${")
		inner, after, closed := strings.Cut(rest, "}")
		if !opened || !closed {
			return out.String() + line, nil
		}
		name, fallback, hasFallback := strings.Cut(inner, ":-")
		value, set := m.variables[name]
		if !set {
			if value = fallback; !hasFallback {
				value = "$(" + name + ")"
			}
		}
		if err := m.charge(at, int64(len(value)-len(inner))); err != nil {
			return "", err
		}
		out.WriteString(before)
		out.WriteString(value)
		line = after
	}
}

func (m *macros) charge(at position, bytes int64) error {
	if m.added += max(bytes, 0); m.added > maxAddedBytes {
		return at.errorf("variables and repeated includes add more than the limit of %d MiB; write the model out in full", maxAddedBytes>>20)
	}
	return nil
}

func (m *macros) run(at position, name, argument string, depth int) error {
	switch name {
	case "define", "set", "setenv":
		m.define(strings.TrimSuffix(argument, ";"))
	case "undef":
		delete(m.variables, argument)
	case "include":
		return m.include(at, argument, depth)
	case "error":
		return at.errorf("the model stops here with %.200q; #define what it asks for", argument)
	case "for", "begin", "input":
		return at.errorf("#%s is not supported; have GridLAB-D write the model out in full, with gridlabd -C model.glm -o full.glm", name)
	case "system", "exec", "start", "gridlabd", "wget", "curl":
		m.net.Skip("commands that are not run", 1)
	}
	return nil
}

func (m *macros) define(assignment string) {
	name, value, _ := strings.Cut(assignment, "=")
	m.variables[strings.TrimSpace(name)] = strings.TrimSpace(value)
}

var includeForm = regexp.MustCompile(`^(?:using\s*\((.*)\)\s*)?["<\[]?([^">\];]*)`)

func includeArguments(argument string) (using, name string) {
	found := includeForm.FindStringSubmatch(strings.TrimSpace(argument)) // it matches anything
	return found[1], localPath(strings.TrimSpace(found[2]))
}

func localPath(name string) string { return filepath.FromSlash(strings.ReplaceAll(name, `\`, "/")) }

func (m *macros) include(at position, argument string, depth int) error {
	using, name := includeArguments(argument)
	for assignment := range strings.SplitSeq(using, ",") {
		m.define(assignment)
	}
	if m.includes++; depth == maxIncludeDepth || m.includes > grid.MaxFiles {
		return at.errorf("includes nest deeper than %d or number more than %d; look for a file that includes itself", maxIncludeDepth, grid.MaxFiles)
	}
	if strings.HasSuffix(name, ".h") {
		return nil
	}
	file := m.find(at, name)
	if file == nil {
		m.missing = append(m.missing, name)
		return nil
	}
	if m.seen[file] {
		if err := m.charge(at, file.Size); err != nil {
			return err
		}
	} else if m.seen == nil {
		m.seen = map[*grid.File]bool{}
	}
	m.seen[file] = true
	return m.readFile(file, depth+1)
}

// find looks beside the main file, where GridLAB-D would run, and beside the including one.
func (m *macros) find(at position, name string) *grid.File {
	for _, tried := range []string{name, filepath.Base(name)} {
		for _, from := range []string{m.main.Path, at.file} {
			if file := m.in.At(filepath.Join(filepath.Dir(from), tried)); file != nil {
				return file
			}
		}
	}
	return nil
}
