package tests

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var binaryFolder string

func TestMain(m *testing.M) {
	m.Run()
	if binaryFolder != "" {
		_ = os.RemoveAll(binaryFolder)
	}
}

var buildOnce = sync.OnceValue(func() (err error) {
	// The test cache knows only the files that a test has looked at.
	err = filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules" || entry.Name() == "results") {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return err
	})
	if err != nil {
		return err
	}
	if binaryFolder, err = os.MkdirTemp("", "remplictl"); err != nil {
		return err
	}
	if text, err := exec.Command("go", "build", "-buildvcs=false", "-o", binaryFolder, "../cmd/remplictl").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, text)
	}
	return nil
})

// remplictlBinary builds the command once for all tests of this package.
func remplictlBinary(tb testing.TB) string {
	tb.Helper()
	if err := buildOnce(); err != nil {
		tb.Fatal(err)
	}
	return filepath.Join(binaryFolder, "remplictl")
}

// TestScripts runs testdata/script/*.txtar. $TESTDATA is the testdata folder and $ROOT the module's.
func TestScripts(t *testing.T) {
	binary := remplictlBinary(t)
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("ROOT", root)
			env.Setenv("TESTDATA", filepath.Join(root, "tests", "testdata"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptStatus, "field": scriptField, "samefield": scriptSameField, "copymodule": scriptCopyModule, "onworker": scriptOnWorker,
		},
	})
}

// scriptStatus is `status N command...`: exec with an exact exit status.
func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N command...")
	}
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := err.(*exec.ExitError) //nolint:errorlint // Exec does not wrap
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// scriptField is `field FILE a.b.c REGEXP`: the whole of a JSON value matches. FILE may be stdout.
func scriptField(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 3 {
		ts.Fatalf("usage: field FILE PATH REGEXP")
	}
	if got := jsonField(ts, args[0], args[1]); regexp.MustCompile("^(?:"+args[2]+")$").MatchString(got) == negated {
		ts.Fatalf("%s is %s", args[1], got)
	}
}

// scriptSameField is `samefield FILE FILE a.b.c`.
func scriptSameField(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 3 {
		ts.Fatalf("usage: samefield FILE FILE PATH")
	}
	if a, b := jsonField(ts, args[0], args[2]), jsonField(ts, args[1], args[2]); (a == b) == negated {
		ts.Fatalf("%s is %s and %s", args[2], a, b)
	}
}

func jsonField(ts *testscript.TestScript, file, path string) string {
	value := json.RawMessage(ts.ReadFile(file))
	for key := range strings.SplitSeq(path, ".") {
		var fields map[string]json.RawMessage
		ts.Check(json.Unmarshal(value, &fields))
		if value = fields[key]; value == nil {
			ts.Fatalf("%s has no %s", file, path)
		}
	}
	return strings.Trim(string(value), `"`)
}
