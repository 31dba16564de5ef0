package line

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/link"
)

// PurposeNames name the purposes in results.
var PurposeNames = [mac.Purposes]string{"data", "joining", "route_requests", "route_replies", "tone_maps", "keep_alive"}

// AirCounters name the counters of air time.
var AirCounters = func() (air [mac.Purposes]string) {
	for purpose, name := range PurposeNames {
		air[purpose] = "air_" + name + "_us"
	}
	return air
}()

// ModeCounters name the counters of segments.
var ModeCounters = func() (modes [phy.Modes]string) {
	for mode := range phy.Mode(phy.Modes) {
		modes[mode] = "frames_" + mode.String()
	}
	return modes
}()

// tally tells the observer what the line is used for. An ACK counts with its frame.
type tally struct {
	observer link.Observer
	air      [mac.Purposes]time.Duration
}

func (y *tally) count(t *transmission) {
	purpose := t.job.purpose
	before := y.air[purpose]
	y.air[purpose] += t.end - t.start
	y.observer.Count(AirCounters[purpose], y.air[purpose].Microseconds()-before.Microseconds())
	if t.answers == nil {
		y.observer.Count(ModeCounters[t.scheme.Mode], 1)
	}
	if purpose != mac.ForData {
		y.observer.Counters().ManagementBits += 8 * int64(len(t.frame))
	}
}

// Share is the part of all air time so far that served a purpose.
func (y *tally) Share(purpose mac.Purpose) float64 {
	var all time.Duration
	for _, air := range y.air {
		all += air
	}
	return float64(y.air[purpose]) / float64(max(all, 1))
}
