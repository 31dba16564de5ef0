# A substation reads the meters of three streets, each behind its own bridge.
#
#   remplictl up topo.hcl
#   remplictl up topo.hcl --var meters=40 --seed 7

variable "streets" {
  default = 3
}

variable "meters" {
  description = "Meters in each street"
  default     = 12
}

simulation {
  duration = "20m" # simulated time
}

# A segment is one shared medium. This is the medium-voltage line.
segment "mv" {
  medium "cable" {
    voltage   = "medium"
    spacing_m = 800
  }
}

# count makes street-0, street-1 and so on. The far houses cannot hear
# the bridge, so the meters in between repeat for them.
segment "street" {
  count = var.streets
  medium "cable" {
    spacing_m = 80
  }
}

# The head end's way into the network.
access_point "substation" {
  segment = "mv"
}

# A bridge carries traffic past a transformer.
bridge "transformer" {
  count      = var.streets
  upstream   = "mv"
  downstream = "street-${count.index}"
}

node "meter" {
  count   = var.streets * var.meters
  segment = "street-${floor(count.index / var.meters)}"
}

# Three rounds of reads, each spread over five minutes.
traffic "request" "reads" {
  to            = "meter-*"
  size          = 16 # bytes
  response_size = 200
  start         = "2m"
  every         = "5m"
  count         = 3
}

# What if a bridge loses power? Take the comment signs away to find out.
# fault "power_off" "outage" {
#   target   = "transformer-0"
#   at       = "8m"
#   duration = "6m"
# }

# The run exits with status 1 unless this holds.
expect "every_meter_is_read" {
  condition = traffic.reads.delivered == traffic.reads.offered
}
