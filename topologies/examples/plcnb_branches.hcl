# PLC-NB: 384 meters on two coupled cable branches join one transformation centre.
#
# The network of "Modelling and analyzing different MAC layers over PLC". That paper
# gives no lengths or losses; these make the tree three hops deep.
#
#   remplictl up topo.hcl
#   remplictl sweep topo.hcl --var protocol=plcnb-contention,plcnb-interrogation --seeds 10
#   remplictl up topo.hcl --var loss_db_per_km=75    # four hops

variable "protocol" {
  default = "plcnb-contention"
}

variable "k" {
  description = "A new dialog draws its back-off from 2^18 / 2^k slots"
  default     = 6
}

variable "slot_bits" {
  description = "A slot, in bit times; 3 make 1.25 ms"
  default     = 3
}

variable "keep_alive" {
  default = "30s"
}

variable "interrogation_s" {
  description = "How many seconds of every 30 are for interrogation"
  default     = 15
}

variable "check_share" {
  default = 0.125
}

variable "loss_db_per_km" {
  default = 50
}

variable "first_branch" {
  description = "How many of the meters are on the first branch"
  default     = 192
}

simulation {
  duration = "4h"
}

segment "lv" {
  protocol = var.protocol

  plcnb {
    k           = var.k
    keep_alive  = var.keep_alive
    check_share = var.check_share

    interrogation_period = "${var.interrogation_s}s"
    contention_period    = "${30 - var.interrogation_s}s"

    # The waits last about as long with any slot.
    slot_bits = var.slot_bits
    sifs      = ceil(36 / var.slot_bits)
    rifs      = ceil(72 / var.slot_bits)
    cwr       = ceil(96 / var.slot_bits)
    cifs      = ceil(72 / var.slot_bits) + ceil(96 / var.slot_bits)
  }

  # Both branches start at the centre, which is the hub: a signal passes from one
  # to the other with no delay, and the far ends cannot hear each other.
  medium "cable" {
    loss_db_per_km = var.loss_db_per_km
    spacing_m      = 10
    tap_db         = 0.1

    span {
      count = 384
      between = [
        count.index == 0 || count.index == var.first_branch ? "centre" : "meter-${count.index - 1}",
        "meter-${count.index}",
      ]
    }
  }
}

access_point "centre" {
  segment = "lv"
}

node "meter" {
  count   = 384
  segment = "lv"
}

# All meters are asked within a second, so the longest latency is the time to read every meter.
traffic "request" "reads" {
  to            = "meter-*"
  size          = 8
  response_size = 64
  start         = "2h"
  every         = "1s"
  count         = 1
  timeout       = "2h"
}
