package plan

import "time"

// Day is 24 hours: a run keeps one offset from UTC, and has no summer time.
const Day = 24 * time.Hour

// Calendar ties simulated time to a date. The zero value is the start of 2026 in UTC.
type Calendar struct {
	Stated  bool
	UnixS   int64
	OffsetS int // of local time from UTC
}

// CalendarFrom is the calendar of a run that begins then.
func CalendarFrom(begins time.Time) Calendar {
	_, offset := begins.Zone()
	return Calendar{true, begins.Unix(), offset}
}

// Begins is the local date and time at time 0.
func (c Calendar) Begins() time.Time {
	if !c.Stated {
		return time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Unix(c.UnixS, 0).In(time.FixedZone("", c.OffsetS))
}

// TimeOfDay is how long after local midnight a simulated time is.
func (c Calendar) TimeOfDay(at time.Duration) time.Duration {
	return (time.Duration((c.UnixS+int64(c.OffsetS))%int64(Day/time.Second))*time.Second + at%Day + Day) % Day
}

// Next is the first simulated time, from one on, at which the clock shows a time of day.
func (c Calendar) Next(timeOfDay, from time.Duration) time.Duration {
	return from + (timeOfDay-c.TimeOfDay(from)+Day)%Day
}
