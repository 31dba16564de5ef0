package app

import (
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/topologies"
)

// The exit statuses other than 0.
const (
	statusFailed     = 1 // an expectation or invariant
	statusBadInput   = 2
	statusUnfinished = 3
)

type exitError struct {
	status int
	cause  error // nil if all has been said
}

func (e *exitError) Error() string { return fmt.Sprint(e.cause) }
func (e *exitError) Unwrap() error { return e.cause }

// exitWith ends a command that has already said what went wrong.
func exitWith(status int) error { return &exitError{status: status} }

// badInput marks an error as the user's. It passes nil on.
func badInput(err error) error { return withStatus(statusBadInput, err) }

// usageError is badInput with a pointer to the command's help.
func usageError(c *cli.Context, format string, args ...any) error {
	return badInput(fmt.Errorf("%s. See `remplictl %s --help`", fmt.Sprintf(format, args...), c.Command.Name))
}

// withStatus gives a status to an error that has none.
func withStatus(status int, err error) error {
	if _, marked := errors.AsType[*exitError](err); err == nil || marked {
		return err
	}
	return &exitError{status, err}
}

// finish prints an error and returns the exit status.
func finish(err error, stderr io.Writer) int {
	exit, failed := errors.AsType[*exitError](err)
	if !failed {
		return 0
	}
	if _, located := exit.cause.(topologies.Diagnostics); located { //nolint:errorlint // a wrapped one has more to say
		fmt.Fprintln(stderr, err)
	} else if exit.cause != nil {
		fmt.Fprintln(stderr, "Error:", err)
	}
	return exit.status
}
