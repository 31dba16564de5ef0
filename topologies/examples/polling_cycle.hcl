# How long a master takes to poll all its slaves, with the paper's repeater levels or learned ones.
#
# This is the experiment of section 4.2 of "QoS and Performance of REMPLI PLC Network".
# Read poll_cycle_slots, and retries against polls. analyze gives the best possible cycle.
#
#   remplictl up topo.hcl --var levels=learned
#   remplictl up topo.hcl --var channel=area200 --duration 2h
#   remplictl analyze topo.hcl

variable "channel" {
  description = "ring10, ring100, open_ring100, area20, area100 or area200"
  default     = "ring100"
}

variable "levels" {
  description = "paper or learned"
  default     = "paper"
}

locals {
  slaves = { ring10 = 9, ring100 = 99, open_ring100 = 99, area20 = 19, area100 = 99, area200 = 199 }
}

simulation {
  duration = "30m"
}

segment "lv" {
  rempli {
    interleave = 1 # one logical channel, as in the paper
    levels     = var.levels

    poll "all" {
      every = "0s" # back to back
    }
  }

  # The paper's own error matrices are unpublished. Four of these are fitted to its Table 1.
  medium "preset" {
    name = var.channel
  }
}

access_point "master" {
  segment = "lv"
}

node "slave" {
  count   = local.slaves[var.channel]
  segment = "lv"
}

expect "every_slave_is_polled" {
  condition = segments.lv.logged_in == segments.lv.slaves
}
