# Every channel model, and an imported grid.
# case: protocol=rempli
# case: protocol=basic
# case: protocol=plcnb-contention
variable "protocol" {}

locals {
  segments = ["perfect", "links", "cable", "matrix", "area", "preset"]
}

simulation { duration = "20m" }

segment "perfect" { protocol = var.protocol }

segment "links" {
  protocol = var.protocol
  medium "links" {
    per = 0.05
    link { path = ["ap-1", "links-*"] }
    link {
      between = ["ap-1", "links-2"]
      per     = 0.4
      one_way = true
    }
  }
}

segment "cable" {
  protocol = var.protocol
  medium "cable" { spacing_m = 470 }
}

segment "matrix" {
  protocol = var.protocol
  medium "matrix" { file = "matrix.csv" }
}

segment "area" {
  protocol = var.protocol
  medium "area" { side_m = 1400 }
}

segment "preset" {
  protocol = var.protocol
  medium "preset" { name = "ring10" }
}

grid "hamlet" {
  file     = "hamlet.dss"
  protocol = var.protocol
}

access_point "ap" {
  count   = length(local.segments)
  segment = local.segments[count.index]
}

node "perfect" {
  count   = 4
  segment = "perfect"
}

node "links" {
  count   = 4
  segment = "links"
}

node "cable" {
  count   = 4
  segment = "cable"
}

node "matrix" {
  count   = 4
  segment = "matrix"
}

node "area" {
  count   = 4
  segment = "area"
}

node "preset" {
  count   = 4
  segment = "preset"
}

traffic "request" "reads" {
  start = "10m"
  every = "3m"
}
