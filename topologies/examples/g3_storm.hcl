# G3-PLC: a storm of route requests as a street powers up, and two things that calm it.
#
# Every new member seeks a route to the coordinator. With the standard's defaults it
# knows none, so it broadcasts the request and all who hear that pass it on. The
# requests crowd out joins and reads; what is lost looks like a broken route, and
# causes more requests.
#
#   remplictl up topo.hcl                           # the storm
#   remplictl up topo.hcl --var default_route=true  # new members route through their agent
#   remplictl up topo.hcl --var suppress=true       # requests are all broadcast, after a wait, and most left out
#
# The summary says what share of the air time went on route requests and on joining.

variable "default_route" {
  default = false
}

variable "suppress" {
  default = false
}

variable "meters" {
  default = 150
}

simulation {
  duration = "65m"
}

# Each meter hears 50 others on either side.
segment "street" {
  protocol = "g3"
  g3 {
    default_route    = var.default_route
    unicast_rreq     = !var.suppress
    rreq_jitter      = var.suppress ? "2s" : "0s"
    rreq_suppression = var.suppress ? 2 : 0
  }
  medium "ring" {
    open  = true
    reach = 50
    per   = 0.01
  }
}

access_point "concentrator" {}

node "meter" {
  count = var.meters
}

traffic "request" "reads" {
  response_size = 200
  start         = "35m"
  every         = "20m"
  count         = 1
}
