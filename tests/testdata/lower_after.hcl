# The polling of scenarios/polling.hcl under the paper's level rule, with its one free input as a variable.
variable "matrix" {
  default = "matrices/area200.csv"
}
variable "slaves" {
  default = 199
}
variable "lower_after" {
  default = 32
}

simulation {
  duration = "2h"
}

segment "lv" {
  rempli {
    interleave  = 1
    lower_after = var.lower_after
    poll "all" {
      every = "0s"
      class = "soft"
    }
  }
  medium "matrix" {
    file = var.matrix
  }
}

access_point "ap" {
  segment = "lv"
}

node "meter" {
  count   = var.slaves
  segment = "lv"
}
