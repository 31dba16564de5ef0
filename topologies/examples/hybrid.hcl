# Hybrid: a power line reaches the electricity meters, and radio the water meters beyond it.
#
# One transport layer runs over both. The gateway is a REMPLI slave on the low-voltage
# line and the PAN coordinator of an IEEE 802.15.4k TRLE network, so the same request
# takes a fraction of a second to an electricity meter and a minute or so at worst to a water meter.
#
#   remplictl up topo.hcl
#   remplictl sweep topo.hcl --var beacon_order=7,8,9,10 --seeds 5

variable "beacon_order" {
  description = "A radio cycle lasts 15.36 ms x 2^beacon_order"
  default     = 10
}

simulation {
  duration = "4h"
}

segment "line" {
  medium "ring" {
    reach = 3
    per   = 0.02
    open  = true
  }
}

segment "radio" {
  protocol = "trle"

  trle {
    beacon_order = var.beacon_order
  }

  medium "links" {
    per = 0.02
    link { path = ["gateway", "mast-*"] }
    link { between = ["gateway", "village-*"] }
    link { between = ["mast-1", "farm-*"] }
  }
}

access_point "substation" { segment = "line" }

node "electricity" {
  count   = 8
  segment = "line"
}

bridge "gateway" {
  upstream   = "line"
  downstream = "radio"
}

repeater "mast" {
  count   = 2
  segment = "radio"
}

node "village" {
  count   = 8
  segment = "radio"
}

node "farm" {
  count   = 4
  segment = "radio"
}

traffic "request" "electricity" {
  to            = "electricity-*"
  size          = 16
  response_size = 64
  start         = "30m"
  every         = "30m"
  count         = 6
}

traffic "request" "water" {
  to            = ["village-*", "farm-*"]
  size          = 16
  response_size = 64
  start         = "30m"
  every         = "30m"
  count         = 6
}

traffic "alarm" "burst_pipe" {
  from     = "farm-0"
  size     = 12
  priority = "emergency"
  start    = "2h"
  count    = 1
}

expect "every_meter_is_read" {
  condition = traffic.electricity.delivered == 48 && traffic.water.delivered == 72
}
