package topologies

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/internal/plan"
)

var managementTypes = []string{
	string(trle.Hello), string(trle.Time), string(trle.Device), string(trle.Path), string(trle.PowerConfiguration), string(trle.PowerControl),
}

func decodeTRLE(b *block) trle.Config {
	c := trle.DefaultConfig()
	decodeOrders(b, &c)
	b.integer("prioritized_slots", &c.PrioritizedSlots, 1, 3)
	b.integer("coordinator_slots", &c.CoordinatorSlots, 1, 3)
	b.integer("bidirectional_slots", &c.BidirectionalSlots, 1, 7)
	b.integer("max_frame_retries", &c.MaxFrameRetries, 0, 7)
	b.integer("max_lost_beacons", &c.MaxLostBeacons, 1, 255)
	b.choice("acknowledgement", (*string)(&c.Acknowledgement), string(trle.LinkAcks), string(trle.EndToEndAcks), string(trle.GroupAcks))
	b.duration("keep_alive", &c.KeepAlive, time.Second, 30*day)
	b.number("drift_ppm", &c.DriftPPM, 0, 1000)
	b.flag("compensate_drift", &c.CompensateDrift)
	b.list("without_trle", new([]string))
	for _, child := range b.named("management", "type", "name") {
		if child.checkKind(managementTypes...) {
			decodeOperation(child)
		}
	}
	return c
}

func decodeOrders(b *block, c *trle.Config) {
	b.integer("beacon_order", &c.BeaconOrder, 0, 14)
	b.integer("superframe_order", &c.SuperframeOrder, 0, 14)
	c.MultiSuperframeOrder = c.BeaconOrder
	b.has("multisuperframe_order")
	switch gap := c.BeaconOrder - c.SuperframeOrder; {
	case gap < 0:
		b.errorf("superframe_order", "superframe_order, which is %d, must not exceed beacon_order, which is %d.", c.SuperframeOrder, c.BeaconOrder)
		*c = trle.DefaultConfig() // later checks need a schedule
	case gap > trle.MaxOrderGap:
		b.errorf("beacon_order", "beacon_order may be at most %d above superframe_order, which is %d: a beacon bitmap has room for %d superframes.",
			trle.MaxOrderGap, c.SuperframeOrder, 1<<trle.MaxOrderGap)
		*c = trle.DefaultConfig()
	default:
		b.integer("multisuperframe_order", &c.MultiSuperframeOrder, c.SuperframeOrder, c.BeaconOrder)
	}
	stated, least := b.integer("bit_rate", &c.BitsPerSecond, 1000, 2_000_000), trle.LeastBitRate(c.SuperframeOrder)
	switch {
	case c.BitsPerSecond >= least:
	case stated:
		b.errorf("bit_rate", "at superframe_order %d a slot is too short for a frame and its acknowledgement below %d bit/s. Raise bit_rate or superframe_order.",
			c.SuperframeOrder, least)
	default:
		b.warnf("superframe_order", "at superframe_order %d a slot is too short for a frame and its acknowledgement at %d bit/s, so the radio runs at %d. "+
			"Set bit_rate to that, or raise superframe_order.", c.SuperframeOrder, c.BitsPerSecond, least)
		c.BitsPerSecond = least
	}
}

// decodeOperation reads a management block, and returns the names in it unresolved.
func decodeOperation(b *block) (op trle.Operation, attribute string, names []string) {
	op = trle.Operation{Name: b.name(), Type: trle.ManagementType(b.kind()), Grade: 1, Inward: b.has("from")}
	attribute = "to"
	if b.has("to") == op.Inward {
		b.errorf("", "a management block needs either to, for devices that the PAN coordinator asks, or from, for devices that ask it.")
	}
	if op.Inward {
		attribute = "from"
	}
	b.list(attribute, &names)
	b.require("at")
	b.duration("at", &op.At, 0, maxDuration)
	b.duration("every", &op.Every, time.Second, maxDuration)
	if b.integer("count", &op.Count, 1, 1_000_000_000) && op.Count > 1 && !b.has("every") {
		b.errorf("count", "a count above 1 needs every.")
	}
	b.integer("grade", &op.Grade, 0, 2)
	if op.Type == trle.PowerControl {
		b.require("power_dbm")
		b.integer("power_dbm", &op.PowerDBm, -32, 31)
	}
	return op, attribute, names
}

// checkTRLE runs once the segment's stations and medium are known.
func checkTRLE(s *site) {
	c, b := s.segment.TRLE, s.settings
	var plain []string
	if b.list("without_trle", &plain) {
		c.WithoutTRLE = s.stations(b, "without_trle", plain...)
	}
	for _, station := range c.WithoutTRLE {
		if device := s.device(station); device.Kind == plan.Repeater {
			b.errorf("without_trle", "%q is a repeater, which needs TRLE. Only endpoints and the PAN coordinator can do without.", device.Name)
		}
	}
	for _, child := range b.children("management", "type", "name") {
		if slices.Contains(managementTypes, child.kind()) {
			checkOperation(s, child)
		}
	}
	if devices, room := len(s.segment.Stations)-s.segment.Masters, c.Figures().Devices; devices > room {
		b.warnf("", "segment %q has %d devices and bidirectional slots for %d, so the rest will be refused. Raise beacon_order or lower bidirectional_slots.",
			s.segment.Name, devices, room)
	}
}

func checkOperation(s *site, b *block) {
	c := s.segment.TRLE
	op, attribute, names := decodeOperation(b)
	matched := s.stations(b, attribute, names...)
	// A glob such as "*" means the devices.
	op.Devices = slices.DeleteFunc(slices.Clone(matched), func(station int) bool { return station < s.segment.Masters })
	switch {
	case s.segment.Masters == 0:
		return
	case len(matched) > 0 && len(op.Devices) == 0:
		b.errorf(attribute, "%q is the PAN coordinator, which is the other end of every management operation. Name a repeater or an endpoint.", s.device(0).Name)
	case slices.Contains(c.WithoutTRLE, 0):
		b.errorf("", "management needs a PAN coordinator with TRLE, and without_trle names %q.", s.device(0).Name)
	}
	for _, station := range op.Devices {
		if op.Inward && slices.Contains(c.WithoutTRLE, station) {
			b.errorf(attribute, "%q cannot issue a management request, since without_trle names it.", s.device(station).Name)
		}
	}
	c.Management = append(c.Management, op)
}
