package trle

import (
	"fmt"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// requestAssociation is MLME-ASSOCIATE.request (clause 5.1.13.4).
func (d *device) requestAssociation() {
	request := frame.AssociationRequest{FullFunction: d.isRepeater}
	if d.isRepeater && d.pib.trleEnabled {
		// Just after the inner coordinator's superframe, frames go outward soonest.
		wish, ok := d.firstFree(d.occupiedNearby(), d.innerReference)
		if !ok {
			wish = d.innerReference
		}
		request.Placement = &frame.Placement{Tier: d.pib.relayingTier, Superframe: uint16(wish)}
	}
	d.phase = associating
	d.sequence++
	d.post(&entry{
		frame: frame.Frame{
			Type: frame.Command, AckRequest: true, Sequence: d.sequence, PAN: d.pan, Payload: request.Encode(),
			Destination: frame.ShortAddress(d.inner.address), Source: extendedAddress(d.socket.Serial),
		},
		way: cycle.Inward, rank: upkeepRank,
		// Even without an acknowledgement the request may have arrived.
		done: func(bool) { d.step.Set(d.cell, d.cell.Now()+d.answerTime(d.likelyHops()), &stepDue{}) },
	})
}

// likelyHops errs on the far side for a device that cannot read its tier.
func (d *device) likelyHops() int {
	if d.capable || d.inner.tier == 0 {
		return int(d.pib.relayingTier)
	}
	return frame.MaxTier
}

// occupiedNearby joins the beacons heard in the scan with their bitmaps, and so reaches two hops.
func (d *device) occupiedNearby() frame.Bitmap {
	occupied := frame.NewBitmap(d.schedule.Superframes)
	for _, c := range append(d.heard, d.inner) {
		occupied.Set(c.reference)
		for i := range min(len(occupied), len(c.occupied)) {
			occupied[i] |= c.occupied[i]
		}
	}
	return occupied
}

// hearAssociationResponse is MLME-ASSOCIATE.confirm.
func (d *device) hearAssociationResponse(rx *radio.Reception) {
	response, ok := rx.AssociationResponse()
	if !ok || rx.Inner != nil && *rx.Inner != d.inner.address {
		return
	}
	if d.acknowledge(rx); d.phase != associating {
		return
	}
	if d.isRepeater && !d.pib.trleEnabled && response.Status == frame.Associated {
		// Here the delay is the repeater's to choose. Starting from its address keeps it from its peers' choices.
		superframe, free := d.firstFree(d.occupiedNearby(), int(response.Address))
		if response.Placement = (&frame.Placement{Tier: 1, Superframe: uint16(superframe)}); !free {
			response.Status = frame.NoSuperframe
		}
	}
	if response.Status != frame.Associated {
		d.refused(response.Status)
		return
	}
	d.phase, d.address, d.outbox = associated, response.Address, nil
	d.coordinator = &peer{
		Peer:    link.Peer{Serial: uint32(rx.Source.Value), Hops: d.likelyHops()},
		address: coordinatorAddress, device: d.address, way: cycle.Inward, hasTRLE: d.pib.trleEnabled,
	}
	if response.Placement != nil {
		d.startRelaying(*response.Placement)
	}
	d.heard = nil
	d.listenIn(d.wakings())
	d.askKeepAlive()
}

func (d *device) refused(status frame.AssociationStatus) {
	reason := "refused: it would be past the seven tiers that TRLE allows"
	switch status {
	case frame.PANAtCapacity:
		reason = fmt.Sprintf("refused: the PAN is full, with bidirectional slots for %d devices. "+
			"Raise beacon_order or lower bidirectional_slots", d.schedule.Devices())
	case frame.NoSuperframe:
		reason = "refused: the PAN is full, with no superframe free for another repeater's beacon. Raise beacon_order"
	}
	d.blame()
	d.leave(reason)
	d.wasRefused, d.crowdedOut = true, d.crowdedOut || status != frame.AccessDenied
	d.rest(d.keepAlive())
}

// leave forgets the PAN and scans again. Power returns to its default, in case that was the trouble.
func (d *device) leave(reason string) {
	if p := d.coordinator; p != nil {
		d.socket.Observer.Event(d.socket.Serial, "left_pan", reason)
		d.part(p, reason)
	}
	if d.relay != nil {
		d.relay.beaconTimer.Stop()
	}
	d.explain(reason)
	d.wasRefused = false
	d.beaconLoss.Stop()
	d.pib, d.powerDBm, d.outbox = pib{}, 0, nil
	d.coordinator, d.relay, d.unanswered, d.broadcasts = nil, nil, 0, recent{}
	d.scan()
}
