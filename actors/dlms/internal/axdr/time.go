package axdr

import (
	"encoding/binary"
	"time"
)

const (
	unspecified          = 0xFF
	unspecifiedDeviation = -0x8000
)

// Time makes the 12 octets of a moment, to the second. Its deviation is UTC less local time.
func Time(t time.Time) Value {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	_, offset := t.Zone()
	weekday, deviation := (t.Weekday()+6)%7+1, -offset/60
	return Bytes([]byte{
		byte(year >> 8), byte(year), byte(month), byte(day), byte(weekday),
		byte(hour), byte(minute), byte(second), 0, byte(deviation >> 8), byte(deviation), 0,
	})
}

// Time reads a moment, which must have a whole date. Without a deviation it is
// in the zone local, and an unspecified hour, minute or second is 0.
func (v Value) Time(local *time.Location) (_ time.Time, ok bool) {
	b := v.Bytes
	if v.Tag != Octets && v.Tag != DateTime || len(b) != int(widths[DateTime]) {
		return time.Time{}, false
	}
	var clock [3]int
	for i, limit := range [3]byte{23, 59, 59} {
		if field := b[5+i]; field <= limit {
			clock[i] = int(field)
		} else if field != unspecified {
			return time.Time{}, false
		}
	}
	zone, shift := local, time.Duration(0)
	if deviation := int16(binary.BigEndian.Uint16(b[9:])); deviation != unspecifiedDeviation {
		zone, shift = time.UTC, time.Duration(deviation)*time.Minute
	}
	year, month, day := int(binary.BigEndian.Uint16(b)), time.Month(b[2]), int(b[3])
	t := time.Date(year, month, day, clock[0], clock[1], clock[2], 0, zone)
	return t.Add(shift).In(local), year <= 9999 && t.Month() == month && t.Day() == day && shift.Abs() <= 14*time.Hour
}
