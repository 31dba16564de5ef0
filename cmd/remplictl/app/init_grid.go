package app

import (
	"fmt"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"
)

func gridTopology(path string) string {
	return fmt.Sprintf(`# Reads every meter of a grid each quarter of an hour.

simulation {
  duration = "65m"
}

# Makes grid-ap-..., grid-bridge-... and grid-node-..., each ending in the file's own identifier.
grid "grid" {
  file = %s

  # These defaults are assumptions. Put in your own measurements.
  # lv_loss_db_per_km = 50
  # mv_loss_db_per_km = 3
  # tap_db            = 1.5 # at each branch or station passed
  # budget_db         = 50  # the loss at which half of the frames are missed

  # For a feeder that is modelled without its substation:
  # access_point_at = "source"
}

traffic "request" "reads" {
  size          = 16
  response_size = 200
  start         = "15m"
  every         = "15m"
  count         = 3
}
`, hclwrite.TokensForValue(cty.StringVal(path)).Bytes())
}
