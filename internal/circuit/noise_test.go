package circuit

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: %.2f, want %.2f", what, got, want)
	}
}

func TestBackgroundDiffersBySiteAndSeed(t *testing.T) {
	n := streets(4, 100)
	n.FrequencyHz, n.Noise.BurstShare = 63e3, 0
	var levels []float64
	for _, noise := range n.Solve(1).TypicalNoise() {
		levels = append(levels, decibels(noise))
	}
	mean, deviation := stat.MeanStdDev(levels, nil)
	near(t, "mean", mean, 65, 0.8)
	near(t, "spread", deviation, 5, 0.6)
	if other := decibels(n.Solve(2).TypicalNoise()[7]); other == levels[7] {
		t.Error("another seed draws the same noise")
	}
}

// A simulated decoder loses about 1 dB to such bursts if it weighs its symbols, and 15 to 16 dB if not.
func TestBurstsKeepStepWithTheMains(t *testing.T) {
	const ms = time.Millisecond
	n := streets(1, 3)
	n.Noise.SpreadDB, n.Noise.DailyDB = 0, 0
	rise := func(at int, start, end time.Duration) float64 {
		return decibels(n.Solve(1).Noise(at, start, end)) - 65
	}
	near(t, "within a burst", rise(1, 30*ms, 32*ms), 20, 0.01)
	near(t, "between two", rise(1, 32*ms, 40*ms), 0, 0.01)
	near(t, "on the next phase", rise(2, 30*ms, 32*ms), 0, 0.01)
	near(t, "a third of a cycle later", rise(2, 36700*time.Microsecond, 38*ms), 20, 0.01)
	near(t, "a long frame", rise(1, 3*ms, 103*ms), 1, 0.1)
	n.Noise.Blind = true
	near(t, "a blind receiver", rise(1, 3*ms, 103*ms), 15.5, 0.5)
}

func TestNoiseSwingsByTheClock(t *testing.T) {
	n := streets(1, 1)
	n.Clock = 17 * time.Hour
	s := n.Solve(1)
	for at, want := range map[time.Duration]float64{2 * time.Hour: 3, 8 * time.Hour: 0, 14 * time.Hour: -3, 50 * time.Hour: 3} {
		near(t, at.String(), decibels(s.Noise(1, at, at+time.Second)/s.TypicalNoise()[1]), want, 0.01)
	}
}

func TestTheNetworkCarriesADisturber(t *testing.T) {
	n := streets(1, 40)
	n.FrequencyHz, n.Noise = 63e3, Noise{DBuV: -200}
	n.Modem.Tx = Impedance{R: 1e6} // a current source of 1 µA for each volt
	n.Modem.RxOhm = 1e9
	n.Disturbers = []Disturber{{Junction: n.Stations[5].Junction, Phase: n.Stations[5].Phase, DBuV: 100}}
	s := n.Solve(1)
	for _, at := range []int{2, 6, 35} {
		near(t, "noise", decibels(s.TypicalNoise()[at]), 100-decibels(4)+120-s.LossDB(5, at), 0.01)
	}
	n.Disturbers[0].Filtered = true
	near(t, "behind a filter", decibels(s.TypicalNoise()[6]/n.Solve(1).TypicalNoise()[6]), filterDB, 0.01)
}

func TestNoiseStaysInItsRangeAndForgetsNothing(t *testing.T) {
	const airTime = 7 * time.Millisecond
	n := streets(1, 6)
	n.Disturbers = []Disturber{
		{Junction: 4, DBuV: 110, SwitchingHz: 16e3, Schedule: Schedule{Start: -time.Hour, Length: 123 * time.Minute, Every: Day}},
		{Junction: 8, Phase: 1, DBuV: 90, Schedule: Schedule{Start: 301 * time.Minute, Length: time.Minute}},
	}
	s := n.Solve(1)
	least, most := s.NoiseRange(4, airTime)
	for i := range time.Duration(300) {
		at := i * 7919 % 300 * 601_003 * time.Millisecond // out of order
		got := s.Noise(4, at, at+airTime)
		if fresh := n.Solve(1).Noise(4, at, at+airTime); got != fresh || got < least*0.999 || got > most*1.001 {
			t.Fatalf("at %v: %v, afresh %v, range %v to %v", at, got, fresh, least, most)
		}
	}
	for at, loud := range map[time.Duration]bool{0: true, 62 * time.Minute: true, 63 * time.Minute: false, 301 * time.Minute: true, 302 * time.Minute: false, 23 * time.Hour: true} {
		if rise := decibels(s.Noise(4, at, at+time.Second) / s.TypicalNoise()[4]); rise > 10 != loud {
			t.Errorf("at %v the noise is %.1f dB up", at, rise)
		}
	}
}
