package mac

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// silenceKept is how long a station that is not heard stays in the table (macPOSTableEntryTTL).
const silenceKept = 255 * time.Minute

// Neighbour is an entry of both the neighbour table and the POS table.
type Neighbour struct {
	ToneMap      // how to send to it, and how well it hears this station
	toneMapUntil time.Duration
	heardAt      time.Duration
	nextCounter  uint32
	advising     bool // a tone map response to it is queued
	HeardLQI     phy.LQI
	Serial       uint32 // for observers alone
}

// Neighbours is what a station knows of those it hears. The zero value is empty.
type Neighbours struct {
	byAddress map[Short]*Neighbour
	recent    []unsecured
}

type unsecured struct {
	from     Address
	sequence uint8
	at       time.Duration
}

// Find returns a neighbour's entry, or nil.
func (n *Neighbours) Find(address Short) *Neighbour { return n.byAddress[address] }

// Hear notes a frame from a neighbour, and returns its entry.
func (n *Neighbours) Hear(address Short, lqi phy.LQI, now time.Duration) *Neighbour {
	entry := n.byAddress[address]
	if entry == nil || now-entry.heardAt > silenceKept {
		if n.byAddress == nil {
			n.byAddress = map[Short]*Neighbour{}
		}
		entry = &Neighbour{}
		n.byAddress[address] = entry
	}
	entry.heardAt, entry.HeardLQI = now, lqi
	return entry
}

// Repeated reports whether an unsecured frame has just been received already,
// as happens when its ACK is lost. A secured one is told by its frame counter.
func (n *Neighbours) Repeated(h *Header, now time.Duration) bool {
	const memory = 10 * time.Second
	n.recent = slices.DeleteFunc(n.recent, func(u unsecured) bool { return now-u.at > memory })
	if slices.ContainsFunc(n.recent, func(u unsecured) bool { return u.from == h.From && u.sequence == h.Sequence }) {
		return true
	}
	n.recent = append(n.recent, unsecured{h.From, h.Sequence, now})
	return false
}

// Admit takes a frame counter, and reports whether it is higher than all before.
func (n *Neighbour) Admit(counter uint32) bool {
	fresh := counter >= n.nextCounter
	n.nextCounter = max(n.nextCounter, counter+1)
	return fresh
}

// Learn takes a tone map response that holds until then.
func (n *Neighbour) Learn(t ToneMap, until time.Duration) { n.ToneMap, n.toneMapUntil = t, until }

// Distrust ends a tone map early.
func (n *Neighbour) Distrust() { n.toneMapUntil = 0 }

// Fresh reports whether there is an entry with a tone map that holds.
func (n *Neighbour) Fresh(now time.Duration) bool { return n != nil && now < n.toneMapUntil }

// Measured reports whether there is an entry with a tone map, however old.
func (n *Neighbour) Measured() bool { return n != nil && n.Scheme.Tones != 0 }
