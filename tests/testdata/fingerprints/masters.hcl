# Two access points and two bridges that stand in for each other, and a crash loop that ends in a reboot.
# case: protocol=rempli
# case: protocol=basic
variable "protocol" {}

simulation { duration = "20m" }
supervision { max_restarts = 2 }

segment "mv" { protocol = var.protocol }

segment "lv" {
  protocol = var.protocol
  medium "ring" { per = 0.05 }
}

access_point "ap" {
  count   = 2
  segment = "mv"
}

bridge "bridge" {
  count      = 2
  upstream   = "mv"
  downstream = "lv"
}

node "meter" {
  count   = 5
  segment = "lv"
}

traffic "request" "reads" {
  response_size = 600
  every         = "1m"
}

traffic "alarm" "tamper" { every = "3m" }

fault "power_off" "outage" {
  target   = ["ap-0", "bridge-1"]
  at       = "6m"
  duration = "5m"
}

fault "crash" "loop" {
  target = "meter-2/rcim"
  at     = "14m"
  every  = "2s"
  count  = 4
}
