package app

import (
	"io"

	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/show/report"
	"github.com/remplictl/rempli/internal/study/sweep"
)

func init() {
	sweepAfter = append(sweepAfter, func(topology string, summary *sweep.Summary, folder *output.Folder) error {
		return folder.Write(report.File, func(w io.Writer) error { return report.WriteSweep(w, topology, summary) })
	})
}
