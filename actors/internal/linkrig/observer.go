package linkrig

import "github.com/remplictl/rempli/actors/link"

// Observer is a link.Observer that keeps all it is told, from every shard.
type Observer struct {
	Counts       map[string]int64
	Samples      map[string][]float64
	Gauges       map[uint32]map[string]func() float64 // by serial number, then name
	Explanations map[uint32]string
	Parents      map[uint32]uint32
	Events       []Event // a logout is of kind "logout"
	// Sessions holds the latest about each pair of master and slave that is logged in.
	Sessions map[[2]uint32]link.Peer

	counters link.Counters
}

// Event is one call of Observer.Event.
type Event struct {
	Serial       uint32
	Kind, Detail string
}

func newObserver() *Observer {
	return &Observer{
		Counts: map[string]int64{}, Samples: map[string][]float64{}, Gauges: map[uint32]map[string]func() float64{},
		Explanations: map[uint32]string{}, Parents: map[uint32]uint32{}, Sessions: map[[2]uint32]link.Peer{},
	}
}

// Counters implements link.Observer.
func (o *Observer) Counters() *link.Counters { return &o.counters }

// Count implements link.Observer.
func (o *Observer) Count(name string, n int64) { o.Counts[name] += n }

// Sample implements link.Observer.
func (o *Observer) Sample(name string, value float64) {
	o.Samples[name] = append(o.Samples[name], value)
}

// Gauge implements link.Observer.
func (o *Observer) Gauge(serial uint32, name string, read func() float64) {
	if o.Gauges[serial] == nil {
		o.Gauges[serial] = map[string]func() float64{}
	}
	o.Gauges[serial][name] = read
}

// Explain implements link.Observer.
func (o *Observer) Explain(serial uint32, reason string) { o.Explanations[serial] = reason }

// Event implements link.Observer.
func (o *Observer) Event(serial uint32, kind, detail string) {
	o.Events = append(o.Events, Event{serial, kind, detail})
}

// Parent implements link.Observer.
func (o *Observer) Parent(serial, parent uint32) { o.Parents[serial] = parent }

// LoggedIn implements link.Observer.
func (o *Observer) LoggedIn(master uint32, slave link.Peer) { o.Updated(master, slave) }

// Updated implements link.Observer.
func (o *Observer) Updated(master uint32, slave link.Peer) {
	o.Sessions[[2]uint32{master, slave.Serial}] = slave
}

// LoggedOut implements link.Observer.
func (o *Observer) LoggedOut(master, slave uint32, reason string) {
	delete(o.Sessions, [2]uint32{master, slave})
	o.Event(slave, "logout", reason)
}

// LostMaster implements link.Observer. The rig follows slaves through their upper layer.
func (o *Observer) LostMaster(uint32, uint32, string) {}
