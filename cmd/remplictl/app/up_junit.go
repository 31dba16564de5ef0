package app

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	upExtensions = append(upExtensions, upExtension{
		flags:  []cli.Flag{&cli.StringFlag{Name: "junit", Usage: "write the expectations as JUnit XML to `FILE`"}},
		check:  checkJUnit,
		before: prepareJUnit,
		after:  writeJUnit,
	}, upExtension{after: explainBesideJSON})
}

func checkJUnit(r *upRun) error {
	if !r.cli.IsSet("junit") {
		return nil
	}
	// Refusing other names keeps a slip from overwriting the topology.
	if path := r.cli.String("junit"); filepath.Ext(path) != ".xml" {
		return usageError(r.cli, "--junit takes a file name that ends in .xml, not %q", path)
	}
	return nil
}

// prepareJUnit finds out before a long run that the file cannot be written, and leaves no stale verdict there.
func prepareJUnit(r *upRun) error {
	path := r.cli.String("junit")
	if path == "" {
		return nil
	}
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, nil, 0o666)
	}
	if err != nil {
		return badInput(fmt.Errorf("--junit: %w", err))
	}
	return nil
}

func writeJUnit(r *upRun, outcome *result.Result) error {
	path := r.cli.String("junit")
	if path == "" {
		return nil
	}
	folder := output.Folder{Path: filepath.Dir(path)}
	return folder.Write(filepath.Base(path), func(w io.Writer) error { return expect.WriteJUnit(w, r.topology.Plan, outcome, r.endedAsMeant) })
}

// explainBesideJSON shows failed expectations where there is no summary to do so.
func explainBesideJSON(r *upRun, outcome *result.Result) error {
	if r.cli.Bool("json") {
		return output.WriteFailedExpectations(r.cli.App.ErrWriter, r.topology.Plan, outcome)
	}
	return nil
}
