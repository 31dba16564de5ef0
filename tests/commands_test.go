package tests

import (
	"bufio"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/topologies"
)

func TestEveryExampleRuns(t *testing.T) {
	for _, example := range topologies.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			if testing.Short() && example.Name != topologies.DefaultExample {
				t.Skip("takes seconds")
			}
			t.Parallel()
			folder := t.TempDir()
			for _, args := range [][]string{{"init", example.Name}, {"up"}} {
				command := exec.Command(remplictlBinary(t), args...)
				command.Dir = folder
				if text, err := command.CombinedOutput(); err != nil {
					t.Fatalf("%v: %v\n%s", args, err, text)
				}
			}
		})
	}
}

func TestInterruptKeepsPartialResults(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt")
	}
	folder := t.TempDir()
	command := exec.Command(remplictlBinary(t), "up", "testdata/scenarios/ring.hcl", "--duration", "3650d", "--out", folder, "--log-level", "debug")
	log, err := command.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	// The first line of the log shows that the run has begun.
	_, _ = bufio.NewReader(log).ReadString('\n')
	_ = command.Process.Signal(os.Interrupt)
	_, _ = io.Copy(io.Discard, log)
	if err := command.Wait(); command.ProcessState.ExitCode() != 3 {
		t.Fatalf("got %v, want exit status 3", err)
	}
	text, err := os.ReadFile(filepath.Join(folder, "result.json"))
	if err != nil {
		t.Fatal(err)
	}
	var r result.Result
	if err := json.Unmarshal(text, &r); err != nil || !r.Partial || r.Counts.Nodes != 9 || r.SimulatedS >= 3650*86400 {
		t.Errorf("partial = %v after %v s with %d nodes (%v)", r.Partial, r.SimulatedS, r.Counts.Nodes, err)
	}
}
