package live

import (
	"testing"
	"time"
)

var epoch = time.Unix(1e9, 0)

func at(wall, simulated time.Duration) moment { return moment{epoch.Add(wall), simulated} }

func TestTimeFollowsTheSpeed(t *testing.T) {
	var p pacer
	p.set(at(0, time.Minute), 10, false)
	if due := p.due(epoch.Add(3*time.Second), time.Hour); due != 90*time.Second {
		t.Errorf("due %v", due)
	}
	if wait := p.until(epoch.Add(time.Second), 75*time.Second, time.Hour); wait != 500*time.Millisecond {
		t.Errorf("wait %v", wait)
	}
	p.set(at(0, 0), maxSpeed, false)
	if due := p.due(epoch.Add(time.Hour), 24*time.Hour); due != 24*time.Hour {
		t.Errorf("at the highest speed, due %v", due)
	}
}

func TestStepsAddUpAndStopAtTheEnd(t *testing.T) {
	var p pacer
	p.set(at(0, 0), 1, false)
	first, second := p.step(at(0, time.Second), time.Minute, time.Hour), p.step(at(0, 2*time.Second), time.Minute, time.Hour)
	if first != 61*time.Second || second != 121*time.Second || p.due(epoch.Add(time.Hour), time.Hour) != second {
		t.Errorf("steps to %v and %v", first, second)
	}
	if p.review(at(time.Hour, 3*time.Second)) || p.step(at(0, 0), 48*time.Hour, time.Hour) != time.Hour {
		t.Error("a step slipped, or passed the end")
	}
}

func TestAHiccupIsCaughtUpAndALongLagGivenUp(t *testing.T) {
	var p pacer
	p.set(at(0, 0), 100, false)
	if now := at(400*time.Millisecond, time.Second); p.review(now) || !p.clock(now).KeepingUp {
		t.Error("it slipped at a hiccup")
	}
	now := at(time.Second, 25*time.Second)
	if !p.review(now) || p.clock(now).KeepingUp || p.clock(now).ActualSpeed != 25 {
		t.Errorf("at a quarter of the speed: %+v", p.clock(now))
	}
	if due := p.due(epoch.Add(2*time.Second), time.Hour); due != 125*time.Second {
		t.Errorf("it races to %v", due)
	}
	if now = at(4*time.Second, 325*time.Second); p.review(now) || !p.clock(now).KeepingUp {
		t.Errorf("back at its speed: %+v", p.clock(now))
	}
}

func TestSpeeds(t *testing.T) {
	for text, want := range map[string]float64{"1": 1, "0.25": 0.25, "60x": 60, "1e6": 1e6, "0": 0, "-1": 0, "NaN": 0, "inf": 0, "fast": 0, "": 0} {
		if got, err := ParseSpeed(text); (err == nil) != (want > 0) || err == nil && got != want {
			t.Errorf("%q: %v (%v)", text, got, err)
		}
	}
}
