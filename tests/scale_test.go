//go:build linux

package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// The benchmarks time whole processes, start-up and results folder included:
//
//	go test ./tests -run '^$' -bench 'City|Threads|Split' -benchtime 1x -timeout 1h

const cityFile = "testdata/scenarios/city.hcl"

type cost struct{ wallS, cpuS, peakMB float64 }

// measure keeps the quickest run, since other load only ever slows one.
func (r rig) measure(runs int, file, options string) (best cost) {
	for range runs {
		began := time.Now()
		p := r.start(append([]string{"up", file, "--out", r.TempDir()}, strings.Fields(options)...)...)
		<-p.ended
		if took := costSince(began, p.wantStatus(0).cmd.ProcessState); best.wallS == 0 || took.wallS < best.wallS {
			best = took
		}
	}
	return best
}

func benchmarkRig(b *testing.B) rig {
	remplictlBinary(b)
	b.ReportMetric(0, "ns/op")
	return newRig(b)
}

func BenchmarkCity(b *testing.B) {
	for _, c := range []struct{ districts, threads int }{{20, 1}, {20, 2}, {200, 2}} {
		b.Run(fmt.Sprintf("districts=%d/threads=%d", c.districts, c.threads), func(b *testing.B) {
			took := benchmarkRig(b).measure(b.N, cityFile, fmt.Sprintf("--var districts=%d --threads %d", c.districts, c.threads))
			b.ReportMetric(took.wallS, "wall-s")
			b.ReportMetric(took.cpuS, "cpu-s")
			b.ReportMetric(took.peakMB, "peak-MB")
		})
	}
}

// oneIsland holds topologies whose threads or workers must meet within the lookahead.
var oneIsland = []struct{ name, file, options string }{
	{"two_level", "testdata/scenarios/two_level.hcl", ""},
	{"failover", "testdata/scenarios/failover.hcl", ""},
	{"district", cityFile, "--var districts=1"},
}

// BenchmarkThreads compares the default with one thread.
func BenchmarkThreads(b *testing.B) {
	for _, c := range oneIsland {
		b.Run(c.name, func(b *testing.B) {
			r := benchmarkRig(b)
			b.ReportMetric(r.measure(5*b.N, c.file, c.options+" --threads 1").wallS, "one-thread-s")
			b.ReportMetric(r.measure(5*b.N, c.file, c.options).wallS, "default-s")
		})
	}
}

// BenchmarkSplit compares an island on one worker with the same on two, over loopback.
func BenchmarkSplit(b *testing.B) {
	for _, c := range oneIsland {
		b.Run(c.name, func(b *testing.B) {
			r := benchmarkRig(b)
			b.ReportMetric(r.measure(b.N, c.file, c.options+" --cluster "+r.workers(1)[0].address).wallS, "whole-s")
			b.ReportMetric(r.measure(b.N, askingForASplit(b, c.file), c.options+" --cluster "+r.workers(2)[0].address).wallS, "split-s")
		})
	}
}

func askingForASplit(b *testing.B, file string) string {
	b.Helper()
	text, err := os.ReadFile(file)
	before, after, found := strings.Cut(string(text), "simulation {\n")
	if err != nil || !found {
		b.Fatalf("%s has no simulation block: %v", file, err)
	}
	changed := filepath.Join(b.TempDir(), filepath.Base(file))
	if err := os.WriteFile(changed, []byte(before+"simulation {\nsplit = true\n"+after), 0o666); err != nil {
		b.Fatal(err)
	}
	return changed
}
