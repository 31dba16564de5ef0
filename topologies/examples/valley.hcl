# A village from an OpenDSS file, with a map; one transformer's bridge loses power.
#
#   remplictl up topo.hcl
#   remplictl up topo.hcl --var budget_db=35   # weaker modems need more hops

variable "budget_db" {
  description = "The loss at which a modem misses half of the frames"
  default     = 45
}

simulation {
  duration = "65m"
}

# The substation gets an access point, each other transformer a bridge, and each house a node.
# To try your own grid: remplictl init --grid FILE
grid "valley" {
  file      = "valley.dss"
  budget_db = var.budget_db
}

traffic "request" "reads" {
  to            = "valley-node-*"
  size          = 16
  response_size = 200
  start         = "5m"
  every         = "5m"
  count         = 11
}

# The houses behind the school's transformer cannot be read until it is back.
fault "power_off" "outage" {
  target   = "valley-bridge-school"
  at       = "20m"
  duration = "15m"
}

expect "most_reads_arrive" {
  condition = traffic.reads.delivered >= 0.9 * traffic.reads.offered
}
