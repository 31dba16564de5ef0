package output

import (
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/result"
)

// storyWords are the timeline's events that the story tells, with %s for the devices.
var storyWords = map[string]string{
	"power_off": "power lost at %s", "power_on": "power back at %s", "reboot": "reboot of %s",
	"crash": "crash of %s", "hang_detected": "watchdog finds %s hung", "restart": "restart of %s",
	"logout": "logout of %s", "master_lost": "master given up by %s", "login": "login of %s",
	"route_lost": "route lost to %s", "route_found": "route found to %s",
}

// chapter is what follows one fault's beginning or end.
type chapter struct {
	atS   float64
	title string
	beats []*beat
}

// beat is all events of one kind in a chapter.
type beat struct {
	kind          string
	firstS, lastS float64
	names         []string
	named         map[string]bool
}

// story tells the start of the timeline, a line for each kind of event after each fault.
func (s *summary) story() {
	const maxLines = 24
	chapters, whole := chaptersOf(s.result.Timeline, maxLines)
	var rows [][]string
	for _, c := range chapters {
		if len(rows) > 0 && len(rows)+len(c.beats) >= maxLines {
			whole = false
			break
		}
		rows = append(rows, []string{"  " + Seconds(c.atS), c.title})
		for _, b := range c.beats {
			when := "+" + Seconds(b.firstS-c.atS)
			if last := Seconds(b.lastS - c.atS); "+"+last != when {
				when += " to " + last
			}
			rows = append(rows, []string{"    " + when, "  " + fmt.Sprintf(storyWords[b.kind], someOf(b.names))})
		}
	}
	if len(rows) == 0 {
		return
	}
	s.line("\nTimeline")
	WriteTable(s, 2, rows)
	if !whole {
		s.line("  ... and more in timeline.csv")
	}
}

func chaptersOf(events []result.Event, most int) (chapters []*chapter, whole bool) {
	var now *chapter
	for _, e := range events {
		if e.Kind == "fault" || e.Kind == "fault_end" {
			title := e.Detail + " strikes"
			if e.Kind == "fault_end" {
				title = e.Detail + " ends"
			}
			switch {
			case now != nil && now.atS == e.AtS:
				if !strings.Contains(", "+now.title+",", ", "+title+",") && len(now.title) < 100 {
					now.title += ", " + title
				}
			case len(chapters) == most:
				return chapters, false
			default:
				now = &chapter{atS: e.AtS, title: title}
				chapters = append(chapters, now)
			}
		} else if now != nil && storyWords[e.Kind] != "" {
			now.add(&e)
		}
	}
	return chapters, true
}

func (c *chapter) add(e *result.Event) {
	i := slices.IndexFunc(c.beats, func(b *beat) bool { return b.kind == e.Kind })
	if i < 0 {
		i, c.beats = len(c.beats), append(c.beats, &beat{kind: e.Kind, firstS: e.AtS, named: map[string]bool{}})
	}
	b, name := c.beats[i], e.Device
	if e.Kind == "crash" || e.Kind == "restart" || e.Kind == "hang_detected" {
		name += "/" + e.Detail
	}
	if b.lastS = e.AtS; !b.named[name] {
		b.named[name], b.names = true, append(b.names, name)
	}
}
