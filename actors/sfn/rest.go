package sfn

import (
	"math/bits"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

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
