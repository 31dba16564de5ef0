# Twenty meters on a ring raise alarms at a steady rate. With a short reach most are hidden from each other.
variable "protocol" { default = "plcnb-contention" }
variable "reach" { default = 3 }
variable "per" { default = 0.1 }
variable "every_s" { default = 60 }
simulation { duration = "56m" }
segment "lv" {
  protocol = var.protocol
  medium "ring" {
    reach = var.reach
    per   = var.per
  }
}
access_point "ap" {}
node "meter" { count = 20 }
traffic "alarm" "alarms" {
  size    = 16
  start   = "20m"
  stop    = "50m"
  every   = "${var.every_s}s"
  timeout = "5m"
}
