package app

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/show/trace"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		toggle := func(name, usage string) cli.Flag {
			return &cli.BoolFlag{Name: name, DisableDefaultText: true, Usage: usage}
		}
		return &cli.Command{
			Name:      "trace",
			Usage:     "print what `up --trace` recorded",
			ArgsUsage: "DIR",
			Description: `DIR is a results folder, or the trace file itself.

Examples:
   remplictl trace out --from 2m --to 2m1s --device meter-7
   remplictl trace out --requests --device meter-7
   remplictl trace out --request reads/7 --chart
   remplictl trace out --json`,
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "from", Usage: "begin at simulated `TIME`, such as 90s, 2m30s or 120.5"},
				&cli.StringFlag{Name: "to", Usage: "end at simulated `TIME`"},
				&cli.StringSliceFlag{Name: "device", KeepSpace: true, Usage: "keep what concerns the device or segment `NAME`; takes globs, and may be repeated"},
				&cli.StringFlag{Name: "request", Usage: "keep what serves the request `NAME`: reads/17, or reads/meter-7 for the first to that device"},
				toggle("requests", "list the requests and their outcomes"),
				toggle("chart", "draw the --request as a sequence chart"),
				toggle("mermaid", "write that chart in Mermaid's language"),
				toggle("json", "print JSON Lines"),
			},
			Action: printTrace,
		}
	})
}

// traceQuery is one call of trace.
type traceQuery struct {
	cli      *cli.Context
	from, to time.Duration
	chart    bool
	matched  bool
}

func printTrace(c *cli.Context) error {
	q := &traceQuery{cli: c, chart: c.Bool("chart") || c.Bool("mermaid")}
	if err := q.check(); err != nil {
		return err
	}
	path := c.Args().First()
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, trace.File)
	}
	return readTrace(path, func(reader *trace.Reader) error {
		out := bufio.NewWriterSize(c.App.Writer, 64<<10)
		err := q.print(out, reader)
		if flushErr := out.Flush(); err == nil {
			err = flushErr
		}
		switch {
		case c.Err() != nil:
			return exitWith(statusUnfinished)
		case reader.Err() != nil:
			return badInput(fmt.Errorf("%s: %w", path, reader.Err()))
		case reader.Cut():
			fmt.Fprintf(c.App.ErrWriter, "Warning: %s is cut off: its run was killed or is still going. All before the cut was read.\n", path)
		}
		return err
	})
}

func (q *traceQuery) check() (err error) {
	c := q.cli
	switch {
	case c.NArg() != 1:
		return usageError(c, "trace takes the results folder of a run with --trace")
	case q.chart && !c.IsSet("request"):
		return usageError(c, "a chart shows one request: name it with --request, which --requests lists")
	case q.chart && c.Bool("json"):
		return usageError(c, "a chart cannot be JSON")
	case c.Bool("requests") && c.IsSet("request"):
		return usageError(c, "choose --requests to list them, or --request to follow one")
	}
	if q.from, err = traceTime(c, "from", 0); err != nil {
		return err
	}
	if q.to, err = traceTime(c, "to", math.MaxInt64); err == nil && q.to < q.from {
		err = usageError(c, "--to is before --from")
	}
	return err
}

// traceTime also takes plain seconds, as the trace prints them.
func traceTime(c *cli.Context, flag string, otherwise time.Duration) (time.Duration, error) {
	if !c.IsSet(flag) {
		return otherwise, nil
	}
	text := c.String(flag)
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	at, err := topologies.ParseDuration(text)
	if err != nil {
		return 0, badInput(fmt.Errorf("--%s: %w", flag, err))
	}
	// Times are printed to the microsecond, and --to includes the one that it names.
	if flag == "to" && strings.Contains(text, ".") {
		at = max(at, at+time.Microsecond-1)
	}
	return at, nil
}

func readTrace(path string, use func(*trace.Reader) error) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return badInput(fmt.Errorf("there is no %s. Record one with `remplictl up --trace`", path))
	case err != nil:
		return badInput(err)
	case !info.Mode().IsRegular():
		return badInput(fmt.Errorf("cannot read %s: it is not a regular file", path))
	}
	file, err := os.Open(path)
	if err != nil {
		return badInput(err)
	}
	defer file.Close()
	reader, err := trace.NewReader(file, info.Size())
	if err != nil {
		return badInput(fmt.Errorf("cannot read %s: %w", path, err))
	}
	return use(reader)
}

func (q *traceQuery) print(w io.Writer, reader *trace.Reader) error {
	c := q.cli
	selection, err := reader.Select(c.StringSlice("device"))
	if err != nil {
		return badInput(err)
	}
	if c.Bool("requests") {
		return trace.WriteRequests(w, reader.Requests(q.read(reader, q.from, math.MaxInt64), q.to, selection), c.Bool("json"))
	}
	records := q.read(reader, q.from, q.to)
	if c.IsSet("request") {
		label, err := reader.ParseRequest(c.String("request"))
		if err != nil {
			return badInput(err)
		}
		label = reader.Settle(c.String("request"), label, q.read(reader, 0, q.to))
		// A frame is known by a message that may lie before --from.
		records = reader.Follow(q.read(reader, 0, q.to), label, parts(q.cli))
	}
	if err = q.write(w, reader, q.since(reader.Keep(records, selection))); err == nil && !q.matched && c.IsSet("request") {
		err = badInput(fmt.Errorf("nothing of %s is in this part of the trace; --requests lists what is", c.String("request")))
	}
	return err
}

func (q *traceQuery) write(w io.Writer, reader *trace.Reader, records iter.Seq[*trace.Record]) error {
	if q.cli.Bool("json") {
		return reader.WriteJSON(w, records)
	} else if !q.chart {
		return reader.WriteText(w, records)
	}
	chart, err := reader.NewChart(records)
	switch {
	case err != nil || !q.matched:
		return badInput(err)
	case q.cli.Bool("mermaid"):
		return chart.WriteMermaid(w)
	}
	return chart.WriteText(w)
}

// read stops at Ctrl-C.
func (q *traceQuery) read(reader *trace.Reader, from, to time.Duration) iter.Seq[*trace.Record] {
	return func(yield func(*trace.Record) bool) {
		for record := range reader.Records(from, to) {
			if q.cli.Err() != nil || !yield(record) {
				return
			}
		}
	}
}

// since drops what precedes --from, and notes whether anything is left.
func (q *traceQuery) since(records iter.Seq[*trace.Record]) iter.Seq[*trace.Record] {
	return func(yield func(*trace.Record) bool) {
		for record := range records {
			if record.At >= q.from {
				if q.matched = true; !yield(record) {
					return
				}
			}
		}
	}
}
