# Islands of bridges and meters on any protocol, with faults on both sides of a bridge.
variable "protocol" { default = "rempli" }
variable "islands" { default = 2 }
variable "meters" { default = 3 }
variable "split" { default = false }
variable "every" { default = "1m" }

simulation {
  duration = "8m"
  split    = var.split
}

segment "mv" {
  count    = var.islands
  protocol = var.protocol
  medium "ring" {
    reach = 2
    per   = 0.02
  }
}

segment "lv" {
  count    = 3 * var.islands
  protocol = var.protocol
  medium "ring" {
    reach = var.meters
    per   = 0.05
  }
}

access_point "ap" {
  count   = var.islands
  segment = "mv-${count.index}"
}

bridge "bridge" {
  count      = 3 * var.islands
  upstream   = "mv-${floor(count.index / 3)}"
  downstream = "lv-${count.index}"
}

node "meter" {
  count   = 3 * var.islands * var.meters
  segment = "lv-${floor(count.index / var.meters)}"
}

traffic "request" "reads" {
  to            = "meter-*"
  response_size = 200
  start         = "2m"
  every         = var.every
}

traffic "alarm" "tampering" {
  from  = ["meter-1", "meter-4"]
  start = "150s"
  every = "2m"
}

fault "power_off" "outage" {
  target   = "bridge-0"
  at       = "3m"
  duration = "1m"
}

fault "crash" "bug" {
  target = ["bridge-1/slave", "meter-2/trm"]
  at     = "200s"
  every  = "2m"
}

fault "noise" "welder" {
  segment  = "mv-*"
  per      = 0.3
  at       = "5m"
  duration = "30s"
}

expect "some_reads_arrive" {
  condition = traffic.reads.delivered > 0
}
