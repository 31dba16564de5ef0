package cim

import (
	"cmp"
	"math"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// end is a winding, however the file models it.
type end struct {
	terminal        *object
	baseKV, ratedKV float64
}

// addTransformer makes one transformer of a bank of tanks.
func (b *builder) addTransformer(o *object) error {
	if !o.inService() {
		b.net.Skip(outOfService, 1)
		return nil
	}
	t := grid.Transformer{ID: o.id, Name: o.name()}
	ends := append(b.plainEnds(o, &t), b.tankEnds(o, &t)...)
	if len(ends) == 0 {
		for _, terminal := range b.terminals(o) {
			ends = append(ends, end{terminal: terminal})
		}
	}
	// A single-phase rating beside a three-phase level would make a regulator look like two levels.
	allBased, allRated := true, true
	for i, e := range ends {
		if e.terminal == nil {
			return o.errorf("has an end without a terminal; export TransformerEnd.Terminal")
		}
		bus := b.bus(e.terminal)
		ends[i].baseKV = cmp.Or(e.baseKV, b.kv[bus])
		allBased, allRated = allBased && ends[i].baseKV > 0, allRated && e.ratedKV > 0
	}
	seen := map[int]bool{}
	for _, e := range ends {
		w := grid.Winding{Bus: b.bus(e.terminal), KV: cmp.Or(e.baseKV, e.ratedKV)}
		if allRated && !allBased {
			w.KV = e.ratedKV
		}
		if w.KV == 0 {
			return o.errorf("has an end without a voltage; export its ratedU or BaseVoltage, and the boundary or catalogue file if there is one")
		}
		if !connected(e.terminal) {
			w.Switches = []grid.Switch{{ID: e.terminal.id, Name: e.terminal.name(), Open: true}}
		}
		if !seen[w.Bus] {
			seen[w.Bus], t.Windings, b.kv[w.Bus] = true, append(t.Windings, w), cmp.Or(b.kv[w.Bus], w.KV)
		}
	}
	if len(t.Windings) < 2 {
		b.net.Skip("transformers without two ends", 1)
		return nil
	}
	b.net.Transformers = append(b.net.Transformers, t)
	return nil
}

func (b *builder) plainEnds(o *object, t *grid.Transformer) (ends []end) {
	parts := b.referring(o, "PowerTransformerEnd.PowerTransformer")
	if len(parts) == 0 {
		parts = b.referring(o, "TransformerWinding.PowerTransformer") // before CIM15
	}
	sortBy(parts, "TransformerEnd.endNumber")
	for i, part := range parts {
		e := end{
			terminal: part.ref("TransformerEnd.Terminal"),
			baseKV:   b.baseKV(part.ref("TransformerEnd.BaseVoltage", "ConductingEquipment.BaseVoltage")),
			ratedKV:  part.figure("PowerTransformerEnd.ratedU", "TransformerWinding.ratedU") * b.kvPerUnit,
		}
		if own := b.terminals(part); len(own) > 0 {
			e.terminal = own[0]
		}
		t.KVA = cmp.Or(t.KVA, part.figure("PowerTransformerEnd.ratedS", "TransformerWinding.ratedS")*b.kvaPerUnit)
		if i < 2 { // each end has its share of the impedance, at its own voltage
			t.UKPercent += percent(math.Hypot(part.number("PowerTransformerEnd.r"), part.number("PowerTransformerEnd.x")), e.ratedKV, t.KVA)
		}
		ends = append(ends, e)
	}
	if len(parts) > 0 {
		if mesh := b.referring(parts[0], "TransformerMeshImpedance.FromTransformerEnd"); len(mesh) > 0 {
			t.UKPercent = percent(math.Hypot(mesh[0].number("TransformerMeshImpedance.r"), mesh[0].number("TransformerMeshImpedance.x")), ends[0].ratedKV, t.KVA)
		}
	}
	return ends
}

func percent(ohms, kv, kva float64) float64 { return grid.Figure(ohms * kva / (10 * kv * kv)) }

// tankType is a tank's entry in the catalogue.
type tankType struct {
	ratedKV        map[float64]float64 // by the end's number
	kva, ukPercent float64
}

func (b *builder) tankTypeOf(info *object) tankType {
	if known, seen := b.tankTypes[info]; seen {
		return known
	}
	tank := tankType{ratedKV: map[float64]float64{}}
	for _, part := range b.referring(info, "TransformerEndInfo.TransformerTankInfo") {
		number, kv := part.number("TransformerEndInfo.endNumber"), part.figure("TransformerEndInfo.ratedU")*b.kvPerUnit
		if tank.ratedKV[number] = kv; number != 1 {
			continue
		}
		tank.kva = part.figure("TransformerEndInfo.ratedS") * b.kvaPerUnit
		if tests := b.referring(part, "ShortCircuitTest.EnergisedEnd"); len(tests) > 0 {
			tank.ukPercent = percent(tests[0].number("ShortCircuitTest.leakageImpedance"), kv, tank.kva)
		}
	}
	b.tankTypes[info] = tank
	return tank
}

func (b *builder) tankEnds(o *object, t *grid.Transformer) (ends []end) {
	for _, tank := range b.referring(o, "TransformerTank.PowerTransformer") {
		if !tank.inService() {
			continue
		}
		kind := b.tankTypeOf(cmp.Or(tank.ref("TransformerTank.TransformerTankInfo"), datasheet(tank)))
		t.KVA, t.UKPercent = t.KVA+kind.kva, cmp.Or(t.UKPercent, kind.ukPercent)
		parts := b.referring(tank, "TransformerTankEnd.TransformerTank")
		sortBy(parts, "TransformerEnd.endNumber")
		for _, part := range parts {
			t.Regulated = t.Regulated || len(b.referring(part, "RatioTapChanger.TransformerEnd")) > 0
			ends = append(ends, end{part.ref("TransformerEnd.Terminal"), b.baseKV(part.ref("TransformerEnd.BaseVoltage")), kind.ratedKV[part.number("TransformerEnd.endNumber")]})
		}
	}
	return ends
}
