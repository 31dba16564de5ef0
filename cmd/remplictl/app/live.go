package app

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/run/live/gate"
)

// What the commands that talk to a live network share.

const addressVariable = "REMPLI_ADDRESS"

// registerLive adds a command with --address and --json that takes up to so many arguments, or any number if negative.
func registerLive(maxArguments int, command cli.Command) {
	register(func() *cli.Command {
		made := command
		made.Category = "Live network"
		made.Flags = slices.Concat(command.Flags, []cli.Flag{jsonFlag(), &cli.StringFlag{
			Name: "address", Aliases: []string{"addr", "listen"}, Usage: "talk to the network at `HOST:PORT`", DefaultText: "$" + addressVariable + ", or the only one running",
		}})
		made.Action = func(c *cli.Context) error {
			if maxArguments >= 0 && c.NArg() > maxArguments {
				return usageError(c, "%s does not take %q", c.Command.Name, c.Args().Get(maxArguments))
			}
			return command.Action(c)
		}
		return &made
	})
}

func liveClient(c *cli.Context) (client *control.Client, err error) {
	client = &control.Client{Token: os.Getenv(gate.TokenVariable)}
	given := cmp.Or(c.String("address"), os.Getenv(addressVariable))
	if given == "" {
		client.Address, err = control.Find(c.Context)
		return client, badInput(err)
	}
	if client.Address, err = gate.Complete(strings.TrimSuffix(strings.TrimPrefix(given, "http://"), "/")); err == nil {
		_, err = client.Ping(c.Context)
	}
	return client, badInput(err)
}

// callLive makes a call, and prints the answer as JSON or through show.
func callLive[Answer any](c *cli.Context, call string, body any, show func(io.Writer, *Answer)) (*Answer, error) {
	client, err := liveClient(c)
	if err != nil {
		return nil, err
	}
	answer := new(Answer)
	err = client.Call(c.Context, call, body, answer)
	switch refusal, refused := errors.AsType[*control.Refusal](err); {
	case refused && refusal.Code < http.StatusInternalServerError:
		return nil, badInput(err)
	case c.Err() != nil:
		return nil, exitWith(statusUnfinished)
	case err != nil:
		return nil, err
	case c.Bool("json"):
		return answer, printJSON(c, answer)
	}
	show(c.App.Writer, answer)
	return answer, nil
}

// showLive is callLive for a command that has no more to do.
func showLive[Answer any](c *cli.Context, call string, body any, show func(io.Writer, *Answer)) error {
	_, err := callLive(c, call, body, show)
	return err
}
