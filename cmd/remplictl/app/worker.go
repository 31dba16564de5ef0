package app

import (
	"fmt"

	"github.com/hashicorp/go-hclog"
	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/cluster"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:  "worker",
			Usage: "serve as a member of a cluster, for up, sweep and chaos",
			Description: `A worker needs no files, and runs until Ctrl-C. Off loopback, every worker and
caller needs the same secret in REMPLI_TOKEN.

Examples:
   remplictl worker --listen 127.0.0.1:7400
   remplictl worker --listen 127.0.0.1:7401 --join 127.0.0.1:7400
   remplictl up topo.hcl --cluster 127.0.0.1:7400`,
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "listen", Value: "127.0.0.1:7400", Usage: "bind this `HOST:PORT` and no other; port 0 takes a free one"},
				&cli.StringFlag{Name: "join", Usage: "join the cluster of the worker at `HOST:PORT`"},
				&cli.StringFlag{Name: "advertise", Usage: "tell others to dial `HOST:PORT`, where that is not the address bound"},
				threadsFlag(), logLevelFlag(),
			},
			Action: work,
		}
	})
}

func work(c *cli.Context) (err error) {
	if c.NArg() > 0 {
		return usageError(c, "worker takes no arguments, and got %q", c.Args().Slice())
	}
	config := cluster.WorkerConfig{Credentials: credentials(), Listen: c.String("listen"), Advertise: c.String("advertise"), Join: c.String("join"), Parts: parts(c)}
	if config.Threads, err = threadCount(c); err != nil {
		return err
	}
	log, err := newLogger(c)
	if err != nil {
		return err
	}
	// Unlike a run's log, a server's needs the time of day.
	config.Log = hclog.New(&hclog.LoggerOptions{Level: log.GetLevel(), Output: c.App.ErrWriter})
	worker, err := cluster.StartWorker(c.Context, config)
	if err != nil {
		return clusterError(err)
	}
	defer worker.Close()
	fmt.Fprintf(c.App.Writer, "Worker listening on %s with %s, in a cluster of %d\n",
		worker.Address(), output.Plural(worker.Threads(), "thread"), len(worker.Members()))
	<-c.Done()
	return nil
}
