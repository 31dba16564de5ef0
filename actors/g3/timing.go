package g3

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

const (
	// The MAC's overhead with short addresses: of each segment, and once for a secured frame.
	segmentBytes, securityBytes = 14, 10

	scanTime     = 15 * time.Second
	beaconWindow = 12 * time.Second // macBeaconRandomizationWindowLength

	// Unless it is set, the keep-alive period is at least leastKeepAlive, and long
	// enough to keep its frames within keepAliveShare of the line's time.
	leastKeepAlive = 10 * time.Minute
	keepAliveShare = 0.1
)

// hopTime is how long a secured frame with that payload takes over one idle hop, with its ACKs.
func hopTime(band *phy.Band, scheme phy.Scheme, payloadBytes int) time.Duration {
	t, room := mac.NewTiming(band), band.LargestPayload(scheme)-segmentBytes
	total := t.Slot * 23 / 2 // the mean wait for a turn
	for left := payloadBytes + securityBytes; left > 0; left -= room {
		total += band.AirTime(band.Symbols(scheme, min(left, room)+segmentBytes)) + t.AckWait()
	}
	return total
}

// keepAlivePeriod is for a network whose members are that many hops away in all.
func (c *config) keepAlivePeriod(hops int) time.Duration {
	if c.KeepAlive > 0 {
		return c.KeepAlive
	}
	// A Hello, a Welcome, and at worst a tone map for each.
	perHop := 4 * hopTime(c.band(), c.band().Sturdiest(), 20)
	light := time.Duration(float64(perHop) * float64(hops) / keepAliveShare)
	return max(leastKeepAlive, min(light, c.RouteTTL/2)) // a route that expires costs a flood
}

// silence is how long either end waits for the other before it logs it out.
func silence(period time.Duration) time.Duration { return 2*period + 2*time.Minute }
