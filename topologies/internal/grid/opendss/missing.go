package opendss

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// missingFile is a script that another names, and that is not there.
type missingFile struct{ name, folder, where string }

func (m missingFile) Error() string {
	return fmt.Sprintf("there is no file %.200q in %s; put it there, or correct this line", m.name, m.folder)
}

// What a missing file held can be told only by its name, and by the holes that it leaves.
var (
	besideLayout = regexp.MustCompile(`(?i)shape|profile|curve|spectr|monitor|coord|linecode|geometr|wiredata|spacing`)
	ofLayout     = regexp.MustCompile(`(?i)line|cable|load|trans|trafo|xf|switch|source|master|circuit`)
)

// excuseMissing warns of the missing files, or refuses the first that the layout seems to need.
func (s *script) excuseMissing(n *grid.Network) error {
	const shown = 10
	if len(s.missing) == 0 {
		return nil
	}
	holes := n == nil || !n.FeedsAllLoads()
	for i, m := range s.missing {
		name := filepath.Base(strings.ReplaceAll(m.name, `\`, "/"))
		if !besideLayout.MatchString(name) && (holes || ofLayout.MatchString(name)) {
			return fmt.Errorf("%s: %w", m.where, m)
		}
		if n != nil && i < shown {
			n.Notef("%s names the file %.200q, which is missing; the grid is read without it, so any lines, loads or switches in it are left out", m.where, m.name)
		}
	}
	if n != nil && len(s.missing) > shown {
		n.Notef("%d more files are missing", len(s.missing)-shown)
	}
	return nil
}
