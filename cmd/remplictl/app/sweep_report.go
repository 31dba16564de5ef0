package app

import (
	"fmt"
	"io"
	"strings"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/show/report"
	"github.com/remplictl/rempli/internal/study/sweep"
)

func init() {
	sweepAfter = append(sweepAfter, func(topology string, summary *sweep.Summary, folder *output.Folder) error {
		return folder.Write(report.File, func(w io.Writer) error { return report.WriteSweep(w, topology, summary) })
	})
}

// keepEarlierRevision saves another model's summary and report from being overwritten, and says so.
func (r *sweepRun) keepEarlierRevision() error {
	revision, kept, err := sweep.SetAside(r.folder, report.File)
	if len(kept) > 0 {
		fmt.Fprintf(r.cli.App.ErrWriter, "%s holds a sweep of model revision %d, and this remplictl has revision %d. Its runs stay in runs/ but are not reused. Its summary is kept as %s.\n",
			r.folder.Path, revision, result.ModelRevision, strings.Join(kept, ", "))
	}
	return err
}
