package trle

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// maxJoiners bounds the associations that a repeater follows at once.
const maxJoiners = 1024

// joiner is a device whose association request the repeater has passed on.
type joiner struct {
	inner     uint16
	request   uint8 // its sequence number
	plain     bool
	lqi       uint8 // 0 unless it is next to this repeater
	responses recent
	expires   kernel.Time
}

// relayAssociationRequest addresses a request to the next coordinator inward.
// The first repeater names itself in it, and checks the wish against its bitmap.
func (d *device) relayAssociationRequest(rx *radio.Reception) {
	request, ok := rx.AssociationRequest()
	if !ok || rx.Destination != frame.ShortAddress(d.address) || len(d.relay.joiners) >= maxJoiners {
		return
	}
	d.acknowledge(rx)
	if known := d.relay.joiners[rx.Source]; known != nil && known.request == rx.Sequence {
		return
	}
	j := &joiner{inner: d.address, request: rx.Sequence, plain: rx.Relaying == nil}
	j.expires = d.cell.Now() + d.answerTime(int(d.pib.relayingTier)+1)
	d.relay.joiners[rx.Source] = j
	if rx.Inner != nil {
		j.inner = *rx.Inner
	} else {
		j.lqi = rx.LQI
	}
	if wish := request.Placement; wish != nil && rx.Inner == nil {
		occupied := d.neighbouringBeacons()
		// A wish for this repeater's own superframe says that the joiner found none free.
		if superframe, free := d.firstFree(occupied, int(wish.Superframe)); free && int(wish.Superframe) != d.pib.relayingSyncReference {
			wish.Superframe = uint16(superframe)
		}
	}
	e := &entry{}
	d.forward(rx, e)
	e.frame.Destination, e.frame.Inner, e.frame.Payload = frame.ShortAddress(d.inner.address), &j.inner, request.Encode()
}

// relayAssociationResponse learns a route from a response that comes its way,
// and drops the route to a device that has joined elsewhere.
func (d *device) relayAssociationResponse(rx *radio.Reception) {
	response, ok := rx.AssociationResponse()
	if !ok {
		return
	}
	j := d.relay.joiners[rx.Destination]
	if j == nil || d.pib.trleEnabled && (rx.Inner == nil || *rx.Inner != j.inner) {
		if rx.Inner == nil || *rx.Inner != d.address && d.relay.routes[*rx.Inner] == nil {
			delete(d.relay.routes, response.Address)
		}
		return
	}
	if d.acknowledge(rx); j.responses.repeats(rx.Sequence) {
		return
	}
	if response.Status == frame.Associated {
		d.learnRoute(j, response)
	}
	d.forward(rx, &entry{plain: j.plain})
}

func (d *device) learnRoute(j *joiner, response frame.AssociationResponse) {
	to := &route{inner: j.inner, plain: j.plain, lqi: j.lqi, heardAt: d.cell.Now()}
	switch inner := d.relay.routes[j.inner]; {
	case response.Placement != nil:
		to.repeater, to.placement = true, *response.Placement
		if j.inner == d.address {
			d.relay.beacons[int(to.placement.Superframe)] = d.cell.Now()
		}
	case inner != nil:
		to.placement = frame.Placement{Tier: inner.placement.Tier + 1, Superframe: inner.placement.Superframe}
	default:
		to.placement = frame.Placement{Tier: d.pib.relayingTier + 1, Superframe: uint16(d.pib.relayingSyncReference)}
	}
	d.relay.routes[response.Address] = to
}
