# Circuits above and below bridges, with all that changes one during a run.
variable "protocol" { default = "rempli" }

simulation {
  begins   = "2026-01-15T17:55:00+01:00"
  duration = "12m"
  split    = true
}

grid "g" {
  file     = "circuit_town.dss"
  protocol = var.protocol
  channel  = "circuit"
  circuit {
    houses = "heavy"
    disturber "car" {
      at         = "g-node-b2"
      kind       = "charger"
      level_dbuv = 130
      from       = "18:00"
      until      = "18:03"
    }
  }
}

traffic "request" "reads" {
  to    = "g-node-*"
  start = "4m"
  every = "2m"
}

fault "cable_cut" "digger" {
  line     = "a2"
  at       = "7m"
  duration = "2m"
}
