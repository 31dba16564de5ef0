# Deadlines and DLMS jobs behind a bridge, through an outage.
# case: street=rempli
variable "street" { default = "rempli" }

simulation {
  begins   = "2026-01-14T23:55:00+01:00"
  duration = "15m"
  split    = true
}

segment "mv" {}

segment "lv" {
  protocol = var.street
  medium "ring" { per = 0.05 }
}

access_point "ap" { segment = "mv" }

bridge "b" {
  upstream   = "mv"
  downstream = "lv"
}

node "m" {
  count   = 4
  segment = "lv"
}

dlms "secure" {
  nodes    = "m-0"
  security = "gmac"
}

traffic "profile" "daily" {
  start    = "00:01"
  deadline = "00:10"
}

traffic "firmware" "new" { size = 4000 }

traffic "disconnect" "unpaid" { to = "m-1" }

traffic "multicast" "tariff" {
  size     = 300
  deadline = "12m"
}

fault "power_off" "dark" {
  target   = "m-2"
  at       = "1m"
  duration = "7m"
}
