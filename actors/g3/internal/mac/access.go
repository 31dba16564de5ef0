package mac

import (
	"math/rand/v2"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// The standard's defaults for channel access.
const (
	HighPrioritySlots = 7
	// ContentionSlots without a frame mean that the line is idle.
	ContentionSlots = 1 + HighPrioritySlots + maxWindow

	minWindow         = 1 << 3 // macMinBE
	maxWindow         = 1 << 8 // macMaxBE
	windowStep        = 8 * minWindow
	shrinkEvery       = 5 // macK
	fairnessLimit     = 15
	minWindowAttempts = 10
	maxBackoffs       = 50
)

// Timing is the MAC's times in one band.
type Timing struct {
	Slot  time.Duration
	Space time.Duration // RIFS, and CIFS
	Ack   time.Duration
	EIFS  time.Duration
}

// NewTiming works out the times.
func NewTiming(band *phy.Band) Timing {
	t := Timing{Slot: band.SymbolTime(2), Space: band.InterframeSpace(), Ack: band.AirTime(0)}
	t.EIFS = band.SymbolTime(band.HeaderSymbols()+2+252) + t.AckWait() // one vendor's formula
	return t
}

// AckWait runs from the end of a frame until contention can begin after its ACK.
func (t Timing) AckWait() time.Duration { return t.Space + t.Ack + t.Space }

// Window is a station's contention window, which carries over from frame to frame.
// The zero value is the smallest.
type Window struct {
	excess         int // over minWindow
	busy, unfair   int // NB and NBF
	drawsAtMinimum int
}

// Slots is the window's size.
func (w *Window) Slots() int { return minWindow + w.excess }

// Begin starts an attempt to send.
func (w *Window) Begin() { w.busy, w.unfair = 0, 0 }

// Draw returns how many slots of its priority's window a frame waits.
func (w *Window) Draw(highPriority bool, random *rand.Rand) int {
	if highPriority {
		return random.IntN(HighPrioritySlots)
	}
	if w.excess > 0 {
		w.drawsAtMinimum = 0
	} else if w.unfair, w.drawsAtMinimum = 0, w.drawsAtMinimum+1; w.drawsAtMinimum > minWindowAttempts {
		// A station that always wins steps back, so that others get a turn.
		w.excess, w.drawsAtMinimum = maxWindow-minWindow, 0
	}
	return random.IntN(w.Slots())
}

// DrawWidest is Draw from the largest window, which leaves the station's own as it is.
func DrawWidest(random *rand.Rand) int { return random.IntN(maxWindow) }

// Busy notes that another station came first, and reports whether to go on trying.
func (w *Window) Busy(highPriority bool) bool {
	if w.busy++; !highPriority {
		switch w.unfair++; {
		case w.unfair < fairnessLimit:
			w.excess = min(2*w.Slots(), maxWindow) - minWindow
		case w.unfair%shrinkEvery == 0:
			w.Shrink()
		}
	}
	return w.busy < maxBackoffs
}

// Shrink follows a frame that is completed.
func (w *Window) Shrink() { w.excess = max(w.excess-windowStep, 0) }

// FallBack is the scheme for an attempt that has that many retries left after it.
func FallBack(band *phy.Band, wanted phy.Scheme, retriesLeft int) phy.Scheme {
	if retriesLeft < 2 {
		return band.Sturdiest()
	}
	wanted.Mode = phy.Mode(min(int(wanted.Mode), retriesLeft-1))
	return wanted
}
