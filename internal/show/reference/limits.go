package reference

import (
	"io"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/duration"
)

// WriteLimits lists link layers with what their default settings allow.
func WriteLimits(w io.Writer, protocols []*link.Protocol) {
	rows := [][]string{{"protocol", "bit/s", "masters", "slaves", "repeaters", "default start", "default timeout"}}
	for _, protocol := range protocols {
		s := plan.DefaultSegment(protocol)
		profile, slaves, repeaters := s.Profile(), "any", "no"
		if profile.Slaves > 0 {
			slaves = output.Count(profile.Slaves)
		}
		if profile.Repeaters {
			repeaters = "yes"
		}
		rows = append(rows, []string{
			protocol.Name, output.Count(int(s.Layer().BitRate())), output.Count(s.MostMasters()), slaves, repeaters,
			duration.Format(profile.Formation), duration.Format(profile.Timeout),
		})
	}
	output.WriteTable(w, 1, rows)
}
