# Is the short length field worth having? PDUs of 511 against 512 bytes, for each service.
#
# Sections 3.4.1 and 3.4.2 of the paper on the REMPLI simulator propose this
# comparison. From 512 bytes on, the length field is two bytes longer. That costs
# time only where the extra bytes spill into one more fragment, as with 150-byte frames.
#
#   remplictl up topo.hcl
#   remplictl up topo.hcl --var frame_bytes=150

variable "frame_bytes" {
  default = 128
}

simulation {
  duration = "8m"
}

# Two equal segments do the same work at the same instants, one for each size.
segment "line" {
  count = 2
  rempli {
    frame_bytes = var.frame_bytes
    interleave  = 1

    # Constant polling keeps an alarm's wait for its turn out of the comparison.
    poll "all" {
      every = "0s"
    }
  }
}

access_point "ap" {
  count   = 2
  segment = "line-${count.index}"
}

node "short" {
  segment = "line-0"
}

node "long" {
  segment = "line-1"
}

# The services take turns, so that none waits for another.

traffic "request" "request_511" {
  to            = "short"
  size          = 511
  response_size = 511
  start         = "20s"
  every         = "4.1s"
  count         = 100
}

traffic "request" "request_512" {
  to            = "long"
  size          = 512
  response_size = 512
  start         = "20s"
  every         = "4.1s"
  count         = 100
}

traffic "send" "send_511" {
  to    = "short"
  size  = 511
  start = "21s"
  every = "4.1s"
  count = 100
}

traffic "send" "send_512" {
  to    = "long"
  size  = 512
  start = "21s"
  every = "4.1s"
  count = 100
}

traffic "multicast" "multicast_511" {
  to    = "short"
  size  = 511
  start = "22s"
  every = "4.1s"
  count = 100
}

traffic "multicast" "multicast_512" {
  to    = "long"
  size  = 512
  start = "22s"
  every = "4.1s"
  count = 100
}

traffic "alarm" "alarm_511" {
  from  = "short"
  size  = 511
  start = "23s"
  every = "4.1s"
  count = 100
}

traffic "alarm" "alarm_512" {
  from  = "long"
  size  = 512
  start = "23s"
  every = "4.1s"
  count = 100
}
