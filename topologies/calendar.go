package topologies

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
)

const exampleBegins = `"2026-01-14T18:00:00+01:00"`

func (l *loader) decodeBegins(b *block) {
	const firstYear, lastYear, greatestOffsetS = 2001, 2099, 14 * 3600
	var text string
	if !b.text("begins", &text) {
		l.plan.Calendar.Stated = b.has("begins") // one mistake is enough
		return
	}
	begins, err := time.Parse(time.RFC3339, strings.ToUpper(strings.Replace(strings.TrimSpace(text), " ", "T", 1)))
	switch _, offset := begins.Zone(); {
	case err != nil || begins.Nanosecond() != 0 || max(offset, -offset) > greatestOffsetS:
		b.errorf("begins", "begins must be a date, a time to the second and an offset from UTC, such as %s, not %.60q.", exampleBegins, text)
	case begins.Year() < firstYear || begins.Year() > lastYear:
		b.errorf("begins", "begins must be in a year from %d to %d.", firstYear, lastYear)
	}
	l.plan.Calendar = plan.CalendarFrom(begins)
}

// beginsLine is the attribute as a resolved topology has it, or nothing.
func beginsLine(c plan.Calendar) string {
	if !c.Stated {
		return ""
	}
	return fmt.Sprintf("begins = %q\n", c.Begins().Format(time.RFC3339))
}

var clockTime = regexp.MustCompile(`^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$|^24:00(?::00)?$`)

// isTimeOfDay reports whether an attribute is written as one, rightly or wrongly.
func (b *block) isTimeOfDay(name string) bool {
	value, ok := b.value(name)
	return ok && value.Type() == cty.String && strings.Contains(value.AsString(), ":")
}

// moment takes a duration from time 0 of at least least, or a time of day,
// which means the first such from the simulated time from on.
func (b *block) moment(name string, into *time.Duration, least, from time.Duration) bool {
	// A fault that is injected has no file, and counts its times from then.
	if !b.isTimeOfDay(name) || b.loader.draft.body == nil {
		return b.duration(name, into, least, maxDuration)
	}
	value, _ := b.value(name)
	fields, calendar := clockTime.FindStringSubmatch(strings.TrimSpace(value.AsString())), b.loader.plan.Calendar
	switch {
	case fields == nil:
		b.errorf(name, `%s must be a time of day such as "06:00" or "23:59:30", or a duration such as "6h", not %.60q.`, name, value.AsString())
	case !calendar.Stated:
		b.errorf(name, `%s is a time of day, so the simulation block must say when the run begins: begins = %s. Or write a duration, such as "6h".`, name, exampleBegins)
	default:
		timeOfDay, _ := time.ParseDuration("0" + fields[1] + "h0" + fields[2] + "m0" + fields[3] + "s")
		*into = calendar.Next(timeOfDay, max(from, least))
		return true
	}
	return false
}
