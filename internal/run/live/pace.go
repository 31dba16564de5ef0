package live

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
)

const (
	minSpeed, maxSpeed = 1e-6, 1e12
	// maxLag of wall time is caught up. More is given up, or a stall would be followed by a race.
	maxLag = 500 * time.Millisecond
	// speedWindow is how long the actual speed is measured for.
	speedWindow = time.Second
)

// ParseSpeed reads a factor such as 1, 0.5 or 60x.
func ParseSpeed(text string) (float64, error) {
	speed, err := strconv.ParseFloat(strings.TrimSuffix(text, "x"), 64)
	if err != nil {
		return 0, fmt.Errorf("a speed is simulated seconds per second, such as 1, 0.5 or 60, not %.40q", text)
	}
	return speed, checkSpeed(speed)
}

func checkSpeed(speed float64) error {
	if speed >= minSpeed && speed <= maxSpeed {
		return nil
	}
	return fmt.Errorf("a speed is from %g to %g, not %g. To stand still, pause", minSpeed, maxSpeed, speed)
}

// Clock is how time stands.
type Clock struct {
	SimulatedS  float64 `json:"simulated_s"`
	Paused      bool    `json:"paused"`
	Speed       float64 `json:"speed"`
	ActualSpeed float64 `json:"actual_speed"` // over the last second
	KeepingUp   bool    `json:"keeping_up"`
}

// moment is a reading of both clocks.
type moment struct {
	wall      time.Time
	simulated kernel.Time
}

func (m moment) speedSince(earlier moment) float64 {
	return float64(m.simulated-earlier.simulated) / float64(max(m.wall.Sub(earlier.wall), 1))
}

// pacer says where simulated time should be. It reads no clock itself.
type pacer struct {
	speed  float64
	paused bool
	// anchor is a moment at which the run was on time. While paused, it is where the run should stand.
	anchor    moment
	window    moment
	actual    float64
	slippedAt time.Time
}

func (p *pacer) set(now moment, speed float64, paused bool) {
	*p = pacer{speed: speed, paused: paused, anchor: now, window: now}
	if !paused {
		p.actual = speed
	}
}

// step pauses further on, and returns where.
func (p *pacer) step(now moment, length, end kernel.Time) kernel.Time {
	if !p.paused {
		p.set(now, p.speed, true)
	}
	p.anchor.simulated += min(length, end-p.anchor.simulated)
	return p.anchor.simulated
}

func (p *pacer) due(wall time.Time, end kernel.Time) kernel.Time {
	if p.paused {
		return p.anchor.simulated
	}
	if ahead := float64(wall.Sub(p.anchor.wall)) * p.speed; ahead < float64(end-p.anchor.simulated) {
		return min(p.anchor.simulated+kernel.Time(ahead), end)
	}
	return end
}

// until is the wall time left before a simulated time is due, or at most limit.
func (p *pacer) until(wall time.Time, simulated kernel.Time, limit time.Duration) time.Duration {
	if p.paused {
		return limit
	}
	return time.Duration(min(float64(simulated-p.anchor.simulated)/p.speed-float64(wall.Sub(p.anchor.wall)), float64(limit)))
}

// review measures the speed, and reports whether it has had to give time up.
func (p *pacer) review(now moment) (slipped bool) {
	slipped = !p.paused && p.until(now.wall, now.simulated, 0) < -maxLag
	elapsed := now.wall.Sub(p.window.wall)
	if elapsed >= speedWindow || slipped && elapsed >= maxLag/2 {
		p.actual, p.window = now.speedSince(p.window), now
	}
	if slipped {
		p.anchor, p.slippedAt = now, now.wall
	}
	return slipped
}

func (p *pacer) clock(now moment) Clock {
	// A run that is a little too slow slips only now and then, but is never near its target.
	behind := !p.slippedAt.IsZero() && (now.wall.Sub(p.slippedAt) < 2*speedWindow || p.actual < 0.95*p.speed)
	return Clock{now.simulated.Seconds(), p.paused, p.speed, p.actual, !behind}
}
