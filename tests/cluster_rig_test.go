//go:build unix

package tests

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/result"
)

// rig starts real workers and callers that share a token.
type rig struct {
	testing.TB
	token  string
	prefix []string // a command that each runs under
}

func newRig(tb testing.TB) rig { return rig{TB: tb, token: rand.Text()} }

// transcript is a process's output so far.
type transcript struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.String()
}

type process struct {
	rig
	cmd            *exec.Cmd
	stdout, stderr transcript
	ended          chan struct{}
	address        string // of a worker
}

// patienceLimit only ends a test that would otherwise hang.
const patienceLimit = 3 * time.Minute

func (r rig) start(args ...string) *process {
	r.Helper()
	command := slices.Concat(r.prefix, []string{remplictlBinary(r.TB)}, args)
	p := &process{rig: r, cmd: exec.CommandContext(r.Context(), command[0], command[1:]...), ended: make(chan struct{})}
	p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = append(os.Environ(), "REMPLI_TOKEN="+r.token), &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		r.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	r.Cleanup(func() {
		// With GOFLAGS=-race in the environment, the binary has the race detector too.
		if <-p.ended; strings.Contains(p.stderr.String(), "DATA RACE") {
			r.Error("a data race")
		}
		if r.Failed() {
			r.Logf("%s\n%s", strings.Join(args, " "), &p.stderr)
		}
	})
	return p
}

// await returns the first match of pattern in the process's output, with its groups.
func (p *process) await(pattern string) []string {
	p.Helper()
	expression := regexp.MustCompile(pattern)
	for deadline, ended := time.Now().Add(patienceLimit), false; ; {
		if match := expression.FindStringSubmatch(p.stdout.String() + p.stderr.String()); match != nil {
			return match
		} else if ended || time.Now().After(deadline) {
			p.Fatalf("no output matches %q:\n%.2000s\n%s", pattern, &p.stdout, &p.stderr)
		}
		select {
		case <-p.ended:
			ended = true
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func (p *process) signal(signal os.Signal) {
	p.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.Fatal(err)
	}
}

func (p *process) wantStatus(status int) *process {
	p.Helper()
	select {
	case <-p.ended:
	case <-time.After(patienceLimit):
		p.Fatal("it did not end")
	}
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.Fatalf("exit status %d, want %d:\n%s", got, status, &p.stderr)
	}
	return p
}

func (r rig) worker(listen string, args ...string) *process {
	r.Helper()
	w := r.start(append([]string{"worker", "--listen", listen, "--threads", "1", "--log-level", "debug"}, args...)...)
	w.address = w.await(`^Worker listening on (\S+) .*\n`)[1]
	return w
}

// join starts a worker and waits until the first knows of it.
func (r rig) join(first *process, listen string) *process {
	r.Helper()
	w := r.worker(listen, "--join", first.address)
	first.await("joined: worker=" + w.address + "\n")
	return w
}

func (r rig) workers(count int) []*process {
	r.Helper()
	workers := []*process{r.worker("127.0.0.1:0")}
	for len(workers) < count {
		workers = append(workers, r.join(workers[0], "127.0.0.1:0"))
	}
	return workers
}

const districtsFile = "testdata/districts.hcl"

// up runs a file with options written as on a command line.
func (r rig) up(file, options string) *process {
	r.Helper()
	return r.start(append([]string{"up", file, "--json", "--out", r.TempDir()}, strings.Fields(options)...)...)
}

func (p *process) result(status int) *result.Result {
	p.Helper()
	var r result.Result
	if err := json.Unmarshal([]byte(p.wantStatus(status).stdout.String()), &r); err != nil {
		p.Fatal(err)
	}
	return &r
}

// wantSame waits for two runs, compares all but their engines, and returns the first one's.
func (p *process) wantSame(reference *process) result.Engine {
	p.Helper()
	got, want := p.result(0), reference.result(0)
	const engine = `"engine":`
	if a, b := p.stdout.String(), reference.stdout.String(); a[:strings.LastIndex(a, engine)] != b[:strings.LastIndex(b, engine)] {
		p.Errorf("%v: the result differs: fingerprint %s, want %s", p.cmd.Args[1:], got.Fingerprint, want.Fingerprint)
	}
	return got.Engine
}

func wantLost(tb testing.TB, engine result.Engine, lost *process) {
	tb.Helper()
	if !slices.ContainsFunc(engine.Placement, func(p result.Placement) bool { return p.Worker == lost.address && p.Lost }) {
		tb.Errorf("%s is not shown as lost: %+v", lost.address, engine.Placement)
	}
}
