package cycle

import "time"

// Slots is how many a superframe has.
const Slots = 16

// baseSlot is aBaseSlotDuration: 60 symbols of 16 µs.
const baseSlot = 960 * time.Microsecond

// Turn counts half slots from time 0. A bidirectional slot is an outward turn
// and then an inward one. Any other slot is all given to its first turn.
type Turn int64

// Superframe is the length of one, in turns.
const Superframe Turn = 2 * Slots

// Slot is the turn's place in its superframe.
func (t Turn) Slot() int { return int(t % Superframe / 2) }

// Kind is what a slot is for.
type Kind uint8

// The kinds, in their order within a superframe.
const (
	Beacon Kind = iota
	Prioritized
	Coordinator
	Bidirectional
)

// Way is a direction of travel.
type Way uint8

// Outward leads away from the PAN coordinator.
const (
	Outward Way = iota
	Inward
)

// Schedule is the cyclic-superframe of one PAN.
//
// Every coordinator runs the same cycle, shifted to start in the superframe of
// its own beacon. That superframe is called its reference.
type Schedule struct {
	Superframes int
	prioritized int
	firstOwned  int // the first bidirectional slot
	perDevice   int
	devices     int
	turn        time.Duration
	octet       time.Duration
}

// New works out a schedule. Each device is given perDevice bidirectional slots.
func New(beaconOrder, superframeOrder, prioritized, coordinator, perDevice, bitsPerSecond int) *Schedule {
	s := &Schedule{
		Superframes: 1 << (beaconOrder - superframeOrder),
		prioritized: prioritized, firstOwned: 1 + prioritized + coordinator, perDevice: perDevice,
		turn: baseSlot << superframeOrder / 2, octet: 8 * time.Second / time.Duration(bitsPerSecond),
	}
	s.devices = s.Superframes * s.BidirectionalSlots() / perDevice
	return s
}

// BidirectionalSlots is how many a superframe has.
func (s *Schedule) BidirectionalSlots() int { return Slots - s.firstOwned }

// Devices is how many the PAN has slots for. Their addresses run from 1 to that.
func (s *Schedule) Devices() int { return s.devices }

// Turns is the length of the cycle.
func (s *Schedule) Turns() Turn { return Turn(s.Superframes) * Superframe }

// Interval is the beacon interval: the duration of the cycle.
func (s *Schedule) Interval() time.Duration { return s.Duration(s.Turns()) }

// Index is the turn's superframe within the PAN coordinator's cycle.
func (s *Schedule) Index(t Turn) int { return int(t/Superframe) & (s.Superframes - 1) }

// Kind says what the turn's slot is for.
func (s *Schedule) Kind(t Turn) Kind {
	switch slot := t.Slot(); {
	case slot >= s.firstOwned:
		return Bidirectional
	case slot > s.prioritized:
		return Coordinator
	case slot > 0:
		return Prioritized
	}
	return Beacon
}

// Way is the direction in which frames travel in the turn.
func (s *Schedule) Way(t Turn) Way {
	if t%2 == 1 || s.Kind(t) == Prioritized {
		return Inward
	}
	return Outward
}

// Delay is how long a repeater holds a frame: from a slot of the cycle that
// starts at inner to the same slot of the one that starts at own, or back.
func (s *Schedule) Delay(way Way, inner, own int) Turn {
	if way == Inward {
		inner, own = own, inner
	}
	return Turn((own-inner)&(s.Superframes-1)) * Superframe
}

// next is the first turn, not before from, that lies offset into the cycle at reference.
func (s *Schedule) next(from Turn, reference int, offset Turn) Turn {
	return from + (Turn(reference)*Superframe+offset-from)&(s.Turns()-1)
}

// NextBeacon is the first beacon turn at reference, not before from.
func (s *Schedule) NextBeacon(from Turn, reference int) Turn { return s.next(from, reference, 0) }

// NextShared is the first prioritized or coordinator turn, not before from.
func (s *Schedule) NextShared(from Turn, way Way) Turn {
	kind := Coordinator
	if way == Inward {
		kind = Prioritized
	}
	t := from + from%2
	for s.Kind(t) != kind {
		t += 2
	}
	return t
}

// NextBroadcast is the first coordinator turn in the superframe at reference,
// not before from. Like beacons, frames there do not meet their own relayed copies.
func (s *Schedule) NextBroadcast(from Turn, reference int) Turn {
	t := s.NextShared(from, Outward)
	if s.Index(t) != reference {
		t = s.NextShared(s.NextBeacon(t, reference), Outward)
	}
	return t
}

// SlotIndex is the nth slot of a device, as 16 x superframe + slot. The 0th is
// its primary slot, and the others follow at even distances.
func (s *Schedule) SlotIndex(address uint16, nth int) int {
	device, width := int(address)-1, s.BidirectionalSlots()
	position := device + (device+nth)%s.perDevice*s.devices
	return position/width*Slots + s.firstOwned + position%width
}

// NextPrimary is the first turn, not before from, of a device's primary slot in the cycle at reference.
func (s *Schedule) NextPrimary(from Turn, reference int, address uint16, way Way) Turn {
	return s.next(from, reference, Turn(2*s.SlotIndex(address, 0))+Turn(way))
}

// NextOwned is NextPrimary for any of the device's slots.
func (s *Schedule) NextOwned(from Turn, reference int, address uint16, way Way) Turn {
	first := s.NextPrimary(from, reference, address, way)
	for nth := 1; nth < s.perDevice; nth++ {
		first = min(first, s.next(from, reference, Turn(2*s.SlotIndex(address, nth))+Turn(way)))
	}
	return first
}

// Owner is the address to which a bidirectional turn belongs in the cycle at reference, or 0.
func (s *Schedule) Owner(t Turn, reference int) uint16 {
	position := ((s.Index(t)-reference)&(s.Superframes-1))*s.BidirectionalSlots() + t.Slot() - s.firstOwned
	if position >= s.devices*s.perDevice {
		return 0
	}
	return uint16(position%s.devices + 1)
}
