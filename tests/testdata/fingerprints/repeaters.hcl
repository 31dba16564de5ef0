# Sensors behind a chain of TRLE repeaters, one of which loses power.
# case: repeaters=3
variable "repeaters" { type = number }

simulation { duration = "2h" }

segment "pan" {
  protocol = "trle"
  trle { beacon_order = 8 }
  medium "links" {
    per = 0.03
    link { path = ["coordinator", "mast-*"] }
    link { between = ["mast-*", "sensor-0"] }
    link { between = ["mast-${var.repeaters - 1}", "sensor-*"] }
  }
}

access_point "coordinator" {}
repeater "mast" { count = var.repeaters }
node "sensor" { count = 3 }

traffic "request" "reads" {
  start = "30m"
  every = "15m"
}

traffic "alarm" "leak" { start = "40m" }
traffic "multicast" "clock" { start = "50m" }

fault "power_off" "outage" {
  target   = "mast-1"
  at       = "1h"
  duration = "10m"
}
