# One cable network with ten branches, whose cost must grow in step with its meters.
variable "protocol" { default = "rempli" }
variable "meters" { default = 200 }
simulation { duration = "1d" }
segment "s" {
  protocol = var.protocol
  medium "cable" {
    branches = 10
    spacing_m = 10
    tap_db = 0.2
  }
}
access_point "ap" {}
node "m" { count = var.meters }
traffic "request" "reads" {
  start = "1h"
  every = "6h"
  response_size = 200
}
