package dlms

import (
	"errors"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/client"
	"github.com/remplictl/rempli/actors/kernel"
)

// TaskKind is what a concentrator is to do.
type TaskKind uint8

// The kinds of task.
const (
	ReadDays   TaskKind = iota + 1 // of the load profile
	Disconnect                     // and read back that the supply is off
	Reconnect
	Broadcast // announce an image, and send some of its blocks
	Upgrade   // fill the gaps in an image, verify it and activate it
)

// Task is the work of one job.
type Task struct {
	Kind TaskKind
	// Days are the midnights at which they begin. One before the run is negative.
	Days []kernel.Time
	// An image's bytes follow from its name.
	Image              string
	ImageBytes         int
	FirstBlock, Blocks int // of a broadcast
}

func (t *Task) image() *client.Image {
	return client.NewImage(t.Image, t.ImageBytes, xxhash.Sum64String(t.Image))
}

// Finding is what a concentrator believes that it has achieved with a meter.
type Finding struct {
	Task   Task        // with the one day that was read
	Since  kernel.Time // when the job began
	Rows   int
	Digest uint64 // of the rows
}

func digest(rows axdr.Value) uint64 { return xxhash.Sum64(rows.Append(nil)) }

// Check is for observers: it says how a finding differs from what the meter holds, if it does.
func (m *Meter) Check(f *Finding) error {
	switch state := m.state(); f.Task.Kind {
	case ReadDays:
		if held := state.Day(m.Begins.Add(f.Task.Days[0])); digest(held) != f.Digest {
			return fmt.Errorf("the %d rows that were collected are not the %d that the meter holds", f.Rows, len(held.Items))
		}
	case Disconnect, Reconnect:
		if !state.HadSupply(f.Task.Kind == Reconnect, m.Begins.Add(f.Since)) {
			return errors.New("the meter's disconnector is not where the concentrator says")
		}
	case Upgrade:
		if running := state.Firmware(); running != f.Task.image().Firmware {
			return fmt.Errorf("the meter's image %q is not the one that was sent", running.Name)
		}
	}
	return nil
}
