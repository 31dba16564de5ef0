package sfn

import (
	"math/bits"

	"github.com/remplictl/rempli/medium"
)

// rehearsal is the slots of an exchange that is being worked out.
type rehearsal struct {
	steps []step
	heard []uint64 // the hearers of each step, one set after another
	had   medium.Set
}

// step is one slot of a flood.
type step struct {
	slot          slot
	first, copies int // of its senders
}

func (r *rehearsal) hearers(step int) medium.Set { return r.heard[step*len(r.had):][:len(r.had)] }

// rehearse adds the steps of a flood. It returns the level left when the addressee first hears it, or -1.
func (a *air) rehearse(sender, addressee int, s slot, level int) (left int) {
	r, senders, listeners := &a.rehearsal, a.once, a.listeners
	empty(senders)
	empty(r.had)
	senders.Add(sender)
	r.had.Add(sender)
	left = -1
	for first, copies := sender, 1; copies > 0; s, level = a.config.after(s, 1), level-1 {
		if level == 0 && addressee != nobody && !a.watched() {
			r.steps = append(r.steps, step{s, first, copies})
			if left < 0 && a.superposition.Hears(a.config.start(s), senders, addressee, occasion(s, first)) {
				left = 0
			}
			break
		}
		var slaves uint64
		if level > 0 || addressee == nobody {
			slaves = ^slaves
		}
		for w := range listeners {
			listeners[w] = a.slaves[w] & slaves &^ r.had[w]
		}
		if addressee != nobody && left < 0 {
			listeners.Add(addressee)
		}
		for len(r.heard) < (len(r.steps)+1)*len(r.had) {
			r.heard = append(r.heard, 0)
		}
		hearers := r.hearers(len(r.steps))
		r.steps = append(r.steps, step{s, first, copies})
		a.superposition.AudibleOf(a.config.start(s), senders, listeners, occasion(s, first), hearers)
		if addressee != nobody && hearers.Has(addressee) {
			left = level
		}
		if level == 0 {
			break
		}
		for w, heard := range hearers {
			r.had[w] |= heard
			senders[w] = heard & a.working[w]
		}
		if addressee != nobody {
			senders.Remove(addressee)
		}
		first, copies = count(senders)
	}
	return left
}

func count(stations medium.Set) (first, n int) {
	for w := len(stations) - 1; w >= 0; w-- {
		if word := stations[w]; word != 0 {
			first, n = w<<6|bits.TrailingZeros64(word), n+bits.OnesCount64(word)
		}
	}
	return first, n
}
