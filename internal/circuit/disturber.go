package circuit

import (
	"math"
	"time"
)

// Disturber is an appliance that drives a noise current into the line.
type Disturber struct {
	Name     string
	Device   string // at which it stands
	Junction int
	Phase    int     // 0 means all
	DBuV     float64 // that its current makes across disturberOhm: of the fundamental, or of all the band
	// SwitchingHz is the fundamental, whose n-th harmonic has an n-th of its current. 0 means white noise.
	SwitchingHz float64
	Filtered    bool
	Schedule
}

const (
	disturberOhm = 2
	// skirtShare of each harmonic's power lies spread between it and its neighbours.
	skirtShare = 0.1
)

// current is the power of its current at each frequency that is solved, in
// µA², as if the whole band were as loud as that tone group.
func (d *Disturber) current(s *Settings) []float64 {
	level := ratio(d.DBuV) / (disturberOhm * disturberOhm)
	if d.Filtered {
		level *= ratio(-filterDB)
	}
	lowHz, groupHz, groups := s.Band.tones()
	current, total := make([]float64, groups), 0.0
	for g := range current {
		share, fromHz := 1/float64(groups), lowHz+float64(g)*groupHz
		if d.SwitchingHz > 0 {
			share = skirtShare * groupHz / d.SwitchingHz / math.Pow(max(1, (fromHz+groupHz/2)/d.SwitchingHz), 2)
			for n := math.Ceil(fromHz / d.SwitchingHz); n*d.SwitchingHz < fromHz+groupHz; n++ {
				share += (1 - skirtShare) / (n * n)
			}
		}
		current[g], total = level*share*float64(groups), total+level*share
	}
	if s.FrequencyHz > 0 {
		return []float64{total}
	}
	return current
}

// Schedule says when something is on. The zero value is always.
type Schedule struct {
	Start  time.Duration // before 0 for what is on when the run begins
	Length time.Duration // 0 means for good
	Every  time.Duration // 0 means once
}

const never = time.Duration(math.MaxInt64)

// Always reports whether it is never off.
func (s Schedule) Always() bool {
	on, _, until := s.state(0)
	return on && until == never
}

// On reports whether it is on at a time.
func (s Schedule) On(at time.Duration) bool {
	on, _, _ := s.state(at)
	return on
}

// Latest is when it last came on, up to a time. It is false if it never had.
func (s Schedule) Latest(at time.Duration) (from, until time.Duration, found bool) {
	on, from, until := s.state(at)
	if !on && from > 0 {
		on, from, until = s.state(from - 1)
	}
	return from, until, on
}

// state says whether it is on at a time, and from and until when that holds.
func (s Schedule) state(at time.Duration) (on bool, from, until time.Duration) {
	switch {
	case at < s.Start:
		return false, 0, s.Start
	case s.Length == 0 || s.Every > 0 && s.Length >= s.Every:
		return true, s.Start, never
	}
	began, next := s.Start, never
	if s.Every > 0 {
		began = at - (at-s.Start)%s.Every
		next = began + s.Every
	}
	if at < began+s.Length {
		return true, began, began + s.Length
	}
	return false, began + s.Length, next
}
