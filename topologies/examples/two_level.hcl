# The REMPLI simulator's second network: two bridges join a medium-voltage line to three homes.
#
# Section 3.3.2 of the paper on the REMPLI simulator. It names the devices and
# the channel; the sizes and periods are our choice. Both bridges serve the one
# low-voltage segment, so every home has two routes.
#
#   remplictl up topo.hcl
#   remplictl up topo.hcl --var protocol=basic

variable "protocol" {
  description = "rempli, or basic for the emulator that came before it"
  default     = "rempli"
}

simulation {
  duration = "15m"
}

# Each segment has five stations, on the first five places of a ring of ten.
segment "mv" {
  protocol = var.protocol
  medium "preset" {
    name = "ring10"
  }
}

# Frames are smaller here, so the bridges cut each message anew.
segment "lv" {
  protocol = var.protocol
  rempli {
    frame_bytes = 64
  }
  basic {
    frame_bytes = 64
  }
  medium "preset" {
    name = "ring10"
  }
}

access_point "ap" {
  count   = 2
  segment = "mv"
}

bridge "bridge" {
  count      = 2
  upstream   = "mv"
  downstream = "lv"
}

node "factory" {
  segment = "mv"
}

node "home" {
  count   = 3
  segment = "lv"
}

# A bridge answers requests as a node does.
traffic "request" "near" {
  to            = ["factory", "bridge-*"]
  size          = 16
  response_size = 200
  start         = "2m"
  every         = "1m"
  count         = 10
}

traffic "request" "far" {
  to            = "home-*"
  size          = 16
  response_size = 200
  start         = "2m5s"
  every         = "1m"
  count         = 10
}

traffic "alarm" "alarms" {
  from  = "home-*"
  size  = 20
  start = "2m10s"
  every = "1m"
  count = 10
}

expect "all_arrive" {
  condition = traffic.near.delivered == 30 && traffic.far.delivered == 30 && traffic.alarms.delivered == 30
}
