package supervision

import "time"

// Policy says how a supervisor answers failures.
type Policy struct {
	MaxRestarts int           // within Window; one more failure reboots the device
	Window      time.Duration // how long a failure is remembered
	Backoff     time.Duration // before the first restart; doubles with each remembered failure
	MaxBackoff  time.Duration
	Reboot      time.Duration // how long a reboot takes
	Watchdog    time.Duration // between pings, and the time allowed for an answer
}

// DefaultPolicy is the policy of a topology that states none.
func DefaultPolicy() Policy {
	return Policy{
		MaxRestarts: 5, Window: time.Minute,
		Backoff: 100 * time.Millisecond, MaxBackoff: 10 * time.Second,
		Reboot: 5 * time.Second, Watchdog: 5 * time.Second,
	}
}

func (p *Policy) backoff(earlierFailures int) time.Duration {
	delay := p.Backoff
	for range earlierFailures {
		if delay >= p.MaxBackoff {
			break
		}
		delay *= 2
	}
	// An actor that fails as it starts must still let time pass.
	return max(min(delay, p.MaxBackoff), time.Microsecond)
}
