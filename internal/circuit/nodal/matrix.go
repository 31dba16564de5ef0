package nodal

// leakSiemens from every port to its neutral gives a part that floats a voltage.
const leakSiemens = 1e-9

// Port is one phase, from 0 to 2, of a junction, against the neutral there.
type Port struct{ Junction, Phase int }

// Matrix is a network's admittances at one frequency.
type Matrix struct {
	*Pattern
	diagonal []block // by place
	upper    []block // as Pattern.later
	// The weights of a line's admittance within a phase and between two.
	same, other complex128
}

// NewMatrix returns a network with nothing in it. Its lines have 1 or 3 phases.
func (p *Pattern) NewMatrix(phases int) *Matrix {
	m := &Matrix{Pattern: p, diagonal: make([]block, len(p.place)), upper: make([]block, len(p.later)), same: 1}
	if phases == 3 {
		// Four conductors that are alike and equally coupled, of which one is the neutral.
		m.same, m.other = 1.5, -0.5
	}
	for i := range m.diagonal {
		for phase := range 3 {
			m.diagonal[i][phase][phase] = leakSiemens
		}
	}
	return m
}

// AddShunt adds an admittance across a port.
func (m *Matrix) AddShunt(at Port, y complex128) {
	m.diagonal[m.place[at.Junction]][at.Phase][at.Phase] += y
}

// AddLine adds one of the pattern's edges: the two-port [own, -across; -across, own]
// of a loop of one phase and the neutral.
func (m *Matrix) AddLine(a, b int, own, across complex128) {
	first, second := min(m.place[a], m.place[b]), max(m.place[a], m.place[b])
	if first == second {
		m.couple(&m.diagonal[first], 2*(own-across))
		return
	}
	m.couple(&m.diagonal[first], own)
	m.couple(&m.diagonal[second], own)
	m.couple(&m.upper[m.entry(first, second)], -across)
}

func (m *Matrix) couple(b *block, y complex128) {
	for i := range b {
		for j := range b {
			if i == j {
				b[i][j] += m.same * y
			} else {
				b[i][j] += m.other * y
			}
		}
	}
}

// Factors is a factored Matrix: the diagonal holds the inverse of D, and the upper part Lᵀ.
type Factors Matrix

// Factor uses the matrix up. A passive network with losses needs no pivoting.
func (m *Matrix) Factor() *Factors {
	var scaled []block
	for place := range int32(len(m.diagonal)) {
		inverse := &m.diagonal[place]
		*inverse = inverse.inverse()
		row, blocks := m.row(place), m.upper[m.first[place]:m.first[place+1]]
		scaled = scaled[:0]
		for i := range blocks {
			scaled = append(scaled, inverse.times(&blocks[i]))
		}
		for i, later := range row {
			blocks[i].reduceBlock(&m.diagonal[later], &scaled[i])
			for j := i + 1; j < len(row); j++ {
				blocks[i].reduceBlock(&m.upper[m.entry(later, row[j])], &scaled[j])
			}
		}
		copy(blocks, scaled)
	}
	return (*Factors)(m)
}
