package output

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
)

// ServiceLevel is the answer of a traffic block with a deadline, in words.
type ServiceLevel struct {
	Share  string // that was on time
	Counts string
	Target float64 // that the expectations set, or 0
	Met    bool
	// Against compares with the target, if there is one.
	Against string
	// Facts are the times to the usual shares, and the figures of a job.
	Facts []string
}

// DescribeDeadline needs a block whose result has a collection.
func DescribeDeadline(p *plan.Plan, r *result.Result, block *plan.Traffic) ServiceLevel {
	t := r.Traffic[block.Name]
	c, by := t.Collection, "within "+Seconds(t.Collection.DeadlineS)
	if block.Deadline.Daily {
		by = "by " + TimeOfDay(p, block.Start+block.Deadline.After)
	}
	level := ServiceLevel{
		Share: percent(t.OnTime, t.Offered), Target: expect.Target(p, r, block.Name),
		Counts: fmt.Sprintf("%s of %s %s", Count(t.OnTime), Count(t.Offered), by),
	}
	if rounds := t.Offered / int64(max(len(block.Subjects()), 1)); rounds > 1 {
		level.Counts += ", over " + Plural(rounds, "round")
	}
	if t.Pending > 0 {
		level.Counts += fmt.Sprintf("; %s not yet due at the end of the run", Count(t.Pending))
	}
	target := "the target of " + strconv.FormatFloat(math.Round(level.Target*1e4)/100, 'f', -1, 64) + "%"
	short := int64(math.Ceil(level.Target*float64(t.Offered)-1e-6)) - t.OnTime
	if level.Met = short <= 0; level.Target > 0 && level.Met {
		level.Against = "meets " + target
	} else if level.Target > 0 {
		level.Against = Count(short) + " short of " + target
	}
	level.Facts = append(milestones(block, c), jobFacts(block, t)...)
	return level
}

func milestones(block *plan.Traffic, c *result.Collection) (facts []string) {
	type milestone struct {
		share string
		atS   *float64
	}
	middle := milestone{"95%", c.TimeToS.P95}
	if block.Kind == plan.Firmware {
		middle = milestone{"94%", c.TimeToS.P94}
	}
	for _, m := range []milestone{{"50%", c.TimeToS.P50}, middle, {"98%", c.TimeToS.P98}, {"100%", c.TimeToS.P100}} {
		if m.atS == nil {
			return append(facts, m.share+" not reached")
		}
		facts = append(facts, m.share+" after "+Seconds(*m.atS))
	}
	return facts
}

func jobFacts(block *plan.Traffic, t *result.Traffic) []string {
	c := t.Collection
	facts := []string{strings.Replace(Plural(c.Tries, "try"), "trys", "tries", 1)}
	if c.DaysRecovered+c.DaysOwed > 0 {
		facts = append(facts, fmt.Sprintf("%s read late, %s still unread", Plural(c.DaysRecovered, "day"), Count(c.DaysOwed)))
	}
	if block.Kind == plan.Firmware {
		facts = append(facts, fmt.Sprintf("%s broadcast, %s sent singly", Plural(c.BlocksBroadcast, "block"), Count(c.BlocksFilled)))
	}
	return facts
}

// TimeOfDay is what the clock shows at a simulated time.
func TimeOfDay(p *plan.Plan, at time.Duration) string {
	return strings.TrimSuffix(p.Calendar.Begins().Add(at).Format(time.TimeOnly), ":00")
}

// WithDeadlines lists the blocks that have a deadline and were offered.
func WithDeadlines(p *plan.Plan, r *result.Result) (blocks []*plan.Traffic) {
	for i := range p.Traffic {
		if t := r.Traffic[p.Traffic[i].Name]; t != nil && t.Collection != nil && t.Offered > 0 {
			blocks = append(blocks, &p.Traffic[i])
		}
	}
	return blocks
}

func (s *summary) deadlines() {
	blocks := WithDeadlines(s.plan, s.result)
	lines := make([]string, len(blocks))
	for i, block := range blocks[:min(len(blocks), maxRows)] {
		level := DescribeDeadline(s.plan, s.result, block)
		if lines[i] = fmt.Sprintf("%s: %s on time (%s)", block.Name, level.Share, level.Counts); level.Against != "" {
			lines[i] += ", " + level.Against
		}
		lines[i] += "\n" + strings.Join(level.Facts, "; ")
		var names []string
		repeatedly := 0
		for _, missed := range s.result.Traffic[block.Name].Collection.Missed {
			if names = append(names, missed.Device); missed.InARow > 1 {
				repeatedly++
			}
		}
		if len(names) > 0 {
			lines[i] += "\nmissed: " + someDevices(s.result, names)
		}
		if repeatedly > 0 {
			lines[i] += fmt.Sprintf("; %s in successive rounds", Count(repeatedly))
		}
	}
	s.list("Deadlines", lines, ResultFile)
}

var missedTable = csvTable{
	"missed.csv", "traffic device rounds in_a_row reason label",
	func(c *CSV, r *result.Result) {
		for _, name := range sortedNames(r.Traffic) {
			if collection := r.Traffic[name].Collection; collection != nil {
				for _, m := range collection.Missed {
					label := ""
					if d := r.Devices[m.Device]; d != nil {
						label = d.Label
					}
					c.Row(name, m.Device, m.Rounds, m.InARow, m.Reason, label)
				}
			}
		}
	},
}
