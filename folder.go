package rempli

import (
	"io"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/show/report"
	"github.com/remplictl/rempli/topologies"
)

// Folder is the results folder of one run, as `remplictl up` writes it.
type Folder struct {
	files *output.Folder
	plan  *plan.Plan
}

// OpenFolder makes or claims the folder at path, and saves the topology and its
// inputs there. It refuses one that holds an earlier run. Calling it before
// [Network.Run] shows that the results of a long run can be written.
func (n *Network) OpenFolder(path string) (*Folder, error) {
	files, err := output.OpenFolder(path, n.options.Replace, append([]string{report.File}, n.options.Files...)...)
	if err != nil {
		return nil, err
	}
	if err := n.topology.Save(files.File(output.ResolvedFile), topologies.Changes{}); err != nil {
		files.Release()
		return nil, output.Unsaved{Err: output.WriteError(path, err)}
	}
	return &Folder{files, n.topology.Plan}, nil
}

// Write adds result.json, the tables and report.html.
func (f *Folder) Write(r *Result) error {
	if err := f.files.WriteResult(r); err != nil {
		return err
	}
	return f.files.Write(report.File, func(w io.Writer) error { return report.WriteRun(w, f.plan, r) })
}
