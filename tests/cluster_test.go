//go:build unix

package tests

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/asynkron/protoactor-go/remote"
	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/cluster"
)

// These runs last far longer than it takes to signal a worker that has begun one.
const (
	longWhole = "--var islands=3 --duration 4h"
	longSplit = "--var islands=1 --var split=true --duration 1h"
	endless   = "--duration 300d"
)

func TestClusterGivesOneResultOnAnyThreadsAndWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("starts workers")
	}
	t.Parallel()
	r := newRig(t)
	clusters := [][]*process{r.workers(1), r.workers(2), r.workers(3)}
	for _, protocol := range []string{"rempli", "basic", "plcnb-interrogation", "plcnb-contention", "trle", "g3"} {
		options := "--var islands=3 --var protocol=" + protocol
		reference := r.up(districtsFile, options+" --threads 1")
		if engine := r.up(districtsFile, options+" --threads 2").wantSame(reference); engine.Threads != 2 {
			t.Errorf("%s: %d threads", protocol, engine.Threads)
		}
		for _, workers := range clusters {
			for _, split := range []string{"false", "true"} {
				placement := r.up(districtsFile, options+" --var split="+split+" --cluster "+workers[0].address).wantSame(reference).Placement
				shared := split == "true" && len(workers) > 1
				if len(placement) != len(workers) || slices.ContainsFunc(placement, func(p result.Placement) bool { return p.SplitShards > 0 != shared }) {
					t.Errorf("%s, split = %s on %d workers: %+v", protocol, split, len(workers), placement)
				}
			}
		}
	}
}

func TestCircuitGivesOneResultOnAnyThreadsAndWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("starts workers")
	}
	t.Parallel()
	r := newRig(t)
	const file = "testdata/circuit_town.hcl"
	workers := r.workers(2)
	for _, protocol := range []string{"rempli", "basic", "plcnb-contention", "trle", "g3"} {
		options := "--seed 5 --var protocol=" + protocol
		reference := r.up(file, options+" --threads 1")
		r.up(file, options+" --threads 2").wantSame(reference)
		r.up(file, options+" --cluster "+workers[0].address).wantSame(reference)
	}
}

func TestClusterNeedsNoFilesAndShowsItsPlacement(t *testing.T) {
	if testing.Short() {
		t.Skip("starts workers")
	}
	t.Parallel()
	r := newRig(t)
	workers := r.workers(2)
	const grid = "../topologies/examples/valley.hcl"
	r.up(grid, "--cluster "+workers[1].address).wantSame(r.up(grid, ""))
	summary := r.start("up", districtsFile, "--var", "islands=1", "--var", "split=true", "--out", t.TempDir(), "--cluster", workers[0].address).wantStatus(0)
	summary.await(`Placement\n(  127.0.0.1:\d+: [1-3] shards? of a split island\n){2}`)
	for _, w := range workers {
		w.signal(os.Interrupt)
		if text := w.wantStatus(0).stdout.String(); strings.Count(text, "\n") != 1 {
			t.Errorf("a worker printed %q", text)
		}
	}
}

func TestClusterServesSweepAndChaos(t *testing.T) {
	if testing.Short() {
		t.Skip("starts workers")
	}
	t.Parallel()
	r := newRig(t)
	workers := r.workers(2)
	outcome := func(args ...string) string {
		var fields struct{ Points, Aims, Faults, Failures, Risks json.RawMessage }
		text := r.start(append(args, "--json", "--out", t.TempDir())...).wantStatus(0).stdout.String()
		if err := json.Unmarshal([]byte(text), &fields); err != nil {
			t.Fatal(err)
		}
		return string(slices.Concat(fields.Points, fields.Aims, fields.Faults, fields.Failures, fields.Risks))
	}
	for _, args := range [][]string{
		{"sweep", districtsFile, "--var", "meters=3,4", "--seeds", "2"}, {"chaos", "testdata/scenarios/two_level.hcl", "--runs", "8"},
		{"risks", "testdata/scenarios/two_level.hcl"},
	} {
		if here, there := outcome(args...), outcome(append(args, "--cluster", workers[0].address)...); here == "" || here != there {
			t.Errorf("%s differs:\n%s\n%s", args[0], here, there)
		}
	}
	for _, w := range workers {
		w.await("running a task: topology=districts.hcl shards=8 split=false")
		w.await("running a task: topology=two_level.hcl shards=3 split=false")
	}
}

func TestClusterReplaysTheWorkOfALostWorker(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for workers to time out")
	}
	t.Parallel()
	for name, c := range map[string]struct {
		options string
		signal  os.Signal
		victim  int // 0 is the one that the caller names
	}{
		"killed":         {longWhole, os.Kill, 0},
		"stopped":        {longWhole, syscall.SIGTERM, 2},
		"frozen":         {longWhole, syscall.SIGSTOP, 1},
		"killed in part": {longSplit, os.Kill, 1},
		"frozen in part": {longSplit, syscall.SIGSTOP, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			workers := r.workers(3)
			victim, run := workers[c.victim], r.up(districtsFile, c.options+" --cluster "+workers[0].address)
			victim.await("running a task")
			victim.signal(c.signal)
			wantLost(t, run.wantSame(r.up(districtsFile, c.options)), victim)
			if c.signal == syscall.SIGSTOP {
				victim.signal(syscall.SIGCONT)
				victim.await("a caller (left|vanished)")
				r.up(districtsFile, "--cluster "+victim.address).wantSame(r.up(districtsFile, ""))
			}
		})
	}
}

func TestClusterWithNoWorkerLeftKeepsWhatWasFinished(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for workers to time out")
	}
	t.Parallel()
	r := newRig(t)
	w, folder := r.workers(1)[0], t.TempDir()
	run := r.start("up", districtsFile, "--var", "islands=4", "--duration", "2h", "--json", "--out", folder, "--cluster", w.address)
	w.await(`(?s)running a task.*running a task`)
	w.signal(os.Kill)
	got := run.result(3)
	run.await("Error: no worker is left in the cluster")
	if first, last := got.Segments["lv-0"], got.Segments["lv-11"]; !got.Partial || first.Frames == 0 || first.SimulatedS != nil || last.SimulatedS == nil {
		t.Errorf("partial: %t, first: %+v, last: %+v", got.Partial, first, last)
	}
	if _, err := os.Stat(filepath.Join(folder, "result.json")); err != nil {
		t.Error(err)
	}
}

func TestClusterDropsTheWorkOfAVanishedCaller(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a caller to time out")
	}
	t.Parallel()
	for _, signal := range []os.Signal{os.Kill, syscall.SIGSTOP} {
		r := newRig(t)
		w := r.workers(1)[0]
		run := r.up(districtsFile, endless+" --cluster "+w.address)
		w.await("running a task")
		run.signal(signal)
		w.await("a caller vanished, and its work was dropped")
		// It has one thread, so that must be free again.
		r.up(districtsFile, "--cluster "+w.address).wantStatus(0)
	}
}

func TestClusterHandsInWhatItHasAtCtrlC(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	w := r.workers(1)[0]
	run := r.up(districtsFile, endless+" --cluster "+w.address)
	w.await("running a task")
	run.signal(os.Interrupt)
	if got := run.result(3); !got.Partial || len(got.Engine.Placement) != 1 || got.Engine.Placement[0].Lost {
		t.Errorf("partial: %t, %+v", got.Partial, got.Engine)
	}
}

func TestClusterRefusesStrangers(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a cluster")
	}
	t.Parallel()
	r := newRig(t)
	w := r.workers(1)[0]
	for _, token := range []string{"", "another"} {
		stranger := rig{TB: t, token: token}
		stranger.up(districtsFile, "--cluster "+w.address).wantStatus(2).await("has another token: REMPLI_TOKEN must be the same")
		stranger.start("worker", "--listen", "127.0.0.1:0", "--join", w.address).wantStatus(2).await("has another token")
	}
	older, err := cluster.StartWorker(t.Context(), cluster.WorkerConfig{
		Credentials: cluster.Credentials{Token: r.token, Version: "v0.0.1"}, Listen: "127.0.0.1:0", Log: hclog.NewNullLogger(),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer older.Close()
	r.up(districtsFile, "--cluster "+older.Address()).wantStatus(2).await("runs remplictl v0.0.1, and this is .*: a cluster needs one version")
	if err := older.Join(t.Context(), w.address); err == nil {
		t.Error("another version joined")
	}
	w.await(`refused a connection.*it runs version`)

	for _, garbage := range [][]byte{nil, []byte("GET / HTTP/1.1\r\n\r\n"), []byte("\x16\x03\x01\xff\xff"), bytes.Repeat([]byte(rand.Text()), 10_000)} {
		conn, err := net.Dial("tcp", w.address)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = conn.Write(garbage)
		_ = conn.(*net.TCPConn).CloseWrite()
		_, _ = io.Copy(io.Discard, conn)
		conn.Close()
	}
	conn, err := grpc.NewClient(w.address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err := remote.NewRemotingClient(conn).ListProcesses(t.Context(), &remote.ListProcessesRequest{}); err == nil {
		t.Error("a call without the token was answered")
	}
	r.up(districtsFile, "--cluster "+w.address).wantStatus(0)
}

func TestClusterOptionsAreChecked(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a worker that is not there")
	}
	t.Parallel()
	r := newRig(t)
	w := r.workers(1)[0]
	r.start("worker", "--listen", w.address).wantStatus(2).await("cannot listen on " + w.address + ": address already in use")
	r.start("worker", "--listen", "7400").wantStatus(2).await("write HOST:PORT")
	for _, option := range []string{"--trace", "--pcap", "--speed 1"} {
		r.up(districtsFile, option+" --cluster "+w.address).wantStatus(2).await("--cluster")
	}
	// The port is ours and stays so, but what listens there hangs up.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	r.up(districtsFile, "--cluster "+listener.Addr().String()).wantStatus(3).await("does not answer as a remplictl worker")
}
