package topologies

import (
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

var deviceKinds = []string{string(plan.AccessPoint), string(plan.Bridge), string(plan.Node), string(plan.Repeater)}

func (l *loader) decodeDevice(b *block) {
	d := plan.Device{Name: b.instanceName(), Kind: plan.DeviceKind(b.syntax.Type), Upstream: plan.None, Downstream: plan.None}
	segment := func() int {
		if hasBus, hasGrid := b.has("bus"), b.has("grid"); hasBus || hasGrid {
			return l.placeAtBus(b, &d)
		}
		return l.segmentOf(b, "segment")
	}
	switch d.Kind {
	case plan.AccessPoint:
		d.Downstream = segment()
	case plan.Bridge:
		d.Upstream, d.Downstream = l.segmentOf(b, "upstream"), l.segmentOf(b, "downstream")
	default:
		d.Upstream = segment()
	}
	l.decodeAt(b, &d)
	b.integer("phase", &d.Phase, 1, 3)
	if filter := false; d.Kind == plan.Node && b.flag("filter", &filter) && filter && d.Upstream != plan.None {
		l.filtered[len(l.plan.Devices)] = true
	}
	b.identifier("serial", &d.Serial)
	if d.Kind == plan.Node || d.Kind == plan.Bridge {
		b.identifier("address", &d.Address)
	}
	if d.Kind == plan.AccessPoint || d.Kind == plan.Bridge {
		b.value("channels") // read when the segment's masters are known
	}
	if d.Kind != plan.Repeater {
		b.listenAddress("expose", &d.Expose)
	}
	if b.index != noInstance {
		l.addDevice(b, d)
	}
}

func (b *block) identifier(name string, into *uint32) {
	var n uint64
	if b.unsigned(name, &n, 1, uint64(link.Broadcast-1)) {
		*into = uint32(n)
	}
}

// segmentOf resolves a reference to one segment. Where there is only one, it need not be named.
func (l *loader) segmentOf(b *block, attribute string) int {
	var name string
	switch {
	case b.text(attribute, &name):
		if index, ok := l.segments.byName[name]; ok {
			return index
		}
		if aliased := l.segments.aliases[name]; len(aliased) == 1 {
			return aliased[0]
		}
		if !l.leftOut(name) {
			b.errorf(attribute, "there is no segment named %.200q.%s", name, hint{name, l.segments.names})
		}
	case attribute == "segment" && len(l.plan.Segments) == 1 && !b.has(attribute):
		return 0
	case len(l.plan.Segments) > 0:
		b.require(attribute)
	case !l.incomplete:
		b.errorf("", `the topology has no segment for this device. Add one: segment "lv" {}`)
	}
	l.incomplete = l.incomplete || b.index != noInstance
	return plan.None
}

// addDevice leaves a serial or address of 0 to be chosen later.
func (l *loader) addDevice(b *block, d plan.Device) {
	b.checkName(d.Name)
	if earlier, duplicate := l.devices.addDevice(&d); duplicate {
		b.errorf("", "duplicate name: line %d already makes a device named %q.", l.deviceBlocks[earlier].place("").Start.Line, d.Name)
	}
	if len(l.plan.Devices) == maxDevices {
		b.errorf("", "this makes more than the limit of %d devices.", maxDevices)
		l.overfull = true
	}
	for _, segment := range [...]int{d.Upstream, d.Downstream} {
		if segment == plan.None {
			continue
		}
		if l.sites[segment].seated++; l.sites[segment].seated == maxStations+1 {
			b.errorf("count", "this gives segment %q more than the limit of %d stations. Split it with bridges.", l.plan.Segments[segment].Name, maxStations)
			l.overfull = true
		}
	}
	l.plan.Devices, l.deviceBlocks = append(l.plan.Devices, d), append(l.deviceBlocks, b)
}

// numberDevices gives a device without a serial its place in the file, counted
// from 1, and one without an address its serial, or else a number that is free.
func (l *loader) numberDevices() {
	devices := l.plan.Devices
	serials := l.stated("serial", func(d *plan.Device) uint32 { return d.Serial })
	addresses := l.stated("address", func(d *plan.Device) uint32 { return d.Address })
	spare := uint32(len(devices))
	choose := func(preferred uint32, stated map[uint32]int) uint32 {
		if _, taken := stated[preferred]; !taken {
			return preferred
		}
		for {
			spare++
			_, isSerial := serials[spare]
			if _, isAddress := addresses[spare]; !isSerial && !isAddress {
				return spare
			}
		}
	}
	for i := range devices {
		d := &devices[i]
		if d.Serial == 0 {
			d.Serial = choose(uint32(i+1), serials)
		}
		if d.Address == 0 && (d.Kind == plan.Node || d.Kind == plan.Bridge) {
			d.Address = choose(d.Serial, addresses)
		}
	}
}

// stated maps the numbers that the file gives to their devices, and reports duplicates.
func (l *loader) stated(attribute string, of func(*plan.Device) uint32) map[uint32]int {
	owners := map[uint32]int{}
	for i := range l.plan.Devices {
		n := of(&l.plan.Devices[i])
		if earlier, taken := owners[n]; taken {
			l.deviceBlocks[i].errorf(attribute, "duplicate %s %d: %q has it, and so does %q on line %d.",
				attribute, n, l.plan.Devices[i].Name, l.plan.Devices[earlier].Name, l.deviceBlocks[earlier].place(attribute).Start.Line)
		} else if n != 0 {
			owners[n] = i
		}
	}
	return owners
}
