package trle

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// member is the PAN coordinator's record of a device. It outlasts the
// association, so that a device that returns gets the same address.
type member struct {
	peer
	active    bool
	inner     *member // nil in tier 1
	placement frame.Placement
	lqi       uint8
	request   uint8 // the sequence number with which it asked
	joinedAt  kernel.Time
	heardAt   kernel.Time
}

func (m *member) innerAddress() uint16 {
	if m.inner == nil {
		return coordinatorAddress
	}
	return m.inner.address
}

func (m *member) behind(repeater *member) bool {
	for at := m.inner; at != nil; at = at.inner {
		if at == repeater {
			return true
		}
	}
	return false
}

func (c *coordinator) activeAt(address uint16) *member {
	if m := c.byAddress[address]; m != nil && m.active {
		return m
	}
	return nil
}

// dismiss ends a device's association, and those of all behind it.
func (c *coordinator) dismiss(m *member, reason string) {
	if !m.active {
		return
	}
	m.active = false
	c.part(&m.peer, reason)
	for _, outer := range c.members {
		if outer.inner == m {
			c.dismiss(outer, "its repeater left the PAN")
		}
	}
	m.inner = nil
}

// associate is MLME-ASSOCIATE.indication and its response (clause 5.1.13.4).
func (c *coordinator) associate(rx *radio.Reception, request frame.AssociationRequest) {
	serial := uint32(rx.Source.Value)
	known := c.bySerial[serial]
	var inner *member
	if rx.Inner != nil {
		// A repeater that has lost its way inward may ask through one that is behind it.
		if inner = c.activeAt(*rx.Inner); inner == nil || inner == known || known != nil && inner.behind(known) {
			return
		}
	}
	if known != nil {
		if known.active && known.request == rx.Sequence && c.cell.Now()-known.joinedAt < c.answerTime(known.Hops) {
			return // a copy
		}
		c.dismiss(known, "it associated anew")
	}
	m := &member{active: true, inner: inner, request: rx.Sequence, joinedAt: c.cell.Now(), heardAt: c.cell.Now()}
	m.peer = peer{Peer: link.Peer{Serial: serial, Hops: 1, RelayOnly: request.FullFunction}, way: cycle.Outward, plain: rx.Relaying == nil}
	if inner != nil {
		m.Hops, m.placement.Superframe = inner.Hops+1, inner.placement.Superframe
	}
	m.placement.Tier = uint8(m.Hops)

	response := frame.AssociationResponse{Address: frame.Everyone, Status: c.admit(m, request.Placement)}
	if response.Status == frame.Associated {
		response.Address = m.address
	} else {
		c.count("associations_refused")
	}
	if request.Placement != nil {
		response.Placement, response.Beacons = &m.placement, c.beaconsAround(inner)
	}
	c.responseSequence++
	c.post(&entry{rank: upkeepRank, plain: m.plain, frame: frame.Frame{
		Type: frame.Command, AckRequest: true, Sequence: c.responseSequence, PAN: c.pan, Payload: response.Encode(),
		Destination: rx.Source, Source: extendedAddress(c.socket.Serial), Elements: frame.Elements{Inner: rx.Inner},
	}})
}

// admit gives a device its address, which names its slots, and a repeater its superframe.
func (c *coordinator) admit(m *member, wish *frame.Placement) frame.AssociationStatus {
	if m.Hops > frame.MaxTier {
		return frame.AccessDenied
	}
	if wish != nil {
		superframe, ok := c.assignSuperframe(m, int(wish.Superframe))
		if !ok {
			return frame.NoSuperframe
		}
		m.placement.Superframe = uint16(superframe)
	}
	if m.address = c.assignAddress(m); m.address == 0 {
		return frame.PANAtCapacity
	}
	if old := c.byAddress[m.address]; old != nil {
		delete(c.bySerial, old.Serial)
		c.members[slices.Index(c.members, old)] = m
	} else {
		c.members = append(c.members, m)
	}
	m.device, c.byAddress[m.address], c.bySerial[m.Serial] = m.address, m, m
	return frame.Associated
}

// assignAddress scatters endpoints over the cycle, as the draft's interference
// formula assumes. Repeaters get the lowest addresses. It returns 0 if none is free.
func (c *coordinator) assignAddress(m *member) uint16 {
	if known := c.bySerial[m.Serial]; known != nil {
		return known.address
	}
	var free []uint16
	for address := range uint16(c.schedule.Devices()) {
		if old := c.byAddress[address+1]; old == nil || !old.active && c.cell.Now()-old.heardAt > c.quarantine() {
			free = append(free, address+1)
		}
	}
	switch {
	case len(free) == 0:
		return 0
	case m.RelayOnly:
		return free[0]
	}
	return free[c.cell.Rand().IntN(len(free))]
}

// assignSuperframe grants the wish, or the next superframe that nobody in the
// PAN has. When all are taken it trusts the bitmaps from which the wish came,
// unless a close or very recent repeater has that superframe.
func (c *coordinator) assignSuperframe(m *member, wish int) (superframe int, ok bool) {
	taken, near := frame.NewBitmap(c.schedule.Superframes), c.beaconsAround(m.inner)
	taken.Set(0)
	for _, other := range c.members {
		if other.active && other.RelayOnly {
			taken.Set(int(other.placement.Superframe))
			if c.cell.Now()-other.joinedAt < c.answerTime(other.Hops) {
				near.Set(int(other.placement.Superframe))
			}
		}
	}
	if superframe, ok = c.firstFree(taken, wish); ok {
		return superframe, true
	}
	return wish, wish < c.schedule.Superframes && !near.Has(wish)
}

// beaconsAround marks the superframes of a repeater, or with nil of the PAN
// coordinator, and of the coordinators next to it inward and outward.
func (c *coordinator) beaconsAround(centre *member) frame.Bitmap {
	occupied := frame.NewBitmap(c.schedule.Superframes)
	if centre == nil || centre.inner == nil {
		occupied.Set(0)
	}
	for _, m := range c.members {
		if m.active && m.RelayOnly && (m.inner == centre || centre != nil && (m == centre || m == centre.inner)) {
			occupied.Set(int(m.placement.Superframe))
		}
	}
	return occupied
}

// firstFree searches the cycle from a superframe on.
func (w *wiring) firstFree(occupied frame.Bitmap, from int) (superframe int, ok bool) {
	for i := range w.schedule.Superframes {
		if superframe = (from + i) % w.schedule.Superframes; !occupied.Has(superframe) {
			return superframe, true
		}
	}
	return 0, false
}
