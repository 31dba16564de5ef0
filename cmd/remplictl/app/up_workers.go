package app

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/hashicorp/go-hclog"
	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/cluster"
	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

func init() {
	upExtensions = append(upExtensions, upOnCluster())
	batchExtensions = append(batchExtensions, batchExtension{flags: []cli.Flag{clusterFlag()}, before: batchOnCluster})
}

func clusterFlag() cli.Flag {
	return &cli.StringFlag{Name: "cluster", Usage: "compute on the cluster of the worker at `HOST:PORT`; the result is the same"}
}

// upOnCluster connects before anything is written, and keeps what a failed cluster had finished.
func upOnCluster() upExtension {
	var failure error
	check := func(r *upRun) error {
		if failure = nil; r.cli.String("cluster") == "" {
			return nil
		}
		pool, err := connect(r.cli, r.options.Log)
		if err != nil {
			return err
		}
		r.cleanups = append(r.cleanups, pool.Close)
		r.execute = func(ctx context.Context) (outcome *result.Result, _ error) {
			outcome, failure = pool.Run(ctx, r.topology.Plan, cluster.RunOptions{Progress: r.options.Progress, Explain: true})
			return outcome, nil
		}
		return nil
	}
	return upExtension{flags: []cli.Flag{clusterFlag()}, check: check, after: func(*upRun, *result.Result) error { return failure }}
}

func batchOnCluster(b *batch) error {
	if b.cli.String("cluster") == "" {
		return nil
	}
	pool, err := connect(b.cli, hclog.New(&hclog.LoggerOptions{Level: hclog.Warn, Output: b.cli.App.ErrWriter, DisableTime: true}))
	if err != nil {
		return err
	}
	b.cleanups = append(b.cleanups, pool.Close)
	// Twice as many, so that a run is ready whenever a thread falls free.
	b.parallel = func() int {
		_, threads := pool.Size()
		return 2 * threads
	}
	b.run = func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		return pool.Run(ctx, p, cluster.RunOptions{OneOfMany: true})
	}
	return nil
}

func connect(c *cli.Context, log hclog.Logger) (*cluster.Pool, error) {
	config := cluster.PoolConfig{Credentials: credentials(), Address: c.String("cluster"), Log: log}
	var err error
	if config.Threads, err = askedThreads(c); err != nil {
		return nil, err
	}
	pool, err := cluster.Connect(c.Context, config)
	return pool, clusterError(err)
}

// clusterError tells what the user must change from what may work later.
func clusterError(err error) error {
	if gate.IsRefusal(err) {
		return badInput(err)
	}
	return withStatus(statusUnfinished, err)
}

func credentials() cluster.Credentials {
	return cluster.Credentials{Token: os.Getenv(gate.TokenVariable), Version: exactVersion()}
}

// exactVersion adds a hash of the program to a version that does not identify its source.
func exactVersion() string {
	v := version()
	if v != "(devel)" && !strings.HasSuffix(v, "+dirty") {
		return v
	}
	hash := xxhash.New()
	path, _ := os.Executable()
	if program, err := os.Open(path); err == nil {
		defer program.Close()
		_, _ = io.Copy(hash, program)
	}
	return fmt.Sprintf("%s (build %08x)", v, uint32(hash.Sum64()))
}
