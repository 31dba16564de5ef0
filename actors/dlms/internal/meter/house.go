package meter

import (
	"math"
	"sort"

	"github.com/remplictl/rempli/actors/kernel"
)

const (
	quarter = 15 * 60
	hour    = 3600
	day     = 24 * hour
	// installed is when every register stood at 0: the start of 2000.
	installed = 946684800
)

// The weight of each hour of the day. Both shapes are invented.
var (
	useShape = [24]int64{5, 4, 4, 4, 4, 5, 8, 12, 11, 9, 8, 9, 11, 10, 8, 8, 10, 14, 18, 18, 16, 13, 10, 7}
	sunShape = [24]int64{8: 2, 6, 11, 15, 17, 16, 12, 7, 3}
)

// energy is watt-hours drawn from the grid and fed into it.
type energy struct{ in, out int64 }

func (e energy) plus(f energy) energy  { return energy{e.in + f.in, e.out + f.out} }
func (e energy) minus(f energy) energy { return energy{e.in - f.in, e.out - f.out} }

// house is the household behind a meter.
type house struct {
	key    uint64
	offset int64 // of local time
}

func (h house) draw(purpose uint64, index, below int64) int64 {
	return int64(kernel.Mix(kernel.Mix(h.key, purpose), uint64(index)) % uint64(below))
}

// energy is what the house would have used by a moment if it had always been supplied.
// It takes 4 to 16 kWh on an average day, and one house in five feeds in 3 to 12.
func (h house) energy(at int64) energy {
	e := energy{in: h.total(1, at, 4000+h.draw(0, 0, 12000), &useShape)}
	if h.draw(0, 1, 5) == 0 {
		e.out = h.total(3, at, 3000+h.draw(0, 2, 9000), &sunShape)
	}
	return e
}

// total never falls and needs no sum over the past. The reading at each midnight
// is ahead of the average by less than a day's worth, and that at each
// quarter-hour is ahead of the day's shape by less than a quarter-hour.
func (h house) total(purpose uint64, at, dailyWh int64, shape *[24]int64) int64 {
	local := max(at+h.offset-installed, 0)
	midnight := func(days int64) int64 { return days*dailyWh + h.draw(purpose, days, dailyWh/2) }
	hurried := func(quarters int64) int64 {
		if quarters%(day/quarter) == 0 {
			return quarters * quarter
		}
		return quarters*quarter + h.draw(purpose+1, quarters, quarter*3/4)
	}
	days, quarters := local/day, local/quarter
	second := hurried(quarters) + (hurried(quarters+1)-hurried(quarters))*(local%quarter)/quarter - days*day
	var done, whole int64
	for i, weight := range shape {
		done += weight * min(max(second-int64(i)*hour, 0), hour)
		whole += weight * hour
	}
	return midnight(days) + (midnight(days+1)-midnight(days))*done/whole
}

// span is a stretch of time that has ended or, with forever, goes on.
type span struct {
	from, to int64
	before   energy // what the house went without in all earlier spans
}

const forever = math.MaxInt64

// spans are in order and do not overlap.
type spans []span

// set begins or ends a span now.
func (s *spans) set(now int64, active bool, used func(int64) energy) {
	last := len(*s) - 1
	switch running := last >= 0 && (*s)[last].to == forever; {
	case running && !active:
		(*s)[last].to = now
	case active && !running && used == nil:
		*s = append(*s, span{from: now, to: forever})
	case active && !running:
		*s = append(*s, span{now, forever, s.forgone(now, used)})
	}
}

// latest is the last span to begin before a moment, or an empty one.
func (s spans) latest(at int64) span {
	if i := sort.Search(len(s), func(i int) bool { return s[i].from >= at }); i > 0 {
		return s[i-1]
	}
	return span{}
}

func (s spans) forgone(at int64, used func(int64) energy) energy {
	last := s.latest(at)
	if last.to == 0 {
		return energy{}
	}
	return last.before.plus(used(min(at, last.to))).minus(used(last.from))
}

// registers is what the meter has counted by a moment.
func (m *Meter) registers(at int64) energy {
	return m.house.energy(at).minus(m.idle.forgone(at, m.house.energy))
}

// watts is the mean power drawn in the last minute, or 0 while the supply is off.
func (m *Meter) watts() int64 {
	if m.open {
		return 0
	}
	return (m.registers(m.now()).in - m.registers(m.now()-60).in) * 60
}

func (m *Meter) decivolts() int64 { return 2260 + m.house.draw(5, m.now()/60, 80) }
