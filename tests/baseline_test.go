package tests

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// BenchmarkAgainstNS3 runs polling.hcl on one thread beside the ns-3 model in
// peer/, in turn, for the same two simulated hours on each matrix:
//
//	go test ./tests -run '^$' -bench AgainstNS3 -benchtime 3x
//
// Each program times its own run, without start-up. The ratio by CPU time takes
// in the whole process, and holds better on a busy machine.
func BenchmarkAgainstNS3(b *testing.B) {
	const twoHoursInSlots = 735_294
	baseline, product := buildBaseline(b), remplictlBinary(b)
	for _, c := range []struct {
		matrix string
		slaves int
	}{{"ring10", 9}, {"ring100", 99}, {"area100", 99}, {"area200", 199}} {
		b.Run(c.matrix, func(b *testing.B) {
			var ours, theirs pollingPace
			for b.Loop() {
				var peer struct {
					Polls float64
					WallS float64 `json:"wall_s"`
				}
				theirs.cpuS += runForJSON(b, &peer, baseline, "testdata/matrices/"+c.matrix+".csv", strconv.Itoa(twoHoursInSlots))
				theirs.polls, theirs.wallS = theirs.polls+peer.Polls, theirs.wallS+peer.WallS

				var result struct {
					Segments map[string]struct{ Polls float64 }
					Engine   struct {
						WallS float64 `json:"wall_s"`
					}
				}
				ours.cpuS += runForJSON(b, &result, product, "up", "testdata/scenarios/polling.hcl", "--threads", "1", "--json",
					"--var", "matrix=../matrices/"+c.matrix+".csv", "--var", "slaves="+strconv.Itoa(c.slaves), "--out", filepath.Join(b.TempDir(), "out"))
				ours.polls, ours.wallS = ours.polls+result.Segments["lv"].Polls, ours.wallS+result.Engine.WallS
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours.polls/ours.wallS, "polls/s")
			b.ReportMetric(theirs.polls/theirs.wallS, "ns3-polls/s")
			b.ReportMetric(ours.polls/ours.wallS/(theirs.polls/theirs.wallS), "x-wall")
			b.ReportMetric(ours.polls/ours.cpuS/(theirs.polls/theirs.cpuS), "x-cpu")
		})
	}
}

type pollingPace struct{ polls, wallS, cpuS float64 }

func buildBaseline(b *testing.B) string {
	b.Helper()
	binary := filepath.Join(b.TempDir(), "sfn_ns3")
	text, err := exec.Command("g++", "-O2", "-std=c++17", "peer/sfn_ns3.cc", "-o", binary, "-lns3-core", "-lns3-network").CombinedOutput()
	if err != nil {
		giveUp := b.Skipf
		if os.Getenv("REMPLI_REQUIRE_TOOLS") == "1" {
			giveUp = b.Fatalf
		}
		giveUp("cannot build the baseline (apt-get install g++ libns3-dev libgsl-dev libsqlite3-dev): %v\n%s", err, text)
	}
	return binary
}

// runForJSON decodes a program's output, and returns the CPU seconds that it used.
func runForJSON(b *testing.B, into any, program string, args ...string) float64 {
	b.Helper()
	command := exec.Command(program, args...)
	output, err := command.Output()
	if err == nil {
		err = json.Unmarshal(output, into)
	}
	if err != nil {
		b.Fatalf("%s: %v", command, err)
	}
	return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
}
