package tests

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/run/live/control"
)

const liveExample = "../topologies/examples/live.hcl"

// liveNetwork is `remplictl up`, running until the test ends.
type liveNetwork struct {
	testing.TB
	up          *exec.Cmd
	notes       *bufio.Reader // its stderr
	results     string
	environment []string
}

// startLive returns once the network, which is paused, has said so.
func startLive(tb testing.TB, token, topology string, options ...string) *liveNetwork {
	tb.Helper()
	n := &liveNetwork{TB: tb, results: filepath.Join(tb.TempDir(), "out")}
	n.environment = append(os.Environ(), "REMPLI_RUNTIME_DIR="+tb.TempDir(), "REMPLI_ADDRESS=", "REMPLI_TOKEN="+token)
	n.up = n.command(remplictlBinary(tb), append([]string{"up", topology, "--paused", "--duration", "0", "--out", n.results}, options...)...)
	notes, err := n.up.StderrPipe()
	if err == nil {
		err = n.up.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = n.up.Wait() })
	n.notes = bufio.NewReader(notes)
	awaitLine(tb, n.notes, "is live")
	return n
}

func awaitLine(tb testing.TB, from *bufio.Reader, text string) {
	tb.Helper()
	for said := ""; !strings.Contains(said, text); {
		line, err := from.ReadString('\n')
		if said += line; err != nil {
			tb.Fatalf("it never said %q, but:\n%s", text, said)
		}
	}
}

func (n *liveNetwork) command(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(n.Context(), program, args...)
	command.Env = n.environment
	return command
}

// ctl runs a command of remplictl that must succeed.
func (n *liveNetwork) ctl(args ...string) []byte {
	n.Helper()
	var stderr bytes.Buffer
	command := n.command(remplictlBinary(n), args...)
	command.Stderr = &stderr
	text, err := command.Output()
	if err != nil {
		n.Fatalf("%v: %v\n%s%s", args, err, text, &stderr)
	}
	return text
}

func (n *liveNetwork) status() (status control.Status) {
	n.Helper()
	if err := json.Unmarshal(n.ctl("status", "--json"), &status); err != nil {
		n.Fatal(err)
	}
	return status
}

// pass lets simulated time pass at once, and leaves the network running.
func (n *liveNetwork) pass(duration string) {
	n.Helper()
	n.ctl("step", duration)
	n.ctl("resume")
}

func (n *liveNetwork) endAndReplay() {
	n.Helper()
	var live, replayed struct{ Fingerprint string }
	_ = json.Unmarshal(n.ctl("down", "--json"), &live)
	_ = json.Unmarshal(n.ctl("replay", n.results, "--json", "--out", n.results+"-again"), &replayed)
	_, _ = io.Copy(io.Discard, n.notes)
	if err := n.up.Wait(); err != nil || live.Fingerprint == "" || live != replayed {
		n.Errorf("up ended with %v at %v, and the replay at %v", err, live, replayed)
	}
}

// startMeter runs the Modbus server of the manual.
func startMeter(t *testing.T) (address string) {
	t.Helper()
	program := filepath.Join(t.TempDir(), "meter.exe")
	if text, err := exec.Command("go", "build", "-buildvcs=false", "-o", program, "../docs/examples/meter").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	free.Close()
	meter := exec.CommandContext(t.Context(), program, free.Addr().String())
	said, err := meter.StdoutPipe()
	if err == nil {
		err = meter.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = meter.Wait() })
	awaitLine(t, bufio.NewReader(said), "Serving")
	return free.Addr().String()
}

func TestMbpollReadsThroughATunnel(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	mbpoll := findProgram(t, "mbpoll")
	n := startLive(t, "", liveExample, "--speed", "20", "--var", "tunnel=:0", "--var", "server="+startMeter(t))
	_, port, _ := net.SplitHostPort(n.status().Tunnels[0].Listen)
	read := func(when string, works bool) {
		t.Helper()
		text, err := n.command(mbpoll, "-1", "-o", "10", "-c", "3", "-p", port, "127.0.0.1").CombinedOutput()
		if registers := regexp.MustCompile(`\[1\]:\s+2301\s+\[2\]:\s+512\s+\[3\]:\s+4998`); (err == nil) != works || registers.Match(text) != works {
			t.Fatalf("%s: %v\n%s", when, err, text)
		}
	}
	n.pass("1m")
	read("at first", true)
	n.ctl("inject", "power_off", "bridge")
	read("while the bridge is off", false)
	n.ctl("inject", "--clear", "bridge")
	n.pass("3m")
	read("afterwards", true)
	n.endAndReplay()
}

func TestPythonExample(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a live network and Python")
	}
	python := findProgram(t, "python3")
	n := startLive(t, "s3cret", liveExample, "--speed", "50", "--var", "tunnel=:0")
	n.pass("1m")
	text, err := n.command(python, "../docs/examples/rci_client.py", n.status().RCI.Address).CombinedOutput()
	if err != nil || !bytes.Contains(text, []byte("10 devices")) || bytes.Count(text, []byte(": b'hello ")) != 10 {
		t.Errorf("%v\n%s", err, text)
	}
	n.endAndReplay()
}

func TestItSaysWhenItCannotKeepUpAndAKilledRunReplays(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	n := startLive(t, "", liveExample, "--speed", "1e12", "--var", "tunnel=:0")
	n.ctl("inject", "crash", "bridge/qm", "--every", "1h")
	n.ctl("resume")
	awaitLine(t, n.notes, "cannot keep up")
	if n.status().KeepingUp {
		t.Error("status says that it keeps up")
	}
	_ = n.up.Process.Kill()
	_, _ = n.up.Process.Wait()
	if text := n.ctl("replay", n.results, "--out", n.results+"-again"); !bytes.Contains(text, []byte("cut short. Replayed 1 input")) {
		t.Errorf("%s", text)
	}
	if text, _ := n.command(remplictlBinary(t), "status").CombinedOutput(); !bytes.Contains(text, []byte("no live network is running")) {
		t.Errorf("%s", text)
	}
}

// BenchmarkLiveTown has 50 clients read random meters without a pause, at speed 1, during the town's own round of reads.
func BenchmarkLiveTown(b *testing.B) {
	const town, clients = "../../shared/scenarios/town.hcl", 50
	if _, err := os.Stat(town); err != nil {
		b.Skip("the town is not here")
	}
	n := startLive(b, "", town, "--speed", "1")
	n.pass("15m")
	var replies, failures atomic.Int64
	var stop atomic.Bool
	var running sync.WaitGroup
	before, began := n.status(), time.Now()
	for i := range uint64(clients) {
		running.Go(func() {
			client, err := rci.Dial(b.Context(), before.RCI.Address, rci.Hello{})
			if err != nil {
				b.Error(err)
				return
			}
			defer client.Close()
			routes, _ := client.Logins(b.Context())
			for random := rand.New(rand.NewPCG(i, 0)); !stop.Load(); replies.Add(1) {
				data := fmt.Appendf(nil, "%32d", random.Uint64())
				if echo, err := client.Request(b.Context(), routes[random.IntN(len(routes))].Address, data, rci.Options{}); err != nil || !bytes.Equal(echo, data) {
					failures.Add(1)
				}
			}
		})
	}
	for b.Loop() {
		time.Sleep(time.Second)
	}
	stop.Store(true)
	running.Wait()
	after, wall := n.status(), time.Since(began).Seconds()
	if counted := after.Commands; counted.Open != 0 || counted.Succeeded+counted.Failed != replies.Load()+clients {
		b.Errorf("%d requests were answered, and the network counts %+v", replies.Load(), counted)
	}
	n.endAndReplay()
	b.ReportMetric((after.SimulatedS-before.SimulatedS)/wall, "speed")
	b.ReportMetric(float64(replies.Load()), "requests")
	b.ReportMetric(float64(failures.Load()), "failures")
	b.ReportMetric(100*(n.up.ProcessState.UserTime()+n.up.ProcessState.SystemTime()).Seconds()/wall, "%core")
}
