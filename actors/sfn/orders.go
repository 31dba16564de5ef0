package sfn

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// orders are what the slave actors of a segment have left their modems to do alone.
// A modem obeys only while its actor is working, and forgets them when that restarts.
type orders struct {
	working medium.Set // these repeat what is not for them
	rests   []rest     // by master
	lots    []lot      // by station
}

// order is one change to a modem's orders.
type order struct {
	kind   orderKind
	boot   uint8
	master uint32
	answer restingAnswer
}

// restingAnswer is what a modem at rest tells a master that asks for a sign of life.
type restingAnswer struct {
	status    uint16
	relayOnly bool
}

type orderKind uint8

const (
	noOrder      orderKind = iota
	startOrder             // from a new incarnation: repeat, and pass on every invitation
	suspendOrder           // the actor is down or hung
	resumeOrder
	restOrder  // while that master has that boot count, keep back its invitations and answer its keep-alives
	waitOrder  // keep back those of its invitations at whose odds the slave would not call
	rouseOrder // pass all on again, and say when the last invitation came
)

// obey applies an order. For a rouseOrder it returns the time asked for, or 0.
func (a *air) obey(station int, given order) (invitedAt kernel.Time) {
	o := &a.orders
	switch r := o.rest(given.master); given.kind {
	case startOrder:
		o.working.Add(station)
		for i := range o.rests {
			o.rests[i].slaves.Remove(station)
			o.rests[i].waiting.Remove(station)
		}
	case suspendOrder:
		o.working.Remove(station)
	case resumeOrder:
		o.working.Add(station)
	case restOrder:
		if r != nil && r.boot == given.boot {
			r.slaves.Add(station)
			r.shown[station] = given.answer
		}
	case waitOrder:
		if r != nil {
			r.waiting.Add(station)
		}
	case rouseOrder:
		if r != nil {
			r.waiting.Remove(station)
			r.slaves.Remove(station)
			if invitedAt = r.lastHeard(station); invitedAt > a.segment.Shard.Now() {
				a.inviteAfterAll(station, r, invitedAt)
			}
		}
	}
	return invitedAt
}

func (o *orders) rest(master uint32) *rest {
	for i := range o.rests {
		if o.rests[i].master == master {
			return &o.rests[i]
		}
	}
	return nil
}

// repeat has the modems that heard a signal send it on with one level less.
func (a *air) repeat(heard *signal) {
	var anyone uint64
	for w, hearers := range heard.hearers {
		a.once[w] = hearers & a.working[w]
	}
	if heard.addressee != nobody {
		a.once.Remove(heard.addressee)
	}
	for _, repeaters := range a.once {
		anyone |= repeaters
	}
	if anyone == 0 {
		return
	}
	next := a.config.after(heard.rx.slot, 1)
	copied := a.signal(next, heard.rx.channel)
	copy(copied.senders, a.once)
	copied.repeated, copied.addressee = true, heard.addressee
	copied.frame = lower(copied.frame, heard.frame)
	copied.rx = heard.rx
	copied.rx.slot, copied.rx.level, copied.rx.payload = next, heard.rx.level-1, payloadOf(copied.frame)
}

// countRepeaters takes out those whose actor has stopped since it heard the frame.
func (o *orders) countRepeaters(s *signal) {
	for w, working := range o.working {
		s.senders[w] &= working
	}
	s.first, s.copies = count(s.senders)
}
