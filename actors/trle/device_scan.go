package trle

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// search is what a device keeps from one attempt to join to the next.
type search struct {
	heard      []candidate    // in the latest scan; at most one in each superframe
	failures   map[uint16]int // by the address of the coordinator tried
	wasRefused bool
	fruitless  int   // scans in a row
	sequence   uint8 // of association requests
}

// candidate is a coordinator, as its beacon shows it.
type candidate struct {
	pan, address uint16
	hasTRLE      bool // and so does this device
	tier         uint8
	reference    int
	occupied     frame.Bitmap
	beaconOffset uint8
	lqi          uint8
	seen, stamp  kernel.Time // the start of the beacon's slot
}

// maxRestCycles is the longest sleep between scans that hear nothing.
const maxRestCycles = 3

// scan is a passive MLME-SCAN of one beacon interval.
func (d *device) scan() {
	d.phase, d.heard = scanning, nil
	d.listenFor(1)
	d.step.Set(d.cell, d.cell.Now()+d.schedule.Interval()+d.schedule.Duration(2), &stepDue{})
}

func (d *device) rest(length kernel.Time) {
	d.phase = resting
	d.listenFor(0)
	d.step.Set(d.cell, d.cell.Now()+length, &stepDue{})
}

func (d *device) advance() {
	switch d.phase {
	case resting:
		d.scan()
	case scanning:
		d.choose()
	case tracking:
	case associating:
		d.blame()
		d.leave("its association request went unanswered")
	case associated:
		d.askKeepAlive()
	}
}

// read gives a device without TRLE only what any beacon has. It knows from the
// address whether the sender is a repeater, and keeps time by counting beacons.
func (d *device) read(rx *radio.Reception) candidate {
	start := d.schedule.SlotStart(rx.Turn)
	c := candidate{
		pan: rx.PAN, address: uint16(rx.Source.Value), tier: uint8(min(rx.Source.Value, 1)), reference: d.schedule.Index(rx.Turn),
		beaconOffset: rx.Sequence - d.cycleNumber(rx.Turn), lqi: rx.LQI, seen: start - rx.Ahead, stamp: start,
	}
	if pd := rx.Descriptor; pd != nil && d.capable {
		c.hasTRLE, c.tier, c.reference, c.occupied = true, pd.Relaying.Tier, int(pd.Relaying.Superframe), pd.Beacons
		c.stamp = pd.Time.Near(c.seen)
	}
	return c
}

// hearBeacon needs no guard: for a beacon, a receiver widens its window by as much as it may have drifted.
func (d *device) hearBeacon(rx *radio.Reception) {
	c := d.read(rx)
	if d.phase == scanning {
		d.heard = append(slices.DeleteFunc(d.heard, func(old candidate) bool { return old.reference == c.reference }), c)
		return
	}
	d.radioOn += d.schedule.AirTime(len(rx.PSDU))
	switch {
	case d.phase == resting:
	case c.address != d.inner.address || c.reference != d.inner.reference:
		if d.relay != nil {
			d.relay.beacons[c.reference] = d.cell.Now()
		}
	case c.pan != d.pan || c.beaconOffset != d.inner.beaconOffset:
		d.leave("its inner coordinator started anew")
	default:
		c.lqi = averageLQI(d.inner.lqi, c.lqi)
		if d.follow(c); d.phase == tracking {
			d.requestAssociation()
		}
		d.listenIn(d.wakings())
	}
}

func averageLQI(average, latest uint8) uint8 {
	// Rounding towards the latest lets the average reach it.
	sum := 3*int(average) + int(latest)
	if latest > average {
		sum += 3
	}
	return uint8(sum / 4)
}

func (d *device) follow(c candidate) {
	d.inner = c
	d.clock.Correct(c.seen, c.stamp)
	patience := kernel.Time(d.config.MaxLostBeacons)*d.schedule.Interval() + d.schedule.Duration(cycle.Superframe/2)
	d.beaconLoss.Set(d.cell, d.cell.Now()+patience, &beaconsLost{})
}

// choose ends a scan with the choice of an inner coordinator.
func (d *device) choose() {
	var best *candidate
	obstacle := "it heard no beacon"
	if clash := d.modem.BeaconsClashedAt; clash > 0 && d.cell.Now()-clash <= 2*d.schedule.Interval() {
		obstacle, d.crowdedOut = "the beacons of repeaters that share a superframe collide here. Raise beacon_order", true
	}
	for i := range d.heard {
		switch c := &d.heard[i]; {
		case c.tier == frame.MaxTier:
			obstacle = "it hears only repeaters of tier 7, and TRLE allows seven tiers"
		case d.isRepeater && !c.hasTRLE && c.tier > 0:
			obstacle = "it hears only repeaters, and a PAN coordinator without TRLE allows one on a path"
		case best == nil || d.cost(c) < d.cost(best):
			best = c
		}
	}
	if best == nil {
		d.explain(obstacle)
		d.rest(kernel.Time(min(d.fruitless/2, maxRestCycles)) * d.schedule.Interval())
		d.fruitless++
		return
	}
	d.phase, d.pan, d.innerReference = tracking, best.pan, best.reference
	d.pib = pib{trleEnabled: best.hasTRLE, relayingTier: best.tier + 1, relayingSyncReference: best.reference}
	d.clock.Forget()
	d.follow(*best)
	d.listenIn(d.wakings())
	if !d.wasRefused {
		d.explain("it hears beacons, and has not finished associating")
	}
}

// cost weighs a tier as much as losing one frame in eight. One failed attempt may
// be mere contention, so it takes two to outweigh a tier. The last bits share
// equal coordinators out among devices.
//
// Links that work one way come in crowds, of one tier. So from the third that has failed
// in a tier, each counts against all of it, and the other tiers get their turns.
func (d *device) cost(c *candidate) int {
	const tier = 32
	tieBreak := int(kernel.Mix(uint64(d.socket.Serial), uint64(c.address)) & 0xff)
	failures := d.failures[c.address]
	failedPeers := 0
	for _, other := range d.heard {
		if other.tier == c.tier && d.failures[other.address] > 0 {
			failedPeers++
		}
	}
	return (tier*int(c.tier)+int(255-c.lqi)+(failures*failures+max(failedPeers-2, 0))*tier/2)<<8 | tieBreak
}

// blame makes the next scan prefer another coordinator. A beacon says nothing of the way back.
func (d *device) blame() {
	if d.failures == nil {
		d.failures = map[uint16]int{}
	}
	d.failures[d.inner.address]++
}
