package app

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/show/trace"
)

func init() {
	flag := &cli.BoolFlag{Name: "trace", DisableDefaultText: true, Usage: "record every frame and actor message, for remplictl trace"}
	upExtensions = append(upExtensions, recordingExtension(flag, trace.File, startTrace))
}

func startTrace(path string, r *upRun) (*recording, error) {
	writer, err := trace.Create(path, r.topology.Plan)
	if err != nil {
		return nil, err
	}
	finish := func() error {
		if err := writer.Close(); err != nil {
			return err
		}
		// Without room for a sorted copy the trace stays as it is, and reads the same.
		if err := r.folder.Write(trace.File, func(w io.Writer) error {
			return readTrace(path, func(reader *trace.Reader) error { return trace.Sort(w, reader) })
		}); err != nil {
			r.options.Log.Warn("the trace is complete, but was left unsorted", "error", err)
		}
		return nil
	}
	return &recording{attach: func(shard *engine.Shard) { writer.Attach(shard.Segment) }, flush: writer.Flush, finish: finish}, nil
}
