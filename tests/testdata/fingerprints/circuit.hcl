# Reception by SNR, on a circuit whose houses are drawn from the seed.
# case: protocol=rempli
# case: protocol=basic
# case: protocol=plcnb-contention
# case: protocol=trle
# case: protocol=g3
variable "protocol" { default = "rempli" }

simulation { duration = "20m" }

segment "street" {
  protocol = var.protocol
  medium "circuit" {
    span {
      path     = ["ap", "meter-*"]
      length_m = 60
    }
  }
}
access_point "ap" {}
node "meter" { count = 8 }

traffic "request" "reads" {
  start = "10m"
  every = "3m"
}
