# Periodic polls over lossy hops, with alarms and a repeater's outage.
# case: every=2s
variable "every" { default = "2s" }

simulation { duration = "5m" }

segment "lv" {
  rempli {
    poll "all" { every = var.every }
  }
  medium "ring" {
    reach = 2
    per   = 0.1
  }
}
access_point "ap" {}
node "m" { count = 9 }

traffic "alarm" "alarms" { start = "1m" }

fault "power_off" "dark" {
  target   = "m-1"
  at       = "2m"
  duration = "1m"
}
