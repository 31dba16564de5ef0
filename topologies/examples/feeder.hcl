# A low-voltage feeder laid out span by span, with a farm at the edge of reach.
#
# At 1,500 m no one hears the farm, and the summary says so:
#   remplictl up topo.hcl --var farm_m=1500

variable "farm_m" {
  description = "Metres from the last house of the lane to the farm"
  default     = 800
}

simulation {
  duration = "30m"
}

#  substation --- cabinet --- lane-0 --- ... --- lane-7 --------- farm
#                    |
#                 basement --- flat-0 ... flat-9
segment "lv" {
  medium "cable" {
    loss_db_per_km = 50
    junctions      = ["cabinet", "basement"]

    span {
      between  = ["substation", "cabinet"]
      length_m = 300
    }
    span { # each joined to the next
      path     = ["cabinet", "lane-*"]
      length_m = 60
    }
    span {
      between  = ["lane-7", "farm"]
      length_m = var.farm_m
    }
    span {
      between  = ["cabinet", "basement"]
      length_m = 120
      extra_db = 6 # a poor joint
    }
    span { # a hub: one span to each flat
      between  = ["basement", "flat-*"]
      length_m = 15
    }
  }
}

# With only one segment, devices need not name it.
access_point "substation" {}

node "lane" {
  count = 8
}

node "flat" {
  count = 10
}

node "farm" {}

# Without `to`, every node is read.
traffic "request" "reads" {
  every = "5m"
  count = 5
}

traffic "alarm" "tamper" {
  from  = "farm"
  start = "10m"
}
