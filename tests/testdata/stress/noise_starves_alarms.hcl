# One hop, a soft poll that takes 20% of the slots, and half an hour of default noise.
# Right, with the default levels: everything is delivered.
variable "per" { default = 0.1 }
variable "levels" { default = "learned" }
simulation { duration = "3h" }
segment "lv" {
  rempli {
    levels = var.levels
    poll "all" { every = "10s" }
  }
}
access_point "ap" {}
node "meter" { count = 100 }
fault "noise" "welder" {
  at       = "20m"
  duration = "30m"
  per      = var.per
}
traffic "alarm" "a_before" {
  start = "5m"
  every = "10m"
  count = 1
}
traffic "alarm" "b_during" {
  start = "30m"
  every = "10m"
  count = 2
}
traffic "alarm" "c_next_hour" {
  start = "50m"
  every = "10m"
  count = 6
}
traffic "request" "d_reads_next_hour" {
  start = "50m"
  every = "10m"
  count = 6
}
