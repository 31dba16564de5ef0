# A small G3-PLC mesh for chaos: several hops, hidden stations, a choice of routes and a repeater.
variable "band" { default = "cenelec-a" }
variable "keep_membership" { default = false }

simulation { duration = "1h" }

segment "lv" {
  protocol = "g3"
  g3 {
    band            = var.band
    keep_membership = var.keep_membership
  }
  medium "ring" {
    open  = true
    reach = 2
    per   = 0.01
  }
}

access_point "ap" {}
node "near" { count = 3 }
repeater "relay" {}
node "far" { count = 4 }

traffic "request" "reads" {
  response_size = 600
  start         = "15m"
  every         = "10m"
}
