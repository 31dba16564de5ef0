package sfn

import (
	"math/bits"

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
	for w, repeaters := range a.once {
		copied.senders[w] = repeaters
	}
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

// rest is the slaves that have nothing to tell one master. Its invitations are
// only a sign of life to them, so their modems just note the time.
type rest struct {
	master  uint32
	boot    uint8 // in its latest invitation
	slaves  medium.Set
	waiting medium.Set      // others, which have called in vain and wait for their turn to log in
	shown   []restingAnswer // by station

	// The latest invitation that was worked out as it began.
	inVain     header
	inVainSlot slot

	// The latest invitations are listed as a time and a set of hearers each, and
	// copied to heardAt when the list is full.
	recent  []uint64
	heardAt []kernel.Time // by station
}

const recentInvitations = 16

func newRest(master uint32, stations int) rest {
	set := sets(stations, 2)
	return rest{master: master, slaves: set(), waiting: set(), shown: make([]restingAnswer, stations), heardAt: make([]kernel.Time, stations)}
}

// keepBack takes the slaves at rest out of those who heard an invitation.
func (r *rest) keepBack(hearers, working medium.Set, boot uint8, at kernel.Time) {
	if boot != r.boot {
		r.boot = boot
		empty(r.slaves)
	}
	if len(r.recent) == recentInvitations*(1+len(hearers)) {
		r.fileRecent()
	}
	r.recent = append(r.recent, uint64(at))
	for w, resting := range r.slaves {
		r.recent = append(r.recent, hearers[w]&resting&working[w])
		hearers[w] &^= resting
	}
}

func (r *rest) fileRecent() {
	size := 1 + len(r.slaves)
	for w := range r.slaves {
		var filed uint64
		for entry := len(r.recent) - size; entry >= 0; entry -= size {
			for hearers := r.recent[entry+1+w] &^ filed; hearers != 0; hearers &= hearers - 1 {
				r.heardAt[w<<6|bits.TrailingZeros64(hearers)] = kernel.Time(r.recent[entry])
			}
			filed |= r.recent[entry+1+w]
		}
	}
	r.recent = r.recent[:0]
}

func (r *rest) lastHeard(station int) kernel.Time {
	size := 1 + len(r.slaves)
	for entry := len(r.recent) - size; entry >= 0; entry -= size {
		if medium.Set(r.recent[entry+1:]).Has(station) {
			return kernel.Time(r.recent[entry])
		}
	}
	return r.heardAt[station]
}

// lot is a slave's source of chance for calls. Its modem and its actor draw the same from it.
type lot uint64

func lotOf(segment *medium.Segment, station int) lot {
	return lot(segment.Shard.Key(segment.Name + "/calls/" + segment.Stations[station].Name))
}

// wins is true for one invitation in 2^exponent, and then also for every lower exponent.
func (l lot) wins(invitation *reception, exponent uint8) bool {
	return kernel.Mix(uint64(l), uint64(invitation.flood))&(1<<exponent-1) == 0
}

// keepBack takes out of those who heard a frame the slaves whose orders spare them it.
func (a *air) keepBack(rx *reception, hearers medium.Set) {
	if rx.kind != invitation {
		return
	}
	r := a.rest(rx.master)
	r.keepBack(hearers, a.working, rx.sequence, a.config.start(rx.slot+1))
	for w, waiting := range r.waiting {
		for waiting &= hearers[w]; waiting != 0; waiting &= waiting - 1 {
			if !a.lots[w<<6|bits.TrailingZeros64(waiting)].wins(rx, rx.exponent) {
				hearers[w] &^= waiting & -waiting
			}
		}
	}
}
