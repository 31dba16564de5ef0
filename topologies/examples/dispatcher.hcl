# A master under load: emergency packets stay quick, normal ones wait, and hard polls keep their deadlines.
#
# This is the experiment of section 5.2 of "QoS and Performance of REMPLI PLC Network".
# Read the latency of each traffic block, and the segment's queue_delay and poll_jitter samples.
#
#   remplictl up topo.hcl --var gap=3
#   remplictl up topo.hcl --var queues=1
#   remplictl sweep topo.hcl --var gap=3,4,5,8,16 --seeds 3

variable "gap" {
  description = "Slots from one aperiodic packet to the next"
  default     = 8
}

variable "queues" {
  description = "2 for priorities 1 and 2; 1 for the same packets, all at priority 2"
  default     = 2
}

locals {
  slot_us = 9792
  slaves  = 9
}

simulation {
  duration = "11m"
}

segment "lv" {
  rempli {
    interleave = 1
    queue      = 40 / var.queues

    poll "p0" {
      every  = "${255 * local.slot_us}us"
      slaves = 1 # one packet each time, not a whole cycle
    }
    poll "pa" {
      every = "${3840 * local.slot_us}us"
      class = "hard"
    }
    poll "pb" {
      every = "${378 * local.slot_us}us"
    }
  }
  medium "preset" {
    name = "ring10"
  }
}

access_point "master" {
  segment = "lv"
}

node "slave" {
  count   = local.slaves
  segment = "lv"
}

# Each block sends one packet to every slave in a period, evenly spread. The two take turns.
traffic "send" "first" {
  to       = "slave-*"
  size     = 16
  priority = var.queues == 2 ? "emergency" : "normal"
  start    = "30s"
  stop     = "10m30s"
  every    = "${2 * var.gap * local.slaves * local.slot_us}us"
}

traffic "send" "second" {
  to       = "slave-*"
  size     = 16
  priority = "normal"
  start    = "${30000000 + var.gap * local.slot_us}us"
  stop     = "10m30s"
  every    = "${2 * var.gap * local.slaves * local.slot_us}us"
}

expect "hard_polls_keep_their_deadlines" {
  condition = segments.lv.counters.missed_hard_polls == 0
}
