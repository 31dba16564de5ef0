# A lossy PLC-NB tree, four hops deep, with a bridge as one of its meters. For chaos runs.
variable "protocol" {
  default = "plcnb-contention"
}

simulation {
  duration = "1h"
}

segment "feeder" {
  protocol = var.protocol
  medium "ring" {
    reach = 3
    per   = 0.05
    open  = true
  }
}

segment "flats" {
  protocol = var.protocol
}

access_point "centre" {
  segment = "feeder"
}

bridge "riser" {
  upstream   = "feeder"
  downstream = "flats"
}

node "meter-house" {
  count   = 10
  segment = "feeder"
}

node "meter-flat" {
  count   = 2
  segment = "flats"
}

traffic "request" "reads" {
  to            = "meter-*"
  size          = 16
  response_size = 200
  start         = "15m"
  every         = "10m"
}

traffic "alarm" "alarms" {
  from  = "meter-*"
  start = "15m"
  every = "20m"
}

traffic "multicast" "tariff" {
  to    = "meter-*"
  size  = 300
  start = "20m"
  every = "20m"
}
