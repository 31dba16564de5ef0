package trace

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	maxLanes     = 60
	maxArrows    = 5000
	headingEvery = 40 // arrows
)

// lane is one actor. A segment's slot actors share the lane "medium".
type lane struct {
	owner int
	actor string
}

type arrow struct {
	at       time.Duration
	from, to lane // the same if the sender has no lane
	text     string
	frame    bool
}

// Chart is a sequence chart.
type Chart struct {
	header *Header
	lanes  []lane
	arrows []arrow
}

// NewChart takes the records of one request.
func (h *Header) NewChart(records iter.Seq[*Record]) (*Chart, error) {
	c := &Chart{header: h}
	for r := range records {
		c.add(r)
		if len(c.lanes) > maxLanes {
			return nil, fmt.Errorf("the request passes through more than %d actors. Choose some devices with --device", maxLanes)
		} else if len(c.arrows) > maxArrows {
			return nil, fmt.Errorf("the request has more than %s by %ss. Choose a part with --from and --to", output.Plural(maxArrows, "step"), secondsText(r.At))
		}
	}
	c.orderLanes()
	return c, nil
}

func (c *Chart) laneOf(owner int, actor string) lane {
	if owner >= len(c.header.Devices) {
		actor = "medium"
	}
	return lane{owner, actor}
}

func (c *Chart) add(r *Record) {
	h := c.header
	if r.Frame {
		medium, sender := c.laneOf(h.ownerOfSegment(r.Shard), ""), lane{r.From, "slave"}
		if h.Devices[r.From].Downstream == r.Shard {
			sender.actor = "master"
		}
		text := "frame, " + output.Plural(r.Size, "byte")
		if !slices.Contains(c.lanes, sender) || r.Copies > 1 {
			sender, text = medium, "repeated by "+andMore(h.ownerName(r.From), r.Copies)
		}
		c.draw(arrow{r.At, sender, medium, text, true})
		return
	}
	text := r.Type
	if failure := r.field("failure"); failure != nil {
		text += fmt.Sprint(": ", failure)
	} else if r.Type == "Sent" && r.field("ok") == nil {
		text += ": given up"
	} else if r.Size > 0 {
		text += ", " + output.Plural(r.Size, "byte")
	}
	for _, owner := range r.To {
		a := arrow{at: r.At, from: c.laneOf(r.From, r.FromActor), to: c.laneOf(owner, r.ToActor), text: text}
		// What a modem hands to its link actor comes from the medium.
		if segment := h.segmentOf(owner, r.ToActor); r.From == plan.None && segment != plan.None {
			a.from = c.laneOf(h.ownerOfSegment(segment), "")
		} else if r.From == plan.None {
			a.from = a.to
		}
		a.frame = a.from.actor == "medium"
		c.draw(a)
	}
}

func (c *Chart) draw(a arrow) {
	c.arrows = append(c.arrows, a)
	for _, l := range []lane{a.from, a.to} {
		if !slices.Contains(c.lanes, l) {
			c.lanes = append(c.lanes, l)
		}
	}
}

// orderLanes sets devices and media in the order that the request met them, and
// a device's actors from the layer where it came in to the one where it left.
func (c *Chart) orderLanes() {
	layers := []string{"driver", "rcim", "qm", "trm", "nli", "master", "slave"}
	met := slices.Clone(c.lanes)
	firstOf := func(owner int) int { return slices.IndexFunc(met, func(l lane) bool { return l.owner == owner }) }
	rank := func(l lane) int {
		entry := met[firstOf(l.owner)].actor
		switch {
		case entry != "master" && entry != "slave":
			return slices.Index(layers, l.actor)
		case l.actor == entry:
			return -len(layers)
		case l.actor == "master" || l.actor == "slave":
			return len(layers)
		}
		return -slices.Index(layers, l.actor)
	}
	slices.SortStableFunc(c.lanes, func(a, b lane) int {
		return cmp.Or(cmp.Compare(firstOf(a.owner), firstOf(b.owner)), cmp.Compare(rank(a), rank(b)))
	})
}

// WriteText draws the chart with characters.
func (c *Chart) WriteText(w io.Writer) error {
	var columns []int
	var owners, actors string
	for i, l := range c.lanes {
		column := len([]rune(actors))
		if i == 0 || l.owner != c.lanes[i-1].owner {
			column = max(column, len([]rune(owners)))
			owners = fmt.Sprintf("%-*s%s ", column, owners, c.header.ownerName(l.owner))
		}
		columns, actors = append(columns, column), fmt.Sprintf("%-*s%-3s ", column, actors, l.actor)
	}
	var text strings.Builder
	var lastClock string
	for i, a := range c.arrows {
		if i%headingEvery == 0 {
			fmt.Fprintf(&text, "%13s  %s\n%13s  %s\n", "", strings.TrimSpace(owners), "Time (s)", strings.TrimSpace(actors))
			lastClock = ""
		}
		clock := secondsText(a.at)
		if lastClock == clock {
			clock = ""
		}
		lastClock = secondsText(a.at)
		fmt.Fprintf(&text, "%13s  %s  %s\n", clock, c.row(a, columns), a.text)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (c *Chart) row(a arrow, columns []int) string {
	row := slices.Repeat([]rune{' '}, columns[len(columns)-1]+1)
	for _, column := range columns {
		row[column] = '│'
	}
	from, to, line := columns[slices.Index(c.lanes, a.from)], columns[slices.Index(c.lanes, a.to)], '─'
	if a.frame {
		line = '═'
	}
	for x := min(from, to) + 1; x < max(from, to); x++ {
		row[x] = line
	}
	switch {
	case from < to:
		row[from], row[to-1] = '├', '>'
	case from > to:
		row[from], row[to+1] = '┤', '<'
	default:
		row[from] = '●'
	}
	return string(row)
}

// WriteMermaid writes the chart for Mermaid, which many Markdown viewers draw.
func (c *Chart) WriteMermaid(w io.Writer) error {
	var text strings.Builder
	text.WriteString("sequenceDiagram\n")
	for i, l := range c.lanes {
		fmt.Fprintf(&text, "  participant a%d as %s\n", i, mermaidText(c.header.path(l.owner, l.actor)))
	}
	for i, a := range c.arrows {
		from, to, label := slices.Index(c.lanes, a.from), slices.Index(c.lanes, a.to), mermaidText(a.text)
		if i == 0 || a.at != c.arrows[i-1].at {
			label += " at " + secondsText(a.at) + " s"
		}
		switch {
		case from == to:
			fmt.Fprintf(&text, "  Note over a%d: %s\n", to, label)
		case a.frame:
			fmt.Fprintf(&text, "  a%d-->>a%d: %s\n", from, to, label)
		default:
			fmt.Fprintf(&text, "  a%d->>a%d: %s\n", from, to, label)
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// mermaidText writes as entities whatever Mermaid could take for syntax or markup.
func mermaidText(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if r < ' ' || strings.ContainsRune("#;:%<>&\"'`$@{}\\", r) {
			fmt.Fprintf(&safe, "#%d;", r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}
