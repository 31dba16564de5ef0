package fit

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/duration"
)

var (
	clockTime = regexp.MustCompile(`(?i)(?:^|[ T_])(\d{1,2}:\d\d(?::\d\d)?)(?:[.,]\d+)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d:?\d\d|[a-z]{3,4})?$`)
	dateAlone = regexp.MustCompile(`^\d{1,4}[-./]\d{1,2}[-./]\d{1,4}$`)
)

// runTime reads when a measurement was made, as a time of the run with the same
// time of day. It is nil for a date alone, which stands for the typical noise.
func runTime(text string, c plan.Calendar) (at *time.Duration, ok bool) {
	if dateAlone.MatchString(text) {
		return nil, true
	}
	var ofDay time.Duration
	if number, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err == nil {
		switch days, share := math.Modf(number); {
		case number > 1e9 && number < 1e10: // seconds since 1970
			ofDay = time.Duration(int64(number)+int64(c.OffsetS)) * time.Second

		case number >= 0 && (days == 0 || days > 20_000 && days < 80_000): // a spreadsheet counts in days
			ofDay = time.Duration(share * float64(plan.Day)).Round(time.Second)
		default:
			return nil, false
		}
	} else if parts := clockTime.FindStringSubmatch(text); parts != nil {
		if ofDay, ok = circuit.ParseTimeOfDay(parts[1]); !ok {
			return nil, false
		}
		if half := strings.ToLower(parts[2]); half != "" {
			ofDay = ofDay%(plan.Day/2) + map[string]time.Duration{"pm": plan.Day / 2}[half]
		}
		if offset, stated := zoneOffset(parts[3]); stated && c.Stated {
			ofDay += time.Duration(c.OffsetS-offset) * time.Second
		}
	} else {
		since, err := duration.Parse(text)
		return &since, err == nil && since >= 0
	}
	return new(c.Next(ofDay+3*plan.Day, 0)), true
}

// zoneOffset is in seconds. A zone with another name is taken to be the topology's.
func zoneOffset(zone string) (int, bool) {
	switch zone = strings.ToLower(zone); zone {
	case "z", "utc", "gmt":
		return 0, true
	}
	t, err := time.Parse("-0700", strings.Replace(zone, ":", "", 1))
	_, offset := t.Zone()
	return offset, err == nil
}
