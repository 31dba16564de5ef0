package tests

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/topologies"
)

// releasedFolder holds what the release stored and offered. Nothing in it is ever changed.
const releasedFolder = "testdata/released/5b7d80f"

func expectEachLineKept(t *testing.T, file string, today []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(releasedFolder, file))
	if err != nil || len(text) == 0 {
		t.Fatalf("%s is empty (%v)", file, err)
	}
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); !slices.Contains(today, line) {
			t.Errorf("released, and gone or changed: %s", line)
		}
	}
}

func TestReleasedCommandsKeepTheirFlags(t *testing.T) {
	t.Parallel()
	expectEachLineKept(t, "flags.txt", listFlags(t, remplictlBinary(t)))
}

// listFlags reads from a binary's help each name of a command, and of a flag with whether it takes a value.
func listFlags(t *testing.T, binary string) (lines []string) {
	t.Helper()
	entries := func(section string, args ...string) [][]string {
		help, err := exec.Command(binary, append(args, "--help")...).Output()
		if err != nil {
			t.Fatal(args, err)
		}
		_, text, _ := strings.Cut(string(help), section+":\n")
		text, _, _ = strings.Cut(text, "\nGLOBAL OPTIONS")
		var names [][]string
		for _, match := range regexp.MustCompile(`(?m)^ {3,5}(\S.*?)(?: \[ .*? \])?  `).FindAllStringSubmatch(text, -1) {
			names = append(names, strings.Split(match[1], ", "))
		}
		return names
	}
	flags := func(command string, section string, args ...string) {
		for _, flag := range slices.Concat(entries(section, args...)...) {
			name, _, takesValue := strings.Cut(flag, " ")
			lines = append(lines, command+" "+name+map[bool]string{true: " VALUE"}[takesValue])
		}
	}
	flags("remplictl", "GLOBAL OPTIONS")
	for _, names := range entries("COMMANDS") {
		lines = append(lines, names...)
		if names[0] != "help" {
			flags(names[0], "OPTIONS", names[0])
		}
	}
	return lines
}

func TestReleasedInternalTypesStayReachable(t *testing.T) {
	expectEachLineKept(t, "reachable.txt", listReachable())
}

// listReachable describes the internal types that the public API hands out. A program
// cannot name them, so they are listed by the way to them, and may move or be renamed.
func listReachable() []string {
	var l reachable
	for _, root := range []any{rempli.Result{}, topologies.Topology{}, topologies.Changes{}} {
		l.members(reflect.TypeOf(root).Name(), reflect.TypeOf(root))
	}
	return l.lines
}

type reachable struct {
	lines []string
	open  []reflect.Type
}

func isInternal(t reflect.Type) bool { return strings.Contains(t.PkgPath()+"/", "/internal/") }

func (l *reachable) members(path string, t reflect.Type) {
	if slices.Contains(l.open, t) {
		return
	}
	l.open = append(l.open, t)
	defer func() { l.open = l.open[:len(l.open)-1] }()
	if t.Comparable() {
		l.lines = append(l.lines, path+" is comparable")
	}
	for method := range reflect.PointerTo(t).Methods() {
		at := path + "." + method.Name
		var in, out []string
		for i := 1; i < method.Type.NumIn(); i++ {
			in = append(in, l.shape(fmt.Sprintf("%s(%d)", at, i), method.Type.In(i)))
		}
		for result := range method.Type.Outs() {
			out = append(out, l.shape(at+"()", result))
		}
		l.lines = append(l.lines, fmt.Sprintf("%s func(%s) (%s)", at, strings.Join(in, ", "), strings.Join(out, ", ")))
		if _, ofValue := t.MethodByName(method.Name); ofValue {
			l.lines = append(l.lines, at+" needs no pointer")
		}
	}
	if t.Kind() != reflect.Struct {
		return
	}
	for _, field := range reflect.VisibleFields(t) {
		if at := path + "." + field.Name; field.IsExported() {
			shape := l.shape(at, field.Type)
			l.lines = append(l.lines, strings.TrimSpace(at+" "+shape+" "+field.Tag.Get("json")))
		}
	}
}

// shape names a type, and lists the members of any internal one in it.
func (l *reachable) shape(path string, t reflect.Type) string {
	switch {
	case isInternal(t):
		l.members(path, t)
		return "internal " + t.Kind().String()
	case t.Name() != "":
		return t.String()
	case t.Kind() == reflect.Pointer:
		return "*" + l.shape(path, t.Elem())
	case t.Kind() == reflect.Slice:
		return "[]" + l.shape(path+"[]", t.Elem())
	case t.Kind() == reflect.Map:
		return "map[" + l.shape(path+"[key]", t.Key()) + "]" + l.shape(path+"[]", t.Elem())
	}
	return t.String()
}
