package trle

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// Protocol describes IEEE 802.15.4k with TRLE relaying. Link type 195 is IEEE 802.15.4 with its checksum.
var Protocol = &link.Protocol{Name: "trle", Configure: configure, Profile: profile, LinkType: 195, TrailerBytes: 2, Ends: shortAddresses}

const day = 24 * time.Hour

func profile(layer link.Layer) link.Profile {
	c := layer.(*Config)
	const slotsPerSuperframe = 16
	f := c.Figures()
	return link.Profile{
		Slaves: f.Devices, MoreSlaves: "beacon_order or lower bidirectional_slots", Repeaters: true,
		OnlyRepeatersRelay: true, Hops: MaxTier, Refusals: []string{"refused:", "it hears only repeaters", "the beacons of repeaters"},
		Formation: time.Hour, Timeout: 30 * time.Minute, Analyze: c.analyze,
		PayloadBytes: f.PayloadBytes, FrameTime: f.BeaconInterval / time.Duration(f.Superframes*slotsPerSuperframe),
	}
}

// shortAddresses folds the two of a data frame into one value.
func shortAddresses(frame []byte) (uint64, bool) {
	const at = 5
	if len(frame) < at+4 {
		return 0, false
	}
	return uint64(binary.LittleEndian.Uint16(frame[at:]) ^ binary.LittleEndian.Uint16(frame[at+2:])), true
}

func configure(b setting.Block) link.Layer {
	c := DefaultConfig()
	c.configureOrders(b)
	b.Read(
		setting.Number("prioritized_slots", &c.PrioritizedSlots, 1, 3, "`macNumPrioritizedDeviceSlot`, in each superframe"),
		setting.Number("coordinator_slots", &c.CoordinatorSlots, 1, 3, "`macNumCoordSlot`, in each superframe"),
		setting.Number("bidirectional_slots", &c.BidirectionalSlots, 1, 7, "`macNumBidirDeviceSlot`, for each device in a cycle: one primary, the rest supplementary"),
		setting.Number("max_frame_retries", &c.MaxFrameRetries, 0, 7, "`macMaxFrameRetries`, on each hop"),
		setting.Number("max_lost_beacons", &c.MaxLostBeacons, 1, 255, "In a row, before a device scans again. Raise it on lossy links"),
		setting.Text("acknowledgement", (*string)(&c.Acknowledgement), []string{string(LinkAcks), string(EndToEndAcks), string(GroupAcks)},
			"What confirms a frame, beyond each hop's link acknowledgement"),
		setting.Number("keep_alive", &c.KeepAlive, time.Second, 30*day, "Between a device's checks of its whole path").Otherwise("20 cycles, and at least 1 min"),
		setting.Number("drift_ppm", &c.DriftPPM, 0, 1000, "Each device's crystal is off by a fixed amount within this, either way"),
		setting.Flag("compensate_drift", &c.CompensateDrift, "With `false` a timestamp sets the clock and leaves its rate alone"),
		setting.Stations("without_trle", &c.WithoutTRLE, "Endpoints, or the PAN coordinator, that speak plain 802.15.4"),
	)
	for _, index := range c.WithoutTRLE {
		if station := b.Stations()[index]; station.Role == medium.Repeater {
			b.Errorf("without_trle", "%q is a repeater, which needs TRLE. Only endpoints and the PAN coordinator can do without.", station.Name)
		}
	}
	var kinds []string
	for _, kind := range managementTypes {
		kinds = append(kinds, string(kind))
	}
	for _, child := range b.Blocks("management", kinds...) {
		c.configureOperation(child)
	}
	return &c
}

func (c *Config) configureOrders(b setting.Block) {
	b.Read(
		setting.Number("beacon_order", &c.BeaconOrder, 0, 14, "A cycle lasts 15.36 ms × 2^order. At most 9 above `superframe_order`"),
		setting.Number("superframe_order", &c.SuperframeOrder, 0, 14, "A superframe of 16 slots lasts 15.36 ms × 2^order").Within("0 to `beacon_order`"),
	)
	c.MultiSuperframeOrder = c.BeaconOrder
	b.Has("multisuperframe_order")
	switch gap := c.BeaconOrder - c.SuperframeOrder; {
	case gap < 0:
		b.Errorf("superframe_order", "superframe_order, which is %d, must not exceed beacon_order, which is %d.", c.SuperframeOrder, c.BeaconOrder)
		*c = DefaultConfig() // later checks need a schedule
	case gap > MaxOrderGap:
		b.Errorf("beacon_order", "beacon_order may be at most %d above superframe_order, which is %d: a beacon bitmap has room for %d superframes.",
			MaxOrderGap, c.SuperframeOrder, 1<<MaxOrderGap)
		*c = DefaultConfig()
	default:
		b.Read(setting.Number("multisuperframe_order", &c.MultiSuperframeOrder, c.SuperframeOrder, c.BeaconOrder, "Advertised in beacons. It moves no slot").
			Otherwise("`beacon_order`").Within("Between the two"))
	}
	stated := b.Read(setting.Number("bit_rate", &c.BitsPerSecond, 1000, 2_000_000,
		"At least 2,000,000 / 2^`superframe_order`. Below order 3 the default is too slow for a slot; the least rate that fits is then used, with a warning"))
	switch least := LeastBitRate(c.SuperframeOrder); {
	case c.BitsPerSecond >= least:
	case stated:
		b.Errorf("bit_rate", "at superframe_order %d a slot is too short for a frame and its acknowledgement below %d bit/s. Raise bit_rate or superframe_order.",
			c.SuperframeOrder, least)
	default:
		b.Warnf("superframe_order", "at superframe_order %d a slot is too short for a frame and its acknowledgement at %d bit/s, so the radio runs at %d. "+
			"Set bit_rate to that, or raise superframe_order.", c.SuperframeOrder, c.BitsPerSecond, least)
		c.BitsPerSecond = least
	}
}

func (c *Config) configureOperation(b setting.Block) {
	op, attribute, named := readOperation(b)
	stations := b.Stations()
	if len(stations) == 0 || stations[0].Role != medium.Master {
		return
	}
	// A glob such as "*" means the devices.
	op.Devices = slices.DeleteFunc(slices.Clone(named), func(station int) bool { return stations[station].Role == medium.Master })
	switch {
	case len(named) > 0 && len(op.Devices) == 0:
		b.Errorf(attribute, "%q is the PAN coordinator, which is the other end of every management operation. Name a repeater or an endpoint.", stations[0].Name)
	case slices.Contains(c.WithoutTRLE, 0):
		b.Errorf("", "management needs a PAN coordinator with TRLE, and without_trle names %q.", stations[0].Name)
	}
	for _, station := range op.Devices {
		if op.Inward && slices.Contains(c.WithoutTRLE, station) {
			b.Errorf(attribute, "%q cannot issue a management request, since without_trle names it.", stations[station].Name)
		}
	}
	c.Management = append(c.Management, op)
}

// readOperation also returns the stations that a management block names, and the attribute that does.
func readOperation(b setting.Block) (op Operation, attribute string, named []int) {
	const longest = 3650 * day
	kind, name := b.Labels()
	op, attribute = Operation{Name: name, Type: ManagementType(kind), Grade: 1, Inward: b.Has("from")}, "to"
	if b.Has("to") == op.Inward {
		b.Errorf("", "a management block needs either to, for devices that the PAN coordinator asks, or from, for devices that ask it.")
	}
	if op.Inward {
		attribute = "from"
	}
	b.Read(
		setting.Stations("to", &named, "The devices that the PAN coordinator asks. One of `to` and `from` is required"),
		setting.Stations("from", &named, "The devices that ask the PAN coordinator"),
		setting.Number("at", &op.At, 0, longest, "The first request").Needed(),
		setting.Number("every", &op.Every, time.Second, longest, "Between requests. One that falls while its issuer is down is not made up").Otherwise("Once"),
		setting.Number("count", &op.Count, 1, 1_000_000_000, "The most requests").Otherwise("No limit"),
		setting.Number("grade", &op.Grade, 0, 2, "Of the request and the response"),
	)
	if op.Count > 1 && !b.Has("every") {
		b.Errorf("count", "a count above 1 needs every.")
	}
	if op.Type == PowerControl {
		b.Read(setting.Number("power_dbm", &op.PowerDBm, -32, 31, "The new transmit power, for `power_control` alone").Needed())
	}
	return op, attribute, named
}
