# A 16 KiB table to a chain of meters, over links that lose 1%.
# Right: all 30 arrive.
variable "meters" { default = 3 }
variable "by" { default = "repair" } # or multicast, send or nothing
simulation { duration = "5h" }
segment "lv" {
  medium "ring" {
    open = true
    per  = 0.01
  }
}
access_point "ap" {}
node "meter" { count = var.meters }
traffic "multicast" "table" {
  size   = 16384
  start  = "1h"
  every  = "20m"
  count  = var.by == "repair" || var.by == "multicast" ? 10 : 0
  repair = var.by == "repair"
}
traffic "send" "copies" {
  size  = 16384
  start = "1h"
  every = "20m"
  count = var.by == "send" ? 10 : 0
}
