//go:build linux

package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	releasedCommit = "5b7d80f"
	publicGrids    = "../../shared/grids"
)

// BenchmarkAgainstRelease builds the release from Git's history, and runs it in turn with today's code:
//
//	go test ./tests -run '^$' -bench AgainstRelease -benchtime 3x -timeout 1h
//
// It reports medians of whole processes, with loading and the results folder.
func BenchmarkAgainstRelease(b *testing.B) {
	const town, growth = "testdata/scenarios/town.hcl", "testdata/stress/growth.hcl --var meters=2000 --duration 3h --threads 1 --var protocol="
	release, today := buildRelease(b), remplictlBinary(b)
	for _, c := range []struct{ name, grid, arguments string }{
		{"town-day", "lv_schutterwald.json", town + " --duration 24h --threads 1"},
		{"town-epri", "epri_ckt5/Master_ckt5.dss", town + " --threads 1"},
		{"growth-rempli", "", growth + "rempli"},
		{"growth-basic", "", growth + "basic"},
		{"growth-contention", "", growth + "plcnb-contention"},
		{"growth-interrogation", "", growth + "plcnb-interrogation"},
		{"city", "", cityFile + " --threads 2"},
	} {
		b.Run(c.name, func(b *testing.B) {
			arguments := strings.Fields(c.arguments)
			if c.grid != "" {
				grid, _ := filepath.Abs(filepath.Join(publicGrids, c.grid))
				if _, err := os.Stat(grid); err != nil {
					b.Skip(err)
				}
				arguments = append(arguments, "--var", "grid="+grid)
			}
			var before, now []cost
			for b.Loop() {
				before, now = append(before, costOf(b, release, arguments)), append(now, costOf(b, today, arguments))
			}
			theirs, ours := medianCost(before), medianCost(now)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours.wallS, "wall-s")
			b.ReportMetric(theirs.wallS, "release-wall-s")
			b.ReportMetric(theirs.wallS/ours.wallS, "x-wall")
			b.ReportMetric(theirs.cpuS/ours.cpuS, "x-cpu")
			b.ReportMetric(ours.peakMB, "peak-MB")
			b.ReportMetric(theirs.peakMB, "release-peak-MB")
		})
	}
}

func buildRelease(b *testing.B) string {
	b.Helper()
	folder := b.TempDir()
	archive, binary := filepath.Join(folder, "source.tar"), filepath.Join(folder, "remplictl")
	if text, err := exec.Command("git", "-C", "..", "archive", "--output", archive, releasedCommit).CombinedOutput(); err != nil {
		b.Skipf("the release is not in this clone's history: %v\n%s", err, text)
	}
	for _, command := range [][]string{{"tar", "xf", archive}, {"go", "build", "-trimpath", "-o", binary, "./cmd/remplictl"}} {
		step := exec.Command(command[0], command[1:]...)
		step.Dir = folder
		if text, err := step.CombinedOutput(); err != nil {
			b.Fatalf("%s: %v\n%s", step, err, text)
		}
	}
	return binary
}

func costOf(b *testing.B, binary string, arguments []string) cost {
	b.Helper()
	command, began := exec.Command(binary, append([]string{"up", "--out", filepath.Join(b.TempDir(), "out")}, arguments...)...), time.Now()
	if text, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%s: %v\n%s", command, err, text)
	}
	return costSince(began, command.ProcessState)
}

func costSince(began time.Time, state *os.ProcessState) cost {
	return cost{time.Since(began).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024}
}

func medianCost(costs []cost) cost {
	median := func(of func(cost) float64) float64 {
		var values []float64
		for _, c := range costs {
			values = append(values, of(c))
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
	return cost{
		median(func(c cost) float64 { return c.wallS }), median(func(c cost) float64 { return c.cpuS }), median(func(c cost) float64 { return c.peakMB }),
	}
}
