package meter

import (
	"iter"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// The bits of a row's status.
const (
	statusClockSet  = 0x20
	statusPowerDown = 0x80
)

// profile is a table whose first column is the clock.
type profile struct {
	columns  []apdu.Object
	period   int64 // 0 for the event log
	capacity int
}

var (
	energyColumns = []apdu.Object{apdu.Clock, profileStatus, activeImport, activeExport}

	quarterHours = &profile{energyColumns, quarter, HistoryDays * day / quarter}
	midnights    = &profile{energyColumns, day, HistoryDays}
	eventLog     = &profile{[]apdu.Object{apdu.Clock, eventCode}, 0, eventCapacity}
)

// HistoryDays is how far back the profiles go.
const HistoryDays = 60

// entry is enough to work out a row.
type entry struct {
	at, stamp int64
	mark      uint8 // an event's code, or what the clock adds to the status
}

// entries yields the rows that a profile holds, the newest first.
func (m *Meter) entries(p *profile) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		if p.period == 0 {
			for _, e := range slices.Backward(m.events) {
				if !yield(entry{stamp: e.stamp, mark: e.code}) {
					return
				}
			}
			return
		}
		left, until := p.capacity, m.now()
		for i := len(m.settings) - 1; i >= -1; i-- {
			setting := clockSetting{at: installed}
			if i >= 0 {
				setting = m.settings[i]
			}
			for at := until - (until+setting.ahead+m.house.offset)%p.period; at > setting.at && left > 0; at -= p.period {
				e := entry{at: at, stamp: at + setting.ahead}
				if at-p.period <= setting.at {
					e.mark = statusClockSet
				}
				if outage := m.outages.latest(at); outage.to >= at {
					continue
				}
				if left--; !yield(e) {
					return
				}
			}
			until = setting.at
		}
	}
}

func (m *Meter) row(p *profile, e entry) []axdr.Value {
	if p.period == 0 {
		return []axdr.Value{m.timeValue(e.stamp), axdr.Of(axdr.Uint8, e.mark)}
	}
	if m.outages.latest(e.at).to >= e.at-p.period {
		e.mark |= statusPowerDown
	}
	counted := m.registers(e.at)
	return []axdr.Value{m.timeValue(e.stamp), axdr.Of(axdr.Uint8, e.mark), axdr.Of(axdr.Uint32, counted.in), axdr.Of(axdr.Uint32, counted.out)}
}

// selection is which rows, by their stamps and then by their numbers from 1, and which columns.
type selection struct {
	from, to    int64
	first, last uint64 // a last of 0 means to the end
	columns     []int  // nil means all
}

func (m *Meter) table(p *profile, s selection) axdr.Value {
	var chosen []entry
	for e := range m.entries(p) {
		if e.stamp >= s.from && e.stamp <= s.to {
			chosen = append(chosen, e)
		}
	}
	slices.Reverse(chosen)
	if s.last != 0 {
		chosen = chosen[:min(s.last, uint64(len(chosen)))]
	}
	chosen = chosen[min(max(s.first, 1)-1, uint64(len(chosen))):]
	rows := make([]axdr.Value, len(chosen))
	for i, e := range chosen {
		whole := m.row(p, e)
		if rows[i] = axdr.Struct(whole...); s.columns != nil {
			rows[i].Items = nil
			for _, column := range s.columns {
				rows[i].Items = append(rows[i].Items, whole[column])
			}
		}
	}
	return axdr.List(rows...)
}

// Day is the quarter-hours that the meter holds of the day that begins at midnight.
func (m *Meter) Day(midnight time.Time) axdr.Value {
	return m.table(quarterHours, selection{from: midnight.Unix() + 1, to: midnight.Unix() + day})
}

func (m *Meter) readRows(p *profile, item *apdu.Item) apdu.Answer {
	s, ok := selection{to: forever}, item.Selector == 0
	switch item.Selector {
	case apdu.ByRange:
		ok = s.byRange(p, item.Selection, m.Now().Location())
	case apdu.ByEntry:
		ok = s.byEntry(p, item.Selection)
	}
	if !ok {
		return apdu.Answer{Result: apdu.WrongType}
	}
	return apdu.Answer{Value: m.table(p, s)}
}

func (s *selection) byRange(p *profile, v axdr.Value, zone *time.Location) bool {
	if v.Tag != axdr.Structure || len(v.Items) != 4 || p.columnOf(v.Items[0]) != 0 || len(v.Items[3].Items) > len(p.columns) {
		return false
	}
	from, fromOK := v.Items[1].Time(zone)
	to, toOK := v.Items[2].Time(zone)
	s.from, s.to = from.Unix(), to.Unix()
	for _, wanted := range v.Items[3].Items {
		s.columns = append(s.columns, p.columnOf(wanted))
	}
	return fromOK && toOK && !slices.Contains(s.columns, -1)
}

func (s *selection) byEntry(p *profile, v axdr.Value) bool {
	if !v.Has(axdr.Uint32, axdr.Uint32, axdr.Uint16, axdr.Uint16) {
		return false
	}
	s.first, s.last = v.Items[0].Number, v.Items[1].Number
	for i := range p.columns {
		if number, last := uint64(i+1), v.Items[3].Number; number >= v.Items[2].Number && (last == 0 || number <= last) {
			s.columns = append(s.columns, i)
		}
	}
	return s.columns != nil
}

// columnOf returns the index of the column that v names, or -1.
func (p *profile) columnOf(v axdr.Value) int {
	if !v.Has(axdr.Uint16, axdr.Octets, axdr.Int8, axdr.Uint16) {
		return -1
	}
	return slices.IndexFunc(p.columns, func(o apdu.Object) bool {
		return uint64(o.Class) == v.Items[0].Number && slices.Equal(o.Code[:], v.Items[1].Bytes)
	})
}

func (p *profile) object(name apdu.Object) *object {
	const firstInFirstOut = 1
	// The Gurux client ranges over the sort object, even an empty one.
	sortedBy := p.columns[0].Column()
	return &object{Object: name, version: 1, rows: p, attributes: []attribute{
		{}, fixed(columns(p.columns...)), fixed(axdr.Of(axdr.Uint32, p.period)), fixed(axdr.Of(axdr.Enum, firstInFirstOut)), fixed(sortedBy),
		{get: func(m asked) axdr.Value { return axdr.Of(axdr.Uint32, len(slices.Collect(m.entries(p)))) }},
		fixed(axdr.Of(axdr.Uint32, p.capacity)),
	}, methods: make([]method, 2)}
}

func columns(objects ...apdu.Object) axdr.Value {
	list := axdr.List()
	for _, o := range objects {
		list.Items = append(list.Items, o.Column())
	}
	return list
}
