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
}

// gridHints are shown as comments, unless their attribute is set.
var gridHints = [][2]string{
	{"meters", `"load" # one for each load or customer, rather than for each bus`},
	{"access_point_at", `"secondary" # at each MV/LV transformer; or "source", for a feeder without its substation`},
}

func (d *gridDraft) text() string {
	const round = 15 * time.Minute
	var set, hints strings.Builder
	line := func(name string, value cty.Value) {
		fmt.Fprintf(&set, "%s = %s\n", name, hclwrite.TokensForValue(value).Bytes())
	}
	line("file", cty.StringVal(d.attributes["file"]))
	for _, name := range slices.Sorted(maps.Keys(d.attributes)) {
		if name != "file" {
			line(name, cty.StringVal(d.attributes[name]))
		}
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
	start := max(1, (d.formation+round-1)/round) * round
	return string(hclwrite.Format(fmt.Appendf(nil, `# Reads every meter of a grid each quarter of an hour.

variable "houses" {
  description = "How heavily the houses load the line: light, medium or heavy"
  default     = "medium"
}

simulation {
  duration = "%.0fm"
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

traffic "request" "reads" {
  size          = 16
  response_size = 200
  start         = "%.0fm" # leaves a grid of this size time to form
  every         = "15m"
  count         = 3
}
`, (start + 3*round + 5*time.Minute).Minutes(), &set, &hints, start.Minutes())))
}
