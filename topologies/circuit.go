package topologies

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

const (
	leastHz, mostHz = 3e3, 30e6
	maxOhm          = 1e9
	maxLevelDB      = 200
)

// circuitBlock is a medium "circuit", or the circuit block of a grid, which serves all of the grid's segments.
type circuitBlock struct {
	*block
	settings     circuit.Settings
	cables       map[string]circuit.Cable // the catalogue, and those that the block describes
	described    map[string]bool
	defaultCable string
	parts        circuitParts
}

// decodeCircuitBlock reads all that does not depend on the wiring. owner is the grid or segment.
func decodeCircuitBlock(b, owner *block) *circuitBlock {
	c := &circuitBlock{block: b, settings: circuit.DefaultSettings(), cables: circuit.Catalogue(), described: map[string]bool{}}
	s := &c.settings
	s.Block, s.Clock = blockTitle(owner.syntax.Type, owner.name()), b.loader.plan.Calendar.TimeOfDay(0)
	band, class := s.Band, string(s.Class)
	hasBand := b.choice("band", (*string)(&band), string(circuit.CenelecA), string(circuit.FCC))
	if b.number("frequency_hz", &s.FrequencyHz, leastHz, mostHz) {
		if band = circuit.BandOf(s.FrequencyHz); hasBand {
			b.errorf("frequency_hz", "set band or frequency_hz, not both.")
		}
	}
	s.SetBand(band)
	if b.integer("phases", &s.Phases, 1, 3) && s.Phases == 2 {
		b.errorf("phases", "phases must be 1 or 3, not 2.")
	}
	b.choice("houses", &class, string(circuit.Light), string(circuit.Medium), string(circuit.Heavy), string(circuit.NoHouses))
	s.Class, s.ClassVariable = circuit.Class(class), b.soleVariable("houses")
	b.number("house_scale", &s.HouseScale, 0.001, 1000)
	b.number("mains_hz", &s.MainsHz, 10, 1000)
	decodeModem(b.child("modem"), &s.Modem)
	decodeCircuitNoise(b.child("noise"), &s.Noise)
	for _, child := range b.named("cable", "name") {
		c.cables[child.name()], c.described[child.name()] = decodeCableConstants(child), true
	}
	b.choice("default_cable", &c.defaultCable, c.cableNames()...)
	c.decodeParts()
	return c
}

func blockTitle(blockType, name string) string { return fmt.Sprintf("%s %q", blockType, name) }

func (c *circuitBlock) cableNames() []string { return slices.Sorted(maps.Keys(c.cables)) }

// soleVariable is the variable whose value an attribute takes as it is, or "".
func (b *block) soleVariable(name string) string {
	if syntax := b.attribute(name); syntax != nil {
		if used := syntax.Expr.Variables(); len(used) == 1 && used[0].RootName() == "var" && used[0].SourceRange() == syntax.Expr.Range() {
			return referenceName(used[0])
		}
	}
	return ""
}

// scaled is number for an attribute whose unit is that many of the SI one.
func (b *block) scaled(name string, into *float64, unit, least, most float64) {
	if value := 0.0; b.number(name, &value, least, most) {
		*into = value * unit
	}
}

func decodeModem(b *block, m *circuit.Modem) {
	b.number("tx_dbuv", &m.TxDBuV, 0, maxLevelDB)
	b.number("tx_ohm", &m.Tx.R, 0, maxOhm)
	b.scaled("tx_uh", &m.Tx.L, 1e-6, 0, 1e6)
	b.number("rx_ohm", &m.RxOhm, 0.001, maxOhm)
	if threshold := 0.0; b.number("threshold_db", &threshold, -40, 80) {
		m.ThresholdDB = &threshold
	}
}

func decodeCircuitNoise(b *block, n *circuit.Noise) {
	b.number("level_dbuv", &n.DBuV, -100, maxLevelDB)
	b.number("spread_db", &n.SpreadDB, 0, 30)
	b.number("burst_db", &n.BurstDB, 0, 60)
	b.number("burst_share", &n.BurstShare, 0, 1)
	var receiver string
	b.choice("receiver", &receiver, "weighing", "blind")
	n.Blind = receiver == "blind"
	b.number("daily_db", &n.DailyDB, 0, 100)
	b.timeOfDay("worst_at", &n.WorstAt)
}

func (b *block) timeOfDay(name string, into *time.Duration) bool {
	var text string
	if !b.text(name, &text) {
		return false
	}
	at, ok := circuit.ParseTimeOfDay(text)
	if !ok {
		b.errorf(name, `%s must be a time of day, such as "19:00", not %.60q.`, name, text)
		return false
	}
	*into = at
	return true
}

func decodeCableConstants(b *block) (c circuit.Cable) {
	b.require("r_ohm_per_km", "l_uh_per_km", "c_nf_per_km")
	b.scaled("r_ohm_per_km", &c.R, 1e-3, 0, 1e6)
	b.scaled("l_uh_per_km", &c.L, 1e-9, 0.001, 1e6)
	b.scaled("c_nf_per_km", &c.C, 1e-12, 0.001, 1e6)
	b.number("tan_delta", &c.TanDelta, 0, 1)
	if hz := 0.0; b.number("r_at_hz", &hz, leastHz, mostHz) {
		c = c.WithSkinEffect(hz)
	}
	return c
}

// decodeImpedance reads r_ohm, l_uh and c_uf, which are in series.
func decodeImpedance(b *block) (z circuit.Impedance) {
	if given := []bool{b.has("r_ohm"), b.has("l_uh"), b.has("c_uf")}; !slices.Contains(given, true) {
		b.errorf("", "a %s needs at least one of r_ohm, l_uh and c_uf.", b.syntax.Type)
	}
	b.number("r_ohm", &z.R, 0, maxOhm)
	b.scaled("l_uh", &z.L, 1e-6, 0, 1e9)
	b.scaled("c_uf", &z.C, 1e-6, 1e-9, 1e9)
	return z
}

// complete seats a segment's stations at their junctions of n, and adds the houses and all that the block puts at them.
func (c *circuitBlock) complete(n *circuit.Network, s *site, junctions []int, extraHouses func(n *circuit.Network, deal func() int)) {
	n.Masters = s.segment.Masters
	dealt := 0
	deal := func() int {
		dealt++
		return (dealt-1)%n.Phases + 1
	}
	for station, junction := range junctions {
		d := s.device(station)
		phase := min(d.Phase, n.Phases)
		if phase == 0 && (d.Kind == plan.Node || n.Phases == 1) {
			phase = deal()
		}
		n.Stations = append(n.Stations, circuit.Station{Name: d.Name, Junction: junction, Phase: phase})
		if d.Kind == plan.Node && !n.MediumVoltage {
			n.Houses = append(n.Houses, circuit.House{Name: d.Name, Meter: d.Name, Junction: junction, Phase: phase})
		}
	}
	if extraHouses != nil {
		extraHouses(n, deal)
	}
	c.placeParts(n, s)
	c.modulate(n, s)
	if len(junctions) > circuit.MaxStations {
		c.errorf("", "segment %q has %d stations, and the limit for a circuit is %d. Split it with bridges.", s.segment.Name, len(junctions), circuit.MaxStations)
	} else if err := n.Check(); err != nil {
		c.errorf("", "segment %q: %v.", s.segment.Name, err)
	}
}

// modulate takes the usual frame from the segment's link layer, and its band if it has one.
func (c *circuitBlock) modulate(n *circuit.Network, s *site) {
	const bytes, farFetchedDB = 64, 30
	layer := s.segment.Layer()
	if layer == nil {
		return
	}
	usual := medium.Signal{Bytes: bytes, AirTime: time.Duration(8 * bytes / layer.BitRate() * float64(time.Second))}
	if described, ok := layer.(interface{ Signal() medium.Signal }); ok {
		usual = described.Signal()
	}
	switch band := circuit.Band(usual.Band); {
	case band == "" || band == n.Band:
	case band != circuit.CenelecA && band != circuit.FCC || c.has("band") || c.has("frequency_hz"):
		c.errorf("band", "the circuit is solved for %s, and protocol %q is set to %s. Leave band and frequency_hz out here, and it follows the protocol.",
			n.Band, s.segment.Protocol, band)
	default:
		stated := n.Noise.DBuV
		if n.SetBand(band); c.child("noise").has("level_dbuv") {
			n.Noise.DBuV = stated
		}
	}
	if n.Usual = n.Signal(usual, layer.BitRate()); n.Usual.ThresholdDB > farFetchedDB && n.Modem.ThresholdDB == nil {
		c.warnf("", "protocol %q sends %.0f kbit/s, which in %s needs an SNR of %.0f dB, so few links will work. Lower its bit rate, as by a longer slot.",
			s.segment.Protocol, layer.BitRate()/1000, strings.ToUpper(string(n.Band)), n.Usual.ThresholdDB)
	}
}
