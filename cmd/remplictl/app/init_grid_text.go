package app

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"
)

// gridDraft is the topology that init writes around a grid.
type gridDraft struct {
	attributes, columns map[string]string
	formation           time.Duration
	protocol            string // the default of its variable; "" leaves both out
}

// gridHints are shown as comments, unless their attribute is set.
var gridHints = [][2]string{
	{"meters", `"load" # one for each load or customer, rather than for each bus`},
	{"access_point_at", `"secondary" # at each MV/LV transformer; or "source", for a feeder without its substation`},
}

func (d *gridDraft) text() string {
	const round, night = 15 * time.Minute, 5*time.Hour + 50*time.Minute
	var variable, set, hints strings.Builder
	line := func(name string, value cty.Value) {
		fmt.Fprintf(&set, "%s = %s\n", name, hclwrite.TokensForValue(value).Bytes())
	}
	line("file", cty.StringVal(d.attributes["file"]))
	for _, name := range slices.Sorted(maps.Keys(d.attributes)) {
		if name != "file" {
			line(name, cty.StringVal(d.attributes[name]))
		}
	}
	if d.protocol != "" {
		fmt.Fprintf(&variable, "variable \"protocol\" {\ndescription = \"The link layer; sweep over it to compare\"\ndefault = %q\n}\n\n", d.protocol)
		set.WriteString("protocol = var.protocol\n")
	}
	if len(d.columns) > 0 {
		headings := map[string]cty.Value{}
		for purpose, heading := range d.columns {
			headings[purpose] = cty.StringVal(heading)
		}
		line("columns", cty.ObjectVal(headings))
	}
	for _, hint := range gridHints {
		if d.attributes[hint[0]] == "" {
			fmt.Fprintf(&hints, "# %s = %s\n", hint[0], hint[1])
		}
	}
	start := min(max(1, (d.formation+round-1)/round)*round, 23*time.Hour)
	begins := time.Date(2026, time.January, 15, 0, 10, 0, 0, time.UTC).Add(-start)
	return string(hclwrite.Format(fmt.Appendf(nil, `# Is yesterday's load profile in from 98%% of a grid's meters by six in the morning?

%svariable "houses" {
  description = "How heavily the houses load the line: light, medium or heavy"
  default     = "medium"
}

simulation {
  begins = %q # leaves a grid of this size time to form
  duration = "%dh%dm" # until the deadline; add 24h for each further night
}

# Makes grid-ap-..., grid-bridge-... and grid-node-..., each ending in the file's own identifier.
grid "grid" {
%s%s
  # The channel is computed from the cables. The houses and the noise are assumptions:
  # sweep over the houses to see the range, and let remplictl fit find them from measurements.
  channel = "circuit"
  circuit {
    houses = var.houses
  }
}

# Each access point reads its meters over DLMS, a few at a time, and
# tries those that fail again until the deadline.
traffic "profile" "daily" {
  start    = "00:10"
  deadline = "06:00"
  every    = "1d"
}

# The run exits with status 1 unless this holds.
expect "service_level" {
  condition = traffic.daily.on_time >= 0.98 * traffic.daily.offered
}
`, &variable, begins.Format(time.RFC3339), (start+night)/time.Hour, (start+night)%time.Hour/time.Minute, &set, &hints)))
}
