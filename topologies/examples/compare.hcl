# The same meters and traffic on each of the six link layers.
#
#   remplictl sweep topo.hcl --seeds 5 \
#     --var protocol=rempli,basic,plcnb-interrogation,plcnb-contention,trle,g3
#
# Each layer runs at its own default bit rate, segments.street.bit_rate, and these are
# far apart: read every latency beside it. Both blocks set start and timeout, whose
# defaults depend on the link layer, so that each layer is given the same to do.

variable "protocol" {
  default = "rempli"
}

variable "meters" {
  default = 20
}

simulation {
  duration = "1h"
}

# Everyone hears everyone, since not every layer lets meters repeat. A link loses 2% of frames.
segment "street" {
  protocol = var.protocol
  medium "ring" {
    reach = var.meters
    per   = 0.02
  }
}

access_point "substation" {
  segment = "street"
}

node "meter" {
  count   = var.meters
  segment = "street"
}

# The traffic starts when the slowest layer has formed its network.
traffic "request" "reads" {
  to            = "meter-*"
  size          = 16
  response_size = 200
  start         = "20m"
  every         = "10m"
  count         = 3
  timeout       = "30m"
}

# What a meter sends unasked shows the difference between polling and contention.
traffic "alarm" "alarms" {
  from    = "meter-*"
  size    = 16
  start   = "20m"
  every   = "30m"
  count   = 1
  timeout = "30m"
}

expect "every_meter_is_read" {
  condition = traffic.reads.delivered == traffic.reads.offered
}
