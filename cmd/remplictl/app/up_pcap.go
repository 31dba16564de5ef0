package app

import (
	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/show/capture"
)

func init() {
	flag := &cli.BoolFlag{Name: "pcap", DisableDefaultText: true, Usage: "capture each segment's frames for Wireshark"}
	upExtensions = append(upExtensions, recordingExtension(flag, capture.Folder, func(path string, r *upRun) (*recording, error) {
		files, err := capture.Create(path, r.topology.Plan)
		if err != nil {
			return nil, err
		}
		return &recording{attach: func(shard *engine.Shard) { files.Attach(shard.Segment) }, flush: files.Flush, finish: files.Flush}, nil
	}))
}
