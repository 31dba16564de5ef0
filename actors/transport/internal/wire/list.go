package wire

import "time"

// List is the devices that a bridge reaches: all of them, or the changes since
// its list with the number Base.
type List struct {
	Epoch   uint32 // the boot count of the bridge's TRM
	Number  uint32
	Base    uint32 // 0 in a full list
	Entries []Entry
}

// Entry is one device of a list.
type Entry struct {
	Serial uint32
	Hops   int // from the bridge; 0 means that the device is gone
	Cost   time.Duration
	Status uint8
}

// Append encodes the list. Entries in order of serial number pack best.
func (l *List) Append(b []byte) []byte {
	b = appendNumbers(b, uint64(l.Epoch), uint64(l.Number), uint64(l.Base))
	var previous uint32
	for _, e := range l.Entries {
		b = appendNumbers(b, uint64(e.Serial-previous), uint64(e.Hops))
		if e.Hops > 0 {
			b = appendNumbers(b, uint64(e.Cost/time.Millisecond), uint64(e.Status))
		}
		previous = e.Serial
	}
	return b
}

// ParseList decodes a list.
func ParseList(b []byte) (List, error) {
	r := reader{rest: b}
	l := List{Epoch: r.uint32(), Number: r.uint32(), Base: r.uint32()}
	for serial := uint32(0); len(r.rest) > 0; {
		serial += r.uint32()
		e := Entry{Serial: serial, Hops: int(r.number(1 << 20))}
		if e.Hops > 0 {
			e.Cost, e.Status = r.duration(time.Millisecond), r.uint8()
		}
		l.Entries = append(l.Entries, e)
	}
	return l, r.err()
}
