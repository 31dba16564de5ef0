# TRLE: radio sensors along a pipeline are reached through repeaters, one of which dies.
#
# IEEE 802.15.4k time-slot relaying. The far sensors hear "north" best. When it loses
# power they miss its beacons, scan again and rejoin through "south".
#
#   remplictl up topo.hcl --pcap     # the frames open in Wireshark as 802.15.4
#   remplictl analyze topo.hcl       # delay per tier and interference, without running
#   remplictl up topo.hcl --var beacon_order=8    # four times as quick
#
# timeline.csv has the answer to each management request, and result.json each duty cycle.

variable "beacon_order" {
  description = "A cycle lasts 15.36 ms x 2^beacon_order"
  default     = 10
}

variable "acknowledgement" {
  description = "link, end_to_end or group"
  default     = "link"
}

simulation {
  duration = "6h"
}

segment "pan" {
  protocol = "trle"

  trle {
    beacon_order     = var.beacon_order
    superframe_order = 4
    acknowledgement  = var.acknowledgement
    without_trle     = "old-gauge" # plain 802.15.4, served by its repeater

    management "hello" "census" {
      to = "hill"
      at = "30m"
    }
    management "device" "settings" {
      to = "far-0"
      at = "35m"
    }
    management "path" "route" {
      to    = "far-0"
      at    = "40m"
      every = "3h"
    }
    management "time" "clock" {
      from  = "near-0"
      at    = "45m"
      grade = 0
    }
    management "power_configuration" "levels" {
      to = "hill"
      at = "50m"
    }
    management "power_control" "louder" {
      to        = "far-*"
      at        = "55m"
      power_dbm = 3
    }
  }

  medium "links" {
    per = 0.02
    link { between = ["station", ["near-*", "hill"]] }
    link { between = ["hill", ["north", "south", "old-gauge"]] }
    link { between = ["north", ["south", "far-*"]] }
    link {
      between = ["south", "far-*"]
      per     = 0.06
    }
  }
}

access_point "station" { segment = "pan" }

repeater "hill" { segment = "pan" }
repeater "north" { segment = "pan" }
repeater "south" { segment = "pan" }

node "near" {
  count   = 4
  segment = "pan"
}

node "far" {
  count   = 6
  segment = "pan"
}

node "old-gauge" { segment = "pan" }

traffic "request" "reads" {
  to            = ["near-*", "far-*", "old-gauge"]
  size          = 8
  response_size = 40
  start         = "30m"
  stop          = "2h"
  every         = "15m"
}

traffic "alarm" "leaks" {
  from     = "far-*"
  size     = 12
  priority = "emergency" # grade 0, in the prioritized device slots
  start    = "1h"
  every    = "30m"
  count    = 1
}

fault "power_off" "storm" {
  target = "north"
  at     = "2h30m"
}

traffic "request" "after_the_storm" {
  to            = "far-*"
  size          = 8
  response_size = 40
  start         = "3h30m"
  every         = "30m"
  count         = 4
}

expect "the_far_sensors_rejoin" {
  condition = traffic.after_the_storm.delivered == 24
}
