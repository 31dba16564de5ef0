package duration

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

const day = 24 * time.Hour

// Max leaves room to add several durations without overflow.
const Max = 3650 * day

var spaceAtUnit = regexp.MustCompile(` *[a-zµ]+ *`)

// Parse reads "250ms", "1h30m" or "7d".
func Parse(text string) (time.Duration, error) {
	rest := spaceAtUnit.ReplaceAllStringFunc(strings.TrimSpace(text), strings.TrimSpace)
	var total time.Duration
	invalid := func() error {
		return fmt.Errorf(`%.60q is not a duration of up to %s. Write a number with a unit, such as "250ms", "30s", "15m", "1h30m" or "7d"`, text, Format(Max))
	}
	if strings.Contains(rest, "-") {
		return 0, fmt.Errorf("%.60q is negative, which a duration cannot be", text)
	}
	if days, after, found := strings.Cut(rest, "d"); found {
		asHours, err := time.ParseDuration(days + "h")
		if err != nil || strings.Trim(days, "0123456789.") != "" || asHours > Max/24 {
			return 0, invalid()
		}
		if total, rest = asHours*24, after; rest == "" {
			return total, nil
		}
	}
	d, err := time.ParseDuration(rest)
	if err != nil || d > Max-total {
		return 0, invalid()
	}
	return total + d, nil
}

// Format is the inverse of Parse.
func Format(d time.Duration) string {
	if d > 0 && d%day == 0 {
		return fmt.Sprintf("%dd", d/day)
	}
	text := strings.Replace(d.String(), "µ", "u", 1)
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// OfSeconds is the inverse of [time.Duration.Seconds], in which results give their times.
func OfSeconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
