# Two bridges serve one street; one loses power and the other carries on.
#
# See what the second bridge is worth:
#   remplictl up topo.hcl
#   remplictl up topo.hcl --var bridges=1

variable "bridges" {
  default = 2
}

simulation {
  duration = "40m"
}

segment "mv" {}

# Stations stand in a ring, masters first, and hear those within four places.
segment "street" {
  medium "ring" {
    reach = 4
    per   = 0.01
  }
}

access_point "substation" {
  segment = "mv"
}

# The bridges share the street's logical channels evenly,
# and every meter logs in at both.
bridge "bridge" {
  count      = var.bridges
  upstream   = "mv"
  downstream = "street"
}

node "meter" {
  count   = 16
  segment = "street"
}

traffic "request" "reads" {
  to    = "meter-*"
  start = "2m"
  stop  = "36m"
  every = "2m"
}

# Reads that go to the dead bridge fail until its logout is noticed.
fault "power_off" "outage" {
  target   = "bridge-0"
  at       = "10m"
  duration = "20m"
}

expect "outage_is_ridden_out" {
  condition = traffic.reads.delivered >= 0.9 * traffic.reads.offered
}
