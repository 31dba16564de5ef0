package app

import (
	"io"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/report"
)

func init() {
	upExtensions = append(upExtensions, upExtension{
		files: []string{report.File},
		after: func(r *upRun, outcome *result.Result) error {
			return r.folder.Write(report.File, func(w io.Writer) error { return report.WriteRun(w, r.topology.Plan, outcome) })
		},
	})
}
