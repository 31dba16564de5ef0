package traffic

import "github.com/remplictl/rempli/actors/kernel"

// keptFailures is how many failures of one device are kept: half from its first, and half from its last.
const keptFailures = 6

// Failure is a failed operation, and how the ledger's other operations stood.
type Failure struct {
	_msgpack    struct{} `msgpack:",as_array"` //nolint:unused // read by msgpack
	Traffic     int
	Offered, At kernel.Time
	Reason      string
	Since       kernel.Time // the device's last delivery before it, or 0
	Waiting     int         // other operations that were open, at its start or its end
	Slowest     kernel.Time // the latency of a slow operation that was delivered while it waited, or 0
	Segment     int         // where it was issued
	AirTime     kernel.Time // of the frames there while it waited
}

// slowDelivery is the slowest of the recent ones. It gives way to a quicker one once it is older by the difference.
type slowDelivery struct{ at, latency kernel.Time }

func (s *slowDelivery) note(at, latency kernel.Time) {
	if at+latency >= s.at+s.latency {
		s.at, s.latency = at, latency
	}
}

func (l *ledger) noteFailure(device *DeviceTally, open *entry, f Failure) {
	f.Offered, f.Segment, f.AirTime = open.offeredAt, int(l.shard.ID()), *l.airTime-open.airTime
	if f.Since, f.Waiting = device.LastDelivered, max(len(l.open), open.others); l.slow.at >= f.Offered {
		f.Slowest = l.slow.latency
	}
	if len(device.Failures) == keptFailures {
		device.Failures = append(device.Failures[:keptFailures/2], device.Failures[keptFailures/2+1:]...)
	}
	device.Failures = append(device.Failures, f)
}

// WatchAirTime is given the running total of the frames on the shard's segment.
func (o *Office) WatchAirTime(total *kernel.Time) { o.airTime = total }
