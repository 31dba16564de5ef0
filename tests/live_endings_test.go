package tests

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/remplictl/rempli"
)

// judgedTopology has an expectation, and plainTopology none.
const judgedTopology, plainTopology = "testdata/every_service.hcl", "testdata/scenarios/two_level.hcl"

// exitStatus waits for up, and returns its status and the rest of what it said on stderr.
func (n *liveNetwork) exitStatus() (int, string) {
	said, _ := io.ReadAll(n.notes)
	_ = n.up.Wait()
	return n.up.ProcessState.ExitCode(), string(said)
}

func TestAClosedTerminalKeepsALiveRunsResults(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no SIGHUP")
	}
	t.Parallel()
	n := startLive(t, "", plainTopology)
	n.ctl("step", "3m")
	for range 2 { // from the terminal, and from the shell
		_ = n.up.Process.Signal(syscall.SIGHUP)
	}
	if status, said := n.exitStatus(); status != 0 || decodeFile[rempli.Result](t, n.results, "result.json").SimulatedS != 180 {
		t.Errorf("status %d\n%s", status, said)
	}
}

func TestAnEarlyDownGivesOneVerdictEverywhere(t *testing.T) {
	t.Parallel()
	for topology, want := range map[string]struct {
		status int
		junit  string
	}{judgedTopology: {3, `errors="1"`}, plainTopology: {0, `errors="0"`}} {
		junit := filepath.Join(t.TempDir(), "junit.xml")
		n := startLive(t, "", topology, "--duration", "1h", "--junit", junit)
		verdict := n.ctl("down")
		status, said := n.exitStatus()
		if status != want.status || !bytes.HasPrefix(verdict, []byte("PARTIAL")) || !bytes.Contains(contentOf(t, junit), []byte(want.junit)) ||
			strings.Contains(said, "1 expectation not judged") != (want.status != 0) {
			t.Errorf("%s: status %d\n%s%s%s", topology, status, verdict, said, contentOf(t, junit))
		}
	}
}

func TestDownFailsIfTheResultsCannotBeWritten(t *testing.T) {
	t.Parallel()
	n := startLive(t, "", plainTopology)
	if err := os.Mkdir(filepath.Join(n.results, "result.json.part"), 0o777); err != nil {
		t.Fatal(err)
	}
	down := n.command(remplictlBinary(t), "down")
	text, _ := down.CombinedOutput()
	if status, _ := n.exitStatus(); status != 3 || down.ProcessState.ExitCode() != 3 || !bytes.Contains(text, []byte("cannot write")) {
		t.Errorf("up ended with %d, and down with %d:\n%s", status, down.ProcessState.ExitCode(), text)
	}
}

func TestARecordingIsPrivateAndStopsAtItsLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	t.Parallel()
	n := startLive(t, "", plainTopology, "--record-limit", "1", "--speed", "1e6")
	n.pass("1m")
	// The second is more than the rest of the recording has room for.
	for _, size := range []string{"10", "900000", "10"} {
		_ = n.command(remplictlBinary(t), "request", "factory", "--size", size, "--timeout", "1s").Run()
	}
	awaitLine(t, n.notes, "the recording has reached its limit")
	n.ctl("request", "meter-0", "--size", "10", "--timeout", "30d")
	n.ctl("down")
	if status, said := n.exitStatus(); status != 0 {
		t.Errorf("status %d\n%s", status, said)
	}
	again := n.results + "-again"
	if text := n.ctl("replay", n.results, "--out", again); !bytes.Contains(text, []byte("cut short. Replayed 1 input up to the cut")) {
		t.Errorf("%s", text)
	}
	for _, folder := range []string{n.results, again} {
		file, err := os.Stat(filepath.Join(folder, "recording.jsonl"))
		if err != nil || file.Size() > 1<<20 || runtime.GOOS != "windows" && file.Mode() != 0o600 {
			t.Errorf("%s: %+v (%v)", folder, file, err)
		}
	}
}

func TestALiveRunCanDoWithoutARecording(t *testing.T) {
	t.Parallel()
	n := startLive(t, "", plainTopology, "--no-record")
	n.ctl("down")
	if _, err := os.Stat(filepath.Join(n.results, "recording.jsonl")); err == nil || !decodeFile[*rempli.Result](t, n.results, "result.json").Passed() {
		t.Error("there is a recording, or no result")
	}
}
