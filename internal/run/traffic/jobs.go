package traffic

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

const (
	// announceEvery is how many blocks follow each announcement of an image, for the meters that missed the last.
	announceEvery = 16
	// maxDaysBack keeps clear of the end of a meter's history, which moves while a day is read.
	maxDaysBack = dlms.HistoryDays - 3
)

func (t *try) task() *dlms.Task {
	switch {
	case t.block.Kind == plan.Firmware:
		return t.image(dlms.Upgrade, t.round)
	case t.block.Kind == plan.Disconnect && t.block.Job.Reconnect:
		return &dlms.Task{Kind: dlms.Reconnect}
	case t.block.Kind == plan.Disconnect:
		return &dlms.Task{Kind: dlms.Disconnect}
	}
	task, yesterday := &dlms.Task{Kind: dlms.ReadDays}, t.dayOf(t.round)
	if t.achieved = t.open[t.entryOf(t.round, t.target)] == nil; !t.achieved {
		task.Days = append(task.Days, yesterday)
	}
	for _, day := range t.days {
		if day != yesterday && day >= t.shard.Now()-maxDaysBack*plan.Day {
			task.Days = append(task.Days, day)
		}
	}
	return task
}

// dayOf is the midnight at which the day before a round began.
func (d *duty) dayOf(round int) kernel.Time {
	start, _, _ := d.block.Round(round)
	return start - d.plan.Calendar.TimeOfDay(start) - plan.Day
}

// oweDaysBefore enters the days that lie between two rounds.
func (d *duty) oweDaysBefore(round int) {
	for day := d.dayOf(max(round-1, 0)) + plan.Day; day < d.dayOf(round); day += plan.Day {
		for i := range d.targets {
			d.oweDay(&d.targets[i], day)
		}
	}
}

func (d *duty) oweDay(t *target, day kernel.Time) {
	if !slices.Contains(t.days, day) {
		t.days = append(t.days[max(len(t.days)+1-maxDaysBack, 0):], day)
		d.counts.DaysOwed++
	}
}

// found takes what a job has achieved, and has the meter's own observer check it.
func (t *try) found(n *note) {
	t.send(kernel.ShardID(t.plan.Devices[t.device].Home()), &note{Kind: noteCheck, Label: n.Label, Device: t.device, Finding: n.Finding})
	if n.Finding.Task.Kind == dlms.ReadDays {
		day := n.Finding.Task.Days[0]
		if t.counts.Rows += int64(n.Finding.Rows); slices.Contains(t.days, day) {
			t.days = slices.DeleteFunc(t.days, func(owed kernel.Time) bool { return owed == day })
			t.counts.DaysOwed, t.counts.DaysRecovered = t.counts.DaysOwed-1, t.counts.DaysRecovered+1
		}
		if day != t.dayOf(t.round) {
			return
		}
	}
	t.achieved = true
	t.settle(t.entryOf(t.round, t.target), n.At, "")
}

// image describes the firmware of a round. Each round has its own.
func (d *duty) image(kind dlms.TaskKind, round int) *dlms.Task {
	return &dlms.Task{Kind: kind, Image: fmt.Sprintf("image-%d.%d", d.traffic+1, round+1), ImageBytes: d.block.Size}
}

// campaign is the broadcast of a round's image, part by part, so that it resumes after a fault.
type campaign struct {
	*duty
	round    int
	until    kernel.Time
	groups   [][]int // of meters with the same keys, each as often as the image is sent
	next     int     // block
	failures int
}

// broadcast may take half of the time that a round has. Then the meters' gaps are filled.
func (d *duty) broadcast(round int) {
	c := &campaign{duty: d, round: round, until: (d.shard.Now() + d.deadline(round)) / 2}
	groupOf := map[*dlms.Settings]int{}
	for i := range d.targets {
		device := d.targets[i].device
		if _, known := groupOf[d.settingsOf(device)]; !known {
			groupOf[d.settingsOf(device)], c.groups = len(c.groups), append(c.groups, nil)
		}
		group := &c.groups[groupOf[d.settingsOf(device)]]
		*group = append(*group, device)
	}
	c.groups = slices.Repeat(c.groups, d.block.Job.Broadcasts)
	c.proceed()
}

func (c *campaign) proceed() {
	if len(c.groups) == 0 || c.shard.Now() >= c.until {
		c.release(c.round)
		return
	}
	task, blocks := c.image(dlms.Broadcast, c.round), (c.block.Size+dlms.BlockBytes-1)/dlms.BlockBytes
	task.FirstBlock, task.Blocks = c.next, min(announceEvery, blocks-c.next)
	e := &errand{subjects: c.groups[0], issuers: c.candidates(c.traffic, c.groups[0][0]), deadline: c.until, task: task}
	e.done = func(_ kernel.Time, failure string) {
		if failure != "" {
			c.shard.At(max(min(c.shard.Now()+c.list.Pause(c.failures), c.until), c.shard.Now()), c.proceed)
			c.failures++
			return
		}
		c.counts.BlocksBroadcast += int64(task.Blocks)
		if c.failures, c.next = 0, c.next+task.Blocks; c.next == blocks {
			c.groups, c.next = c.groups[1:], 0
		}
		c.proceed()
	}
	// It borrows a label from its first target.
	c.pass(c.nextLabel(&c.targets[0], stepFlood), e)
}
