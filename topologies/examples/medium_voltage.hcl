# The REMPLI simulator's first network: two access points and three factories on one medium-voltage line.
#
# Section 3.3.1 of the paper on the REMPLI simulator. It names the devices and
# the channel; the sizes and periods are our choice.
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

# The five stations take the first five places on a ring of ten.
segment "mv" {
  protocol = var.protocol
  medium "preset" {
    name = "ring10"
  }
}

# Each gets two of the four logical channels.
access_point "ap" {
  count   = 2
  segment = "mv"
}

node "factory" {
  count   = 3
  segment = "mv"
}

# Both access points read every factory once a minute.
traffic "request" "billing" {
  from          = "ap-0"
  to            = "factory-*"
  size          = 16
  response_size = 200
  start         = "2m"
  every         = "1m"
  count         = 10
}

traffic "request" "control_room" {
  from          = "ap-1"
  to            = "factory-*"
  size          = 16
  response_size = 200
  start         = "2m"
  every         = "1m"
  count         = 10
}

# The paper's small alarm.
traffic "alarm" "alarms" {
  from  = "factory-*"
  size  = 20
  start = "2m10s"
  every = "1m"
  count = 10
}

expect "all_arrive" {
  condition = traffic.billing.delivered == 30 && traffic.control_room.delivered == 30 && traffic.alarms.delivered == 30
}
