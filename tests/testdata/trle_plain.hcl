# A repeater extends a PAN whose coordinator has no TRLE by one hop.
simulation {
  duration = "1h"
}

segment "pan" {
  protocol = "trle"
  trle {
    without_trle = "coordinator"
  }
  medium "links" {
    per = 0.02
    link { between = ["coordinator", ["near", "mast-*"]] }
    link { between = ["mast-*", "far-*"] }
  }
}

access_point "coordinator" { segment = "pan" }

repeater "mast" {
  count   = 2
  segment = "pan"
}

node "near" { segment = "pan" }

node "far" {
  count   = 3
  segment = "pan"
}

traffic "request" "reads" {
  to            = ["near", "far-*"]
  response_size = 150
  start         = "20m"
  every         = "10m"
  count         = 2
}

traffic "multicast" "tariff" {
  to    = ["near", "far-*"]
  start = "20m"
  count = 1
}

expect "all_are_read" {
  condition = traffic.reads.delivered == 8
}
