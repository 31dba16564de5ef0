package tests

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/internal/result"
)

var addFingerprints = flag.Bool("add-fingerprints", false, "write down the fingerprints that the model's revision lacks; those that it has are never changed")

const fingerprintFolder = "testdata/fingerprints"

// A fingerprintCase is a topology with the variables of one of its "# case:" lines.
type fingerprintCase struct {
	file, vars string
}

func (c fingerprintCase) String() string { return c.file + " " + c.vars }

func fingerprintCases(t *testing.T) []fingerprintCase {
	t.Helper()
	paths, _ := filepath.Glob(fingerprintFolder + "/*.hcl")
	var cases []fingerprintCase
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`(?m)^# case: (.*\S)`).FindAllStringSubmatch(string(source), -1) {
			cases = append(cases, fingerprintCase{filepath.Base(path), match[1]})
		}
	}
	return cases
}

func (c fingerprintCase) run(t *testing.T) *rempli.Result {
	t.Helper()
	with := []rempli.Option{rempli.Threads(1)}
	for assignment := range strings.FieldsSeq(c.vars) {
		name, value, _ := strings.Cut(assignment, "=")
		with = append(with, rempli.Var(name, value))
	}
	network, err := rempli.Load(filepath.Join(fingerprintFolder, c.file), with...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := network.Run(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	// Traffic that never arrives, or a fault that never strikes, would pin nothing.
	for name, traffic := range r.Traffic {
		if traffic.Delivered == 0 {
			t.Errorf("%s: nothing of %s is delivered", c, name)
		}
	}
	for name, fault := range r.Faults {
		if fault.Strikes == 0 {
			t.Errorf("%s: %s never strikes", c, name)
		}
	}
	return r
}

// readFingerprints returns a revision's file, and its fingerprints by case.
func readFingerprints(t *testing.T, path string) (string, map[string]string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	known := map[string]string{}
	for line := range strings.Lines(string(text)) {
		fingerprint, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		known[name] = fingerprint
	}
	return string(text), known
}

//go:noinline
func multiplyAndAdd(x, y, z float64) float64 { return x*y + z }

// roundsLikeTheGoldenFiles is false where Go fuses a product with a sum, or has other code for package math.
func roundsLikeTheGoldenFiles() bool {
	x := 1 + math.Ldexp(1, -30)
	return runtime.GOARCH == "amd64" && multiplyAndAdd(x, x, -float64(x*x)) == 0
}

func TestFingerprintsChangeOnlyWithTheRevision(t *testing.T) {
	t.Parallel()
	path := fmt.Sprintf("%s/revision-%d.txt", fingerprintFolder, result.ModelRevision)
	text, known := readFingerprints(t, path)
	var changed, added string
	for _, c := range fingerprintCases(t) {
		r := c.run(t)
		if r.ModelRevision != result.ModelRevision {
			t.Errorf("%s: the result has revision %d", c, r.ModelRevision)
		}
		if want, found := known[c.String()]; !found {
			added += fmt.Sprintf("%s %s\n", r.Fingerprint, c)
		} else if want != r.Fingerprint {
			changed += fmt.Sprintf("%s is %s, want %s\n", c, r.Fingerprint, want)
		}
		delete(known, c.String())
	}
	for name := range known {
		t.Errorf("%s lists %s, which no topology has as a case", path, name)
	}
	const add = "go test ./tests -run Fingerprints -add-fingerprints"
	switch {
	case changed != "" && !roundsLikeTheGoldenFiles():
		t.Skipf("%s is for amd64 without fused floating-point operations, and here:\n%s", path, changed)
	case changed != "":
		t.Fatalf("the model differs from revision %d:\n%sIf that is meant, raise result.ModelRevision and run: %s", result.ModelRevision, changed, add)
	case added == "":
	case !*addFingerprints:
		t.Fatalf("%s lacks these:\n%sRun: %s", path, added, add)
	case t.Failed() || !roundsLikeTheGoldenFiles():
		t.Fatal("fingerprints are written only from sound cases, on amd64 with GOAMD64=v1")
	default:
		if err := os.WriteFile(path, []byte(text+added), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
