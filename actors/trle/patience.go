package trle

import (
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// keepAliveTries go unanswered before a device leaves the PAN.
const keepAliveTries = 4

func (w *wiring) keepAlive() kernel.Time {
	if w.config.KeepAlive > 0 {
		return w.config.KeepAlive
	}
	return max(20*w.schedule.Interval(), time.Minute)
}

// transit is the mean of both directions: half a cycle's wait for the slot,
// and half of the cycle that each repeater adds to a round trip.
func (w *wiring) transit(hops int) kernel.Time { return kernel.Time(hops) * w.schedule.Interval() / 2 }

// answerTime allows a cycle for each repeater, one at each end and one to spare,
// and some back-off on every hop.
func (w *wiring) answerTime(hops int) kernel.Time {
	return kernel.Time(hops+2)*w.schedule.Interval() + kernel.Time(hops)*w.schedule.Duration(16*cycle.Superframe)
}

// silence is how long the PAN coordinator waits for a frame: until the device has surely given up.
func (w *wiring) silence(hops int) kernel.Time {
	return w.keepAlive() + (keepAliveTries+1)*w.answerTime(hops)
}

// quarantine keeps an address from a new device while the old one, or a route to it, may linger.
func (w *wiring) quarantine() kernel.Time { return 2 * w.silence(frame.MaxTier) }

// lifetime bounds the wait of a frame that others keep passing.
func (w *wiring) lifetime() kernel.Time { return 16 * w.answerTime(frame.MaxTier) }
