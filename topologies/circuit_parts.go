package topologies

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/circuit"
)

// circuitParts is what a circuit block puts at devices and sites. Devices are by index in the plan.
type circuitParts struct {
	disturbers map[int][]circuit.Disturber
	filtered   map[int]bool
	houses     map[string]*statedPart[circuit.House]
	sites      map[string]*statedPart[circuit.Junction]
	seen       map[int][]seenLink // by sender
}

type statedPart[T any] struct {
	value  T
	block  *block
	placed bool
}

type seenLink struct {
	to    int
	snrDB float64
}

func (c *circuitBlock) decodeParts() {
	c.parts = circuitParts{
		disturbers: map[int][]circuit.Disturber{}, filtered: map[int]bool{}, seen: map[int][]seenLink{},
		houses: map[string]*statedPart[circuit.House]{}, sites: map[string]*statedPart[circuit.Junction]{},
	}
	for _, device := range c.devicesIn("filters") {
		c.parts.filtered[device] = true
	}
	for _, b := range c.named("disturber", "name") {
		d := decodeDisturber(b, c.settings.Clock)
		b.require("at")
		for _, device := range b.devicesIn("at") {
			c.parts.disturbers[device] = append(c.parts.disturbers[device], d)
		}
	}
	for _, b := range c.children("house") {
		z := decodeImpedance(b)
		h := circuit.House{Stated: &z, Known: 1}
		b.number("known", &h.Known, 0, 1)
		statePart(b, c.parts.houses, h)
	}
	for _, b := range c.children("site") {
		j := circuit.Junction{Known: 1}
		b.require("noise_db")
		b.number("noise_db", &j.NoiseDB, -maxLevelDB, maxLevelDB)
		b.number("known", &j.Known, 0, 1)
		statePart(b, c.parts.sites, j)
	}
	if b := c.child("fitted"); b.present() {
		c.decodeFitted(b)
	}
}

func (b *block) devicesIn(attribute string) []int {
	var patterns []string
	if !b.list(attribute, &patterns) {
		return nil
	}
	return b.matchAll(attribute, &b.loader.devices, "device", patterns)
}

func statePart[T any](b *block, parts map[string]*statedPart[T], value T) {
	var name string
	if !b.require("at") || !b.text("at", &name) {
		return
	}
	if earlier := parts[name]; earlier != nil {
		b.errorf("at", "line %d already has a %s at %.200q.", earlier.block.place("").Start.Line, b.syntax.Type, name)
	}
	parts[name] = &statedPart[T]{value: value, block: b}
}

func decodeDisturber(b *block, clock time.Duration) circuit.Disturber {
	kind := "broadband"
	b.choice("kind", &kind, "inverter", "charger", "broadband")
	d := circuit.Disturber{Name: b.name(), DBuV: 100, SwitchingHz: map[string]float64{"inverter": 16e3, "charger": 45e3}[kind]}
	b.number("level_dbuv", &d.DBuV, 0, maxLevelDB)
	b.number("switching_hz", &d.SwitchingHz, 1000, mostHz)
	b.integer("phase", &d.Phase, 1, 3)
	timed := []bool{
		b.moment("start", &d.Start, 0, 0), b.duration("duration", &d.Length, time.Millisecond, maxDuration),
		b.duration("every", &d.Every, time.Millisecond, maxDuration),
	}
	var from, until time.Duration
	daily := []bool{b.timeOfDay("from", &from), b.timeOfDay("until", &until)}
	switch {
	case slices.Contains(daily, true) && slices.Contains(timed, true):
		b.errorf("from", "set from and until for every day, or start, duration and every; not both.")
	case slices.Contains(daily, true):
		b.require("from", "until")
		d.Schedule = circuit.Schedule{Start: (from-clock+day)%day - day, Length: (until - from + day) % day, Every: day}
	case d.Every > 0:
		b.require("duration")
	}
	return d
}

func (c *circuitBlock) decodeFitted(b *block) {
	fit := &circuit.Fit{}
	b.require("links", "seed")
	b.integer("links", &fit.Links, 1, math.MaxInt32)
	b.number("error_db", &fit.ErrorDB, 0, 1000)
	b.unsigned("seed", &fit.Seed, 0, math.MaxUint64)
	c.settings.Fit = fit
	rows, ok := b.value("measured")
	if !ok {
		return
	}
	const form = `measured takes a list of links, each as ["sender", "receiver", SNR in dB].`
	if !isList(rows.Type()) {
		b.errorf("measured", form)
		return
	}
	for _, row := range rows.AsValueSlice() {
		var cells []cty.Value
		if !row.IsNull() && isList(row.Type()) {
			cells = row.AsValueSlice()
		}
		var snrDB float64
		if len(cells) != 3 || slices.ContainsFunc(cells[:2], func(v cty.Value) bool { return v.IsNull() || v.Type() != cty.String }) {
			b.errorf("measured", form)
		} else if b.fraction("measured", cells[2], &snrDB, -1000, 1000) {
			// A what-if may have taken a device away.
			from, hasSender := b.loader.devices.byName[cells[0].AsString()]
			if to, hasReceiver := b.loader.devices.byName[cells[1].AsString()]; hasSender && hasReceiver {
				c.parts.seen[from] = append(c.parts.seen[from], seenLink{to, snrDB})
			}
		}
	}
}

// placeParts gives a segment those parts that are at its stations and junctions.
func (c *circuitBlock) placeParts(n *circuit.Network, s *site) {
	filtered, stationOf := map[string]bool{}, map[int]int{}
	for station, device := range s.segment.Stations {
		stationOf[device] = station
	}
	for station, device := range s.segment.Stations {
		at := n.Stations[station]
		filtered[at.Name] = c.parts.filtered[device] || s.loader.filtered[device]
		// A bridge's are on its lower side, if the block serves both.
		if d := s.device(station); station < s.segment.Masters || d.Downstream < 0 || s.loader.sites[d.Downstream].block.shape != s.block.shape {
			for _, d := range c.parts.disturbers[device] {
				d.Device, d.Junction, d.Phase, d.Filtered = at.Name, at.Junction, cmp.Or(d.Phase, at.Phase), filtered[at.Name]
				n.Disturbers = append(n.Disturbers, d)
			}
		}
		for _, link := range c.parts.seen[device] {
			if to, shared := stationOf[link.to]; shared {
				n.Seen = append(n.Seen, circuit.Seen{From: station, To: to, SNRdB: link.snrDB})
			}
		}
	}
	for i := range n.Houses {
		h := &n.Houses[i]
		h.Filtered = filtered[h.Meter]
		if part := c.parts.houses[h.Name]; part != nil {
			h.Stated, h.Known, part.placed = part.value.Stated, part.value.Known, true
		}
	}
	for i := range n.Junctions {
		if j, part := &n.Junctions[i], c.parts.sites[n.Junctions[i].Name]; part != nil {
			j.NoiseDB, j.Known, part.placed = part.value.NoiseDB, part.value.Known, true
		}
	}
}

// checkPlaced reports what is at none of the block's segments. serves tells whether it has a device.
func (c *circuitBlock) checkPlaced(serves func(device int) bool) {
	if c.index != uncounted || c.loader.incomplete {
		return // it may be meant for another instance
	}
	for _, b := range append(c.children("disturber", "name"), c.block) {
		attribute := map[bool]string{true: "filters", false: "at"}[b == c.block]
		if devices := b.devicesIn(attribute); len(devices) > 0 && !slices.ContainsFunc(devices, serves) {
			b.errorf(attribute, "%q is not on this circuit.", c.loader.plan.Devices[devices[0]].Name)
		}
	}
	warnOfUnplaced(c.children("house"), c.parts.houses, "meter")
	warnOfUnplaced(c.children("site"), c.parts.sites, "junction or bus")
}

func warnOfUnplaced[T any](blocks []*block, parts map[string]*statedPart[T], noun string) {
	for _, b := range blocks {
		if name := ""; b.text("at", &name) && !parts[name].placed {
			b.warnf("at", "this circuit has no %s named %.200q, so the block has no effect.", noun, name)
		}
	}
}

func (l *loader) checkFilters() {
	for _, device := range slices.Sorted(maps.Keys(l.filtered)) {
		if !l.incomplete && l.plan.Segments[l.plan.Devices[device].Upstream].Medium.Circuit == nil {
			l.deviceBlocks[device].warnf("filter", "filter has no effect, as the segment's medium is not a circuit.")
		}
	}
}
