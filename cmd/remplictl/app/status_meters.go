package app

import (
	"fmt"
	"io"

	"github.com/remplictl/rempli/internal/run/live/meterports"
	"github.com/remplictl/rempli/internal/show/output"
)

func writeMeterPorts(w io.Writer, meters *meterports.Status) {
	if meters == nil {
		return
	}
	writeSome(w, 2, []string{"Meter", "DLMS port"}, meters.Addresses, func(name string) []string { return []string{name, meters.Addresses[name]} })
	if meters.Open > 0 || meters.Answered+meters.Failed+meters.TurnedAway > 0 {
		fmt.Fprintf(w, "%s open, %s answered, %s reset, %s turned away\n",
			output.Plural(meters.Open, "connection"), output.Plural(meters.Answered, "APDU"), output.Count(meters.Failed), output.Count(meters.TurnedAway))
	}
}
