# Each service across a bridge: once, or again and again while actors fail.
variable "faults" { default = false }
variable "protocol" { default = "rempli" }

locals {
  rounds = var.faults ? 1000 : 1
}

simulation { duration = "10m" }
supervision { max_restarts = 1000 }

segment "mv" { protocol = var.protocol }
segment "lv" { protocol = var.protocol }
access_point "ap" { segment = "mv" }

bridge "bridge" {
  upstream   = "mv"
  downstream = "lv"
}

node "meter" {
  count   = 2
  segment = "lv"
}

traffic "request" "reads" { timeout = "1m" }
traffic "send" "files" { to = "meter-0" }
traffic "multicast" "tariff" { to = "meter-0" }

traffic "request" "commands" {
  response_size = 0
  every         = "10s"
  count         = local.rounds
}

traffic "status" "health" {
  every = "1s"
  count = local.rounds
}

traffic "alarm" "tamper" {
  every = "10s"
  count = local.rounds
}

fault "crash" "panics" {
  target = ["meter-0/*", "bridge/*", "ap/rcim", "ap/qm", "ap/driver"]
  mtbf   = "4m"
  count  = var.faults ? 1000 : 0
}

fault "hang" "before_its_first_word" {
  target = "meter-1/driver"
  count  = var.faults ? 1 : 0
}

expect "all_arrives" {
  condition = var.faults || alltrue([for t in traffic : t.delivered == t.offered])
}
