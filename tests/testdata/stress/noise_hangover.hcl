# Ten minutes of noise on one hop. The other blocks read all meters at once, so their max latency is the time to read the street.
# Right, with the default levels: all 4,000 reads during the noise, and an hour later the street is read within 1.3 times its time before.
variable "per" { default = 0.1 }
variable "levels" { default = "learned" }
variable "meters" { default = 100 }
simulation { duration = "74h" }
segment "lv" {
  rempli { levels = var.levels }
}
access_point "ap" {}
node "meter" { count = var.meters }
fault "noise" "welder" {
  at       = "1h"
  duration = "10m"
  per      = var.per
}
traffic "request" "a_before" {
  start = "30m"
}
traffic "request" "b_during" {
  start = "1h"
  every = "15s"
  stop  = "70m"
}
traffic "request" "c_after_1h" {
  start = "130m"
}
traffic "request" "d_after_6h" {
  start = "430m"
}
traffic "request" "e_after_24h" {
  start = "1510m"
}
traffic "request" "f_after_72h" {
  start = "4390m"
}
