package engine

import (
	"slices"
	"sync"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/medium"
)

// Layout is a plan divided into shards and islands. It follows from the plan
// alone, and any number of goroutines may use it.
type Layout struct {
	Plan     *plan.Plan
	Islands  []Island
	IslandOf []int   // by segment
	Homed    [][]int // by segment: the devices that live in its shard

	bySerial  map[uint32]int
	meterAt   map[uint32]int // by node address
	directory transport.Directory
	traffic   *traffic.Assignment
	faults    faultIndex
	tables    sync.Map // tableKey to *medium.Table
}

// Island is shards that touch no others.
type Island struct {
	Shards    []int // ascending
	Devices   int
	Lookahead kernel.Time // kernel.Never for a lone shard
}

// NewLayout divides a plan.
func NewLayout(p *plan.Plan) *Layout {
	l := &Layout{Plan: p, Homed: make([][]int, len(p.Segments)), bySerial: make(map[uint32]int, len(p.Devices))}
	l.findIslands()
	for i := range p.Devices {
		d := &p.Devices[i]
		island := &l.Islands[l.IslandOf[d.Home()]]
		island.Devices++
		l.Homed[d.Home()], l.bySerial[d.Serial] = append(l.Homed[d.Home()], i), i
		if d.Kind == plan.Bridge {
			island.Lookahead = min(island.Lookahead, p.Segments[d.Upstream].Layer().Lookahead())
		}
		if d.Address != 0 {
			l.directory.Add(d.Address, d.Serial)
		}
	}
	l.traffic, l.meterAt = traffic.Assign(p, l.IslandOf), metersByAddress(p)
	return l
}

func (l *Layout) findIslands() {
	var count int
	l.IslandOf, count = l.Plan.Islands()
	l.Islands = slices.Repeat([]Island{{Lookahead: kernel.Never}}, count)
	for segment, island := range l.IslandOf {
		l.Islands[island].Shards = append(l.Islands[island].Shards, segment)
	}
}

// DeviceWithSerial returns the index of a device, or plan.None.
func (l *Layout) DeviceWithSerial(serial uint32) int {
	if i, known := l.bySerial[serial]; known {
		return i
	}
	return plan.None
}

type tableKey struct {
	model    medium.Model
	stations int
}

// table works out a segment's channel model. Equal rings share one table.
func (l *Layout) table(segment *plan.Segment) *medium.Table {
	key := tableKey{segment.Medium.Model(), len(segment.Stations)}
	switch key.model.(type) {
	case medium.Perfect, medium.Ring:
	default:
		return medium.NewTable(key.model, key.stations)
	}
	shared, known := l.tables.Load(key)
	if !known {
		shared, _ = l.tables.LoadOrStore(key, medium.NewTable(key.model, key.stations))
	}
	table, _ := shared.(*medium.Table)
	return table
}
