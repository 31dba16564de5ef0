package sfn

import "github.com/remplictl/rempli/actors/kernel"

// discovery decides when a master invites calls, and at what odds. A slave
// calls with probability 2^-exponent, and one caller at a time gets through.
//
// Calls that collide far away look like silence. A search therefore comes down
// from long odds: it rises after a call or a collision, sinks in silence, and
// at the bottom starts over until whole sweeps have brought nothing.
type discovery struct {
	next      kernel.Time
	searching bool
	eighths   int // of the exponent, while searching
	top       int // the exponent at which a sweep starts
	silences  int // in a row
	sweeps    int // still to be made
	quiet     int // invitations made while not searching
}

const (
	// crowdExponent suits 4,096 callers.
	crowdExponent = 12
	// One quiet invitation in wideEvery is sent at the highest level.
	wideEvery = 32
	// After tracking silences in a row, the odds are no longer thought to be about right.
	tracking = 8
)

// quietExponents keeps coming back to small groups of callers, and now and then tries large ones.
var quietExponents = [...]uint8{1, 0, 3, 1, 5, 0, 2, 7, 1, 4, 0, 9, 2, 6, 11}

func newDiscovery() discovery {
	return discovery{searching: true, eighths: 8 * crowdExponent, top: crowdExponent, silences: tracking, sweeps: 1}
}

// invite returns the odds of the next invitation, and whether it should go as far as a frame can.
func (d *discovery) invite(now, every kernel.Time) (exponent uint8, wide bool) {
	if d.searching {
		d.next = now
		return uint8(min((d.eighths+4)/8, maxExponent)), false
	}
	d.next = now + every
	d.quiet++
	return quietExponents[d.quiet%len(quietExponents)], d.quiet%wideEvery == 1
}

// window is what a master made of the slots after an invitation.
type window struct {
	exponent  uint8
	newcomers bool // only slaves that are not logged in were invited
	known     bool // one that is logged in has called
	calls     int  // that told it something new
	contended bool // one of them was not the slave's first try
	garbled   bool
}

func (d *discovery) closed(w window, now kernel.Time) {
	if w.calls == 0 && !w.garbled {
		d.silence()
		return
	}
	if !d.searching {
		if w.calls > 0 && !w.contended && !w.garbled {
			// A lone caller: see whether there is another, but start no search.
			d.next = now
			return
		}
		d.searching, d.next, d.eighths, d.top, d.sweeps = true, now, 8*int(w.exponent), 0, 0
	}
	d.silences = 0
	d.eighths = min(d.eighths+3, 8*maxExponent)
	if w.calls > 0 {
		d.top = min(max(d.top, int(w.exponent)+2), maxExponent)
		d.sweeps = 1 + min(d.top/6, 1)
	}
}

func (d *discovery) silence() {
	if !d.searching {
		return
	}
	if d.silences++; d.silences < tracking && d.eighths > 8 {
		d.eighths--
		return
	}
	if d.eighths -= 6; d.eighths >= -4 {
		return
	}
	d.searching = d.sweeps > 0
	d.eighths, d.silences, d.sweeps = 8*d.top, tracking, d.sweeps-1
}
