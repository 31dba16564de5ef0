package app

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{Name: "version", Usage: "print the version", Flags: []cli.Flag{jsonFlag()}, Action: printVersion}
	})
}

// version is the tag or commit that the go command recorded.
func version() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

func printVersion(c *cli.Context) error {
	platform := runtime.GOOS + "/" + runtime.GOARCH
	if c.Bool("json") {
		return printJSON(c, map[string]any{"version": version(), "go": runtime.Version(), "platform": platform, "result_format": result.Format, "model_revision": result.ModelRevision})
	}
	_, err := fmt.Fprintf(c.App.Writer, "remplictl %s (%s, %s)\n", version(), runtime.Version(), platform)
	return err
}
