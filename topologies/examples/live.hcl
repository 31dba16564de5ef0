# A live network with a Modbus tunnel across a bridge, to break by hand.
#
#   remplictl up topo.hcl --speed 1 --duration 0     prints the address of the map
#
# Then, in another terminal and with a Modbus TCP server on port 5021:
#   mbpoll -1 -o 5 -c 4 -p 5020 127.0.0.1
#   remplictl inject power_off bridge
#   remplictl inject --clear bridge
#   remplictl down

variable "tunnel" {
  default = "127.0.0.1:5020"
}

variable "server" {
  default = "127.0.0.1:5021"
}

simulation {
  duration = "1h"
}

segment "mv" {}

segment "street" {
  medium "ring" {
    reach = 4
    per   = 0.01
  }
}

access_point "substation" {
  segment = "mv"
}

bridge "bridge" {
  upstream   = "mv"
  downstream = "street"
}

node "meter" {
  count   = 8
  segment = "street"
}

# A program can play this node through its RCI. Port 0 takes a free one,
# which `remplictl status` shows. Access points can always be reached.
node "workshop" {
  segment = "street"
  expose  = "127.0.0.1:0"
}

# A connection to `listen` crosses both segments and comes out at the node.
tunnel "modbus" {
  listen  = var.tunnel
  node    = "meter-3"
  connect = var.server
}

# The utility's own reads share the line with whatever comes from outside.
traffic "request" "reads" {
  to    = "meter-*"
  start = "30s"
  stop  = "55m"
  every = "1m"
}
