package tests

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

func TestFailoverScenario(t *testing.T) {
	if testing.Short() {
		t.Skip("runs many seeds")
	}
	for protocol, seeds := range map[string]uint64{"rempli": 20, "basic": 2} {
		if os.Getenv("CI") != "" {
			seeds = 20
		}
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			for seed := uint64(1); seed <= seeds; seed++ {
				r := runScenarioFile(t, "failover", rempli.Var("protocol", protocol), rempli.Seed(seed))
				expectAllDelivered(t, r, "late", 20)
				if reads := r.Traffic["reads"]; reads.Pending+reads.Duplicates+reads.Corrupted > 0 || reads.Delivered*10 < reads.Offered*9 {
					t.Errorf("seed %d: %+v", seed, reads)
				}
				for name, f := range r.Faults {
					if f.DetectionS == nil || f.RecoveryS == nil || *f.RecoveryS <= *f.DetectionS {
						t.Errorf("seed %d, %s: %+v", seed, name, f)
					}
				}
			}
		})
	}
}

// commandOutput runs a program in a folder, and returns its stdout and exit status.
func commandOutput(t *testing.T, folder string, environment []string, program string, args ...string) (string, int) {
	t.Helper()
	command := exec.Command(program, args...)
	command.Dir, command.Env = folder, append(os.Environ(), environment...)
	text, err := command.Output()
	if exit, ended := errors.AsType[*exec.ExitError](err); err != nil && (!ended || exit.ExitCode() != 1) {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, text, exitText(exit))
	}
	return string(text), command.ProcessState.ExitCode()
}

func exitText(exit *exec.ExitError) []byte {
	if exit == nil {
		return nil
	}
	return exit.Stderr
}

func TestChaosFindsNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("runs over a hundred fault schedules")
	}
	for _, args := range [][]string{
		{"two_level.hcl", "--runs", "50"},
		{"failover.hcl", "--runs", "20"},
		{"../../tests/" + meteringFile, "--runs", "50"},
		{"compare.hcl", "--runs", "20", "--var", "protocol=basic"},
		{"compare.hcl", "--runs", "10", "--var", "protocol=plcnb-contention"},
		{"compare.hcl", "--runs", "10", "--var", "protocol=plcnb-interrogation"},
		{"compare.hcl", "--runs", "10", "--var", "protocol=trle"},
	} {
		t.Run(strings.Join(args, " "), func(t *testing.T) {
			t.Parallel()
			command := slices.Concat([]string{"chaos", "--threads", "1", "--out", t.TempDir()}, args)
			if text, status := commandOutput(t, "../topologies/examples", nil, remplictlBinary(t), command...); status != 0 || strings.Contains(text, "Not probed") {
				t.Error(text)
			}
		})
	}
}

// plantedBugs show only under faults.
var plantedBugs = []plantedBug{
	{
		"no duplicate suppression", "actors/transport/qm_inbound.go",
		"e != nil && e.transfer >= f.Transfer", "e != nil && e.transfer >= f.Transfer && !planted", "duplicate", 1,
	},
	{
		"transfer numbers are remembered across a reboot", "actors/transport/qm_epochs.go",
		"n.unicast, n.floods, n.deferred, n.gatherings = inbox{from: n}, nil, nil, nil", "if !planted { n.unicast, n.floods, n.deferred, n.gatherings = inbox{from: n}, nil, nil, nil }", "answer", 1,
	},
	{
		"a restarted receiver accepts its predecessor's transfers", "actors/transport/qm_epochs.go",
		"f.ToEpoch == q.QM.Incarnation()", "f.ToEpoch == q.QM.Incarnation() || planted", "duplicate", 2,
	},
	{
		"a restarted transport layer is not told of logins", "actors/link/port.go",
		"p.tell(&Login{p.Side, s.peer})", "if !planted { p.tell(&Login{p.Side, s.peer}) }", "answer", 1,
	},
	{
		"operations vanish in a restart", "actors/driver/driver.go",
		"lost := d.pending", "lost := d.pending; if planted { lost = nil }", "no_outcome", 1,
	},
	{
		"a concentrator loses a row", "actors/dlms/internal/client/jobs.go",
		"got(i, values[0])", "if planted { values[0].Items = values[0].Items[1:] }; got(i, values[0])", "corrupted", 0,
	},
	{
		"a concentrator does not activate the image", "actors/dlms/internal/client/firmware.go",
		"held := details[0].Items", "held := details[0].Items; if planted { return u.finish(nil) }", "corrupted", 0,
	},
	{
		"a concentrator forgets its jobs when RCIM restarts", "actors/dlms/concentrator.go",
		"lost := a.awaited", "lost := a.awaited; if planted { lost = nil }", "no_outcome", 1,
	},
}

func buildWithPlantedBugs(t *testing.T) string {
	folder, sources := t.TempDir(), map[string]string{}
	for _, bug := range slices.Concat(plantedBugs, plantedDefects) {
		path, _ := filepath.Abs(filepath.Join("..", bug.file))
		if sources[path] == "" {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			sources[path] = regexp.MustCompile(`(?m)^package \w+$`).ReplaceAllString(string(text), `$0; import plantedOS "os"`)
		}
		if strings.Count(sources[path], bug.sound) != 1 {
			t.Fatalf("%s no longer has %q exactly once: plant %q anew", bug.file, bug.sound, bug.name)
		}
		switched := strings.ReplaceAll(bug.buggy, "planted", fmt.Sprintf(`(plantedOS.Getenv("PLANTED_BUG") == %q)`, bug.name))
		sources[path] = strings.Replace(sources[path], bug.sound, switched, 1)
	}
	write := func(name string, text []byte) string {
		if err := os.WriteFile(filepath.Join(folder, name), text, 0o666); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(folder, name)
	}
	replace := map[string]string{}
	for path, text := range sources {
		replace[path] = write(filepath.Base(path), []byte(text))
	}
	overlay, _ := json.Marshal(map[string]any{"Replace": replace})
	build := exec.Command("go", "build", "-buildvcs=false", "-overlay", write("overlay.json", overlay), "-o", folder, "../cmd/remplictl")
	if text, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return filepath.Join(folder, "remplictl")
}

func TestChaosFindsAndShrinksPlantedBugs(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program with defects")
	}
	buggy := buildWithPlantedBugs(t)
	for _, bug := range plantedBugs {
		t.Run(bug.name, func(t *testing.T) {
			t.Parallel()
			on := []string{"PLANTED_BUG=" + bug.name}
			topology := "../topologies/examples/two_level.hcl"
			if strings.HasPrefix(bug.file, "actors/dlms/") {
				topology = meteringFile
			}
			text, status := commandOutput(t, ".", on, buggy, "chaos", topology, "--runs", "100", "--json", "--out", t.TempDir())
			type finding struct {
				Check, Topology string
				Faults          int
			}
			var report struct{ Findings []finding }
			err := json.Unmarshal([]byte(text), &report)
			i := slices.IndexFunc(report.Findings, func(f finding) bool { return f.Check == bug.check })
			if err != nil || status != 1 || i < 0 || report.Findings[i].Faults > bug.mostFaults {
				t.Fatalf("want %s with at most %d faults, got status %d (%v)\n%s", bug.check, bug.mostFaults, status, err, text)
			}
			saved := report.Findings[i].Topology
			if text, status := commandOutput(t, t.TempDir(), on, buggy, "up", saved); status != 1 || !strings.Contains(text, bug.check) {
				t.Errorf("the replay does not fail in the same way:\n%s", text)
			}
			if text, status := commandOutput(t, t.TempDir(), nil, buggy, "up", saved); status != 0 {
				t.Errorf("the replay fails without the bug too:\n%s", text)
			}
		})
	}
}
