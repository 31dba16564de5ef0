# For chaos: a street of several hops on any link layer and either kind of channel, with or without metering jobs.
variable "protocol" { default = "rempli" }
variable "circuit" { default = false }
variable "jobs" { default = false }

simulation { duration = "1h" }

segment "cable" {
  count    = var.circuit ? 0 : 1
  protocol = var.protocol
  medium "cable" {
    branches  = 2
    spacing_m = 280
  }
}

segment "circuit" {
  count    = var.circuit ? 1 : 0
  protocol = var.protocol
  medium "circuit" {
    houses    = "heavy"
    spacing_m = 170
  }
}

access_point "ap" {}
node "meter" { count = 12 }

traffic "profile" "daily" {
  count    = var.jobs ? 1 : 0
  start    = "20m"
  deadline = "30m"
}
