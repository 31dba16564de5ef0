package main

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
}

traffic "request" "reads" {
  to            = "grid-node-*"
  size          = 16
  response_size = 200
  start         = "15m"
  every         = "15m"
  count         = 3
}
`, hclwrite.TokensForValue(cty.StringVal(path)).Bytes())
}
