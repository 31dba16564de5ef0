package cim

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// units are not stated in a file. CGMES has kV, MVA and km; most feeders have V, VA and m, and some kV with m.
type units struct {
	kvPerUnit, kvaPerUnit, kmPerUnit float64
	anyLength                        bool // above 0; an exporter that knows none may write 0 for all
}

// American voltages, which mean 60 Hz.
var sixtyHzKV = []float64{0.12, 0.208, 0.24, 0.48, 4.16, 12.47, 13.2, 13.8, 24.9, 34.5}

func (b *builder) settleUnits(lengthUnit string) {
	var voltages, lengths, ohmsPerUnit []float64
	feeder := false
	for _, o := range b.objects {
		if v := o.figure("BaseVoltage.nominalVoltage", "PowerTransformerEnd.ratedU", "TransformerEndInfo.ratedU", "EnergySource.nominalVoltage"); v > 0 {
			voltages = append(voltages, v)
		}
		if length := o.figure("Conductor.length"); length > 0 {
			lengths = append(lengths, length)
			if x := o.figure("ACLineSegment.x"); x > 0 {
				ohmsPerUnit = append(ohmsPerUnit, x/length)
			}
		}
		if x := o.figure("PerLengthSequenceImpedance.x", "PhaseImpedanceData.x"); x > 0 {
			ohmsPerUnit = append(ohmsPerUnit, x)
		}
		feeder = feeder || o.class == "Feeder" || o.class == "TransformerTank" || o.class == "ACLineSegmentPhase"
		b.net.MainsHz = cmp.Or(b.net.MainsHz, o.figure("BaseFrequency.frequency"))
	}
	if b.anyLength = len(lengths) > 0; len(lengths) > 2 && slices.Min(lengths) == 1 && slices.Max(lengths) == 1 {
		b.net.Notef("all %d lines have a Conductor.length of 1, which exporters write when they know only the ohms; export the lengths before you rely on a result", len(lengths))
	}
	const highestKV = 1200
	volts := len(voltages) > 0 && (slices.Max(voltages) > highestKV || !b.cgmes && slices.Min(voltages) >= 100)
	if b.kvPerUnit, b.kvaPerUnit = 1, 1000; volts {
		b.kvPerUnit, b.kvaPerUnit = 1e-3, 1e-3
	}
	if b.net.MainsHz == 0 && !b.cgmes && slices.ContainsFunc(voltages, func(v float64) bool {
		return slices.ContainsFunc(sixtyHzKV, func(kv float64) bool { return v*b.kvPerUnit > kv*0.999 && v*b.kvPerUnit < kv*1.001 })
	}) {
		b.net.MainsHz = 60
	}
	b.net.Unit = cmp.Or(lengthUnit, b.lengthUnit(volts, feeder, median(ohmsPerUnit), median(lengths)))
	b.net.UnitAssumed = b.net.UnitAssumed && lengthUnit == ""
	b.kmPerUnit = grid.KMPerUnit[b.net.Unit]
}

// lengthUnit trusts the reactances where no profile settles it, or where they contradict CGMES:
// every line has between 0.05 and 1 ohm a km, which is far from either bound below.
func (b *builder) lengthUnit(volts, feeder bool, ohmsPerUnit, length float64) string {
	inMetres := ohmsPerUnit > 0 && ohmsPerUnit < 0.002
	switch {
	case volts:
		return "m"
	case b.cgmes && !(inMetres && length > 10):
		return "km"
	}
	b.net.UnitAssumed = true
	if inMetres || ohmsPerUnit == 0 && (feeder || length > 20) {
		return "m"
	}
	return "km"
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
