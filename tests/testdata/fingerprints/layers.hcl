# Every kind of traffic and fault on one link layer, above or below a bridge.
# case: street=rempli
# case: street=basic
# case: street=plcnb-interrogation
# case: street=plcnb-contention
# case: street=trle
# case: street=g3
# case: feeder=basic
# case: feeder=plcnb-interrogation
# case: feeder=plcnb-contention
# case: feeder=trle
# case: feeder=g3
variable "feeder" { default = "rempli" }
variable "street" { default = "rempli" }

simulation { duration = "90m" }

segment "feeder" {
  protocol = var.feeder
  trle { beacon_order = 7 }
  medium "ring" { per = 0.02 }
}

segment "street" {
  protocol = var.street
  trle { beacon_order = 7 }
  medium "ring" {
    reach = 2
    per   = 0.05
  }
}

access_point "ap" { segment = "feeder" }
node "factory" { segment = "feeder" }

bridge "bridge" {
  upstream   = "feeder"
  downstream = "street"
}

node "meter" {
  count   = 6
  segment = "street"
}

traffic "request" "reads" {
  response_size = 300
  start         = "20m"
  every         = "10m"
}

traffic "send" "file" {
  to       = "meter-1"
  size     = 1000
  priority = "background"
  start    = "18m"
}

traffic "multicast" "tariff" {
  size  = 100
  start = "24m"
  every = "30m"
}

traffic "status" "health" {
  start = "26m"
  every = "30m"
}

traffic "alarm" "tamper" {
  start = "28m"
  every = "20m"
}

fault "crash" "panic" {
  target = ["meter-0/qm", "ap/trm", "street/*"]
  at     = "30m"
}

fault "hang" "modem" {
  target = "meter-1/slave"
  at     = "35m"
}

fault "link_down" "joint" {
  between  = ["bridge", "meter-0"]
  one_way  = true
  at       = "38m"
  duration = "8m"
}

fault "partition" "fuse" {
  target   = ["meter-3", "meter-4"]
  at       = "45m"
  duration = "6m"
}

fault "noise" "welder" {
  at       = "50m"
  duration = "10m"
  per      = 0.5
  corrupt  = 0.5
  burst    = "2s"
  gap      = "10s"
}

fault "power_off" "outage" {
  target   = "bridge"
  at       = "62m"
  duration = "2m"
}

fault "power_off" "flaky" {
  target = "meter-5"
  at     = "40m"
  mtbf   = "15m"
  mttr   = "1m"
}
