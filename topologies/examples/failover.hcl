# What if this bridge dies? An outage, a hung modem and a noisy hour, each timed to recovery.
#
#   remplictl up topo.hcl
#   remplictl sweep topo.hcl --var bridges=1,2 --seeds 10
#   remplictl chaos topo.hcl

variable "bridges" {
  description = "Bridges that serve the street"
  default     = 2
}

variable "keep_alive" {
  description = "How often the substation checks on a bridge that it has no traffic for"
  default     = "1m"
}

simulation {
  duration = "2h"
}

# How each device's supervisor answers a failed actor.
supervision {
  backoff  = "100ms" # before the first restart; it doubles
  watchdog = "5s"    # between pings
}

segment "mv" {
  rempli {
    keep_alive = var.keep_alive
  }
}

segment "street" {
  medium "ring" {
    reach = 3
    per   = 0.02
  }
}

access_point "substation" {
  segment = "mv"
}

bridge "bridge" {
  count      = var.bridges
  upstream   = "mv"
  downstream = "street"
}

node "meter" {
  count   = 12
  segment = "street"
}

traffic "request" "reads" {
  to    = "meter-*"
  start = "5m"
  stop  = "115m"
  every = "5m"
}

fault "power_off" "outage" {
  target   = "bridge-0"
  at       = "20m"
  duration = "30m"
}

# One actor stops taking messages, until the watchdog finds it.
fault "hang" "modem" {
  target = "meter-3/slave"
  at     = "55m"
}

# Half of the frames are spoiled during a burst, and half of those arrive with wrong bytes.
fault "noise" "welder" {
  segment  = "street"
  at       = "60m"
  duration = "1h"
  per      = 0.5
  corrupt  = 0.5
  burst    = "2s"
  gap      = "20s"
}

expect "street_stays_reachable" {
  condition = faults.outage.failover_s < 120
}

expect "reads_arrive" {
  condition = traffic.reads.delivered >= 0.95 * traffic.reads.offered
}
