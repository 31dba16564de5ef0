package nodal

import "slices"

// Voltages holds what a current of 1 A into one port makes at others: a column
// of the impedance matrix. It can be used again, with any Factors of its Pattern.
type Voltages struct {
	*Pattern
	wanted   []uint8 // by place, a bit for each phase
	voltages []vector
	currents []vector // zero between solutions
	path     []int32  // the places with a current, from the source's towards the root
	way      []int32  // scratch
}

// NewVoltages prepares to find the voltages at the given ports.
func (p *Pattern) NewVoltages(wanted []Port) *Voltages {
	n := len(p.place)
	v := &Voltages{Pattern: p, wanted: make([]uint8, n), voltages: make([]vector, n), currents: make([]vector, n)}
	for _, port := range wanted {
		v.wanted[p.place[port.Junction]] |= 1 << port.Phase
	}
	for place := range int32(n) {
		if parent := p.parent(place); parent >= 0 && v.wanted[place] != 0 {
			v.wanted[parent] = 0b111
		}
	}
	return v
}

// At is the voltage at a port that the last solution covered.
func (v *Voltages) At(port Port) complex128 { return v.voltages[v.place[port.Junction]][port.Phase] }

// Solve finds the voltages at all wanted ports.
func (f *Factors) Solve(source Port, v *Voltages) { f.solveFrom(0, source, v) }

// Spread finds them at the wanted ports whose place is not before the source's.
// The others follow from symmetry.
func (f *Factors) Spread(source Port, v *Voltages) { f.solveFrom(f.place[source.Junction], source, v) }

func (f *Factors) solveFrom(lowest int32, source Port, v *Voltages) {
	f.inject(source, v)
	onPath := len(v.path) - 1
	for place := int32(len(f.place)) - 1; place >= lowest; place-- {
		phases, i := v.wanted[place], f.first[place]
		if onPath >= 0 && v.path[onPath] == place {
			onPath--
		} else if f.first[place+1] == i+1 {
			// Nearly all the time goes here: a branch of a tree, with no source in it.
			f.upper[i].follow(&v.voltages[f.later[i]], phases, &v.voltages[place])
			continue
		}
		if phases != 0 {
			f.substitute(place, v)
		}
	}
	v.withdraw()
}

// Between is the voltage at one port, found along the two ports' paths alone.
func (f *Factors) Between(source, at Port, v *Voltages) complex128 {
	f.inject(source, v)
	v.way = v.way[:0]
	for place := f.place[at.Junction]; place >= 0; place = f.parent(place) {
		v.way = append(v.way, place)
	}
	for _, place := range slices.Backward(v.way) {
		f.substitute(place, v)
	}
	v.withdraw()
	return v.At(at)
}

// inject is the forward substitution, which touches only the path to the root.
func (f *Factors) inject(source Port, v *Voltages) {
	v.currents[f.place[source.Junction]][source.Phase] = 1
	for place := f.place[source.Junction]; place >= 0; place = f.parent(place) {
		current := &v.currents[place]
		// With one later neighbour, which is the parent, nothing has been carried past this place.
		if len(f.row(place)) == 1 && current.negligible() {
			*current = vector{}
			return
		}
		for i := f.first[place]; i < f.first[place+1]; i++ {
			f.upper[i].reduce(&v.currents[f.later[i]], current)
		}
		*current, v.path = f.diagonal[place].apply(current), append(v.path, place)
	}
}

func (v *Voltages) withdraw() {
	for _, place := range v.path {
		v.currents[place] = vector{}
	}
	v.path = v.path[:0]
}

func (f *Factors) substitute(place int32, v *Voltages) {
	voltage := v.currents[place]
	for i := f.first[place]; i < f.first[place+1]; i++ {
		b, known := &f.upper[i], &v.voltages[f.later[i]]
		voltage[0] -= dot(&b[0], known)
		voltage[1] -= dot(&b[1], known)
		voltage[2] -= dot(&b[2], known)
	}
	v.voltages[place] = voltage
}
