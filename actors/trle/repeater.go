package trle

import (
	"maps"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// surveyCycles is how often a repeater listens in every beacon slot, to keep its bitmap true.
const surveyCycles = 8

// relay is the state of a repeater in relaying mode.
type relay struct {
	routes    map[uint16]*route
	joiners   map[frame.Address]*joiner
	beacons   map[int]kernel.Time // when each neighbour's superframe was last known to be in use
	surveying bool

	beacon      beaconDue
	beaconTimer kernel.Timer
}

// route is a device beyond the repeater, learnt from its association response.
type route struct {
	inner     uint16
	repeater  bool
	placement frame.Placement
	plain     bool // it is next to this repeater, and has no TRLE
	lqi       uint8
	seen      [2]recent // by way
	heardAt   kernel.Time
}

func (d *device) startRelaying(placement frame.Placement) {
	d.pib.relayingMode, d.pib.relayingTier, d.pib.relayingSyncReference = true, placement.Tier, int(placement.Superframe)
	d.relay = &relay{routes: map[uint16]*route{}, joiners: map[frame.Address]*joiner{}, beacons: map[int]kernel.Time{}}
	for _, c := range d.heard {
		d.relay.beacons[c.reference] = d.cell.Now()
	}
	d.beaconOffset = uint8(d.cell.Rand().Uint32())
	d.scheduleBeacon(&d.relay.beaconTimer, &d.relay.beacon)
}

func (d *device) beginCycle(t cycle.Turn) {
	r, now := d.relay, d.cell.Now()
	if r == nil {
		return // the timer expired while the actor was hung, just before it left the PAN
	}
	routeLife, beaconLife := d.silence(frame.MaxTier), 3*surveyCycles*d.schedule.Interval()
	maps.DeleteFunc(r.routes, func(_ uint16, to *route) bool { return now-to.heardAt > routeLife })
	maps.DeleteFunc(r.joiners, func(_ frame.Address, j *joiner) bool { return now > j.expires })
	maps.DeleteFunc(r.beacons, func(_ int, at kernel.Time) bool { return now-at > beaconLife })
	r.surveying = d.pib.trleEnabled && d.cycleNumber(t)%surveyCycles == 0
	d.sendBeacon(t, d.neighbouringBeacons())
	d.scheduleBeacon(&r.beaconTimer, &r.beacon)
}

func (d *device) neighbouringBeacons() frame.Bitmap {
	occupied := frame.NewBitmap(d.schedule.Superframes)
	occupied.Set(d.innerReference)
	occupied.Set(d.pib.relayingSyncReference)
	for superframe := range d.relay.beacons {
		occupied.Set(superframe)
	}
	return occupied
}

// relayFrame passes on a frame to or from a device beyond this repeater (clause 5.1.13.2).
func (d *device) relayFrame(rx *radio.Reception) {
	way, far := d.schedule.Way(rx.Turn), rx.Destination
	if way == cycle.Inward {
		far = rx.Source
	}
	switch {
	case d.outboxFull():
		return
	case far.Mode == frame.Extended && way == cycle.Inward:
		d.relayAssociationRequest(rx)
		return
	case far.Mode == frame.Extended:
		d.relayAssociationResponse(rx)
		return
	}
	address := uint16(far.Value)
	to := d.relay.routes[address]
	if to == nil || !d.inOwnSlot(rx, address) || way == cycle.Inward && rx.Relaying == nil && !to.plain {
		return
	}
	// Shared slots can be overheard, so they do not show that the device is still behind this repeater.
	if way == cycle.Inward && d.schedule.Kind(rx.Turn) == cycle.Bidirectional {
		if to.heardAt = d.cell.Now(); to.inner == d.address {
			to.lqi = averageLQI(to.lqi, rx.LQI)
		}
	}
	if d.acknowledge(rx); to.seen[way].isCopy(rx.Frame) {
		return
	}
	e := &entry{device: address, plain: way == cycle.Outward && to.plain}
	d.forward(rx, e)
	if response, ok := rx.ManagementResponse(); ok && response.Type == frame.Path && len(response.Path) < frame.MaxTier {
		response.Path = append(response.Path, d.pathStep())
		e.frame.Payload = response.Encode()
	}
}

// forward queues a frame for the same slot of the cycle on the other side.
func (d *device) forward(rx *radio.Reception, e *entry) {
	e.frame, e.way, e.grade, e.rank = *rx.Frame, d.schedule.Way(rx.Turn), d.gradeOf(rx), synchronousRank
	e.turn = rx.Turn + d.schedule.Delay(e.way, d.innerReference, d.pib.relayingSyncReference)
	d.count("frames_relayed")
	d.post(e)
}

func (d *device) configuration() []frame.DeviceDescriptor {
	own := frame.Placement{Tier: d.pib.relayingTier, Superframe: uint16(d.pib.relayingSyncReference)}
	list := []frame.DeviceDescriptor{d.describe(d.address, d.inner.address, d.isRepeater, own, d.inner.lqi)}
	for _, address := range d.addressesBeyond() {
		to := d.relay.routes[address]
		list = append(list, d.describe(address, to.inner, to.repeater, to.placement, to.lqi))
	}
	return list
}

func (d *device) neighbours() []frame.Neighbour {
	list := []frame.Neighbour{neighbour(d.inner.address, d.inner.lqi)}
	for _, address := range d.addressesBeyond() {
		if to := d.relay.routes[address]; to.repeater && to.inner == d.address {
			list = append(list, neighbour(address, to.lqi))
		}
	}
	return list
}

func (d *device) addressesBeyond() []uint16 {
	if d.relay == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(d.relay.routes))
}
