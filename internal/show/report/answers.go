package report

import (
	"cmp"
	"fmt"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

const maxAnswers, maxMissed = 4, 8

// answer is what a traffic block with a deadline has come to. The page opens with these.
type answer struct {
	output.ServiceLevel
	Name, Kind string
	Tone       tone
	Missed     table
}

// collectionData is what the script needs to draw an answer's curve.
type collectionData struct {
	Curve     []result.CurvePoint `json:"curve"`
	DeadlineS float64             `json:"deadline_s"`
	Target    float64             `json:"target"`
	// ClockS is the time of day at which every round starts, if the deadline is one too.
	ClockS *float64 `json:"clock_s"`
}

func (r *run) answers() (answers []answer, charts []collectionData) {
	charts = []collectionData{}
	blocks := output.WithDeadlines(r.plan, r.result)
	for _, block := range blocks[:min(len(blocks), maxAnswers)] {
		t := r.result.Traffic[block.Name]
		a := answer{ServiceLevel: output.DescribeDeadline(r.plan, r.result, block), Name: block.Name, Kind: t.Kind, Tone: good, Missed: r.missedTable(t.Collection)}
		if !a.Met && t.Pending == 0 {
			a.Tone = bad
		} else if !a.Met || a.Target == 0 && t.OnTime < t.Offered {
			a.Tone = warn
		}
		chart := collectionData{Curve: t.Collection.Curve, DeadlineS: t.Collection.DeadlineS, Target: a.Target}
		if block.Deadline.Daily && block.Every%plan.Day == 0 {
			chart.ClockS = new(r.plan.Calendar.TimeOfDay(block.Start).Seconds())
		}
		answers, charts = append(answers, a), append(charts, chart)
	}
	return answers, charts
}

func (r *run) missedTable(c *result.Collection) table {
	t := table{Title: fmt.Sprint(output.Plural(len(c.Missed), "meter"), " missed"), Header: header("Device|Why|Rounds|In a row"), TextColumns: 2}
	if len(c.Missed) > maxMissed {
		t.Note = "missed.csv has all"
	}
	for _, m := range c.Missed[:min(len(c.Missed), maxMissed)] {
		why, d := cmp.Or(r.causeOf[m.Device], m.Reason), r.result.Devices[m.Device]
		row := cells(m.Device, why, output.Count(m.Rounds), output.Count(m.InARow))
		if d != nil {
			row[0].Label = d.Label
		}
		row[0].Device, row[3].Tone = true, bad.onlyIf(m.InARow > 1)
		t.Rows = append(t.Rows, row)
	}
	return t
}
