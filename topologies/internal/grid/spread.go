package grid

// SpreadKV gives each bus whose entry in kv is 0 the voltage of the nearest that lines join it to.
// It serves formats that state voltages only here and there.
func (n *Network) SpreadKV(kv []float64) {
	next := make([][]int, len(n.Buses))
	for _, line := range n.Lines {
		next[line.A], next[line.B] = append(next[line.A], line.B), append(next[line.B], line.A)
	}
	var queue []int
	for bus := range kv {
		if kv[bus] > 0 {
			queue = append(queue, bus)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, bus := range next[queue[0]] {
			if kv[bus] == 0 {
				kv[bus], queue = kv[queue[0]], append(queue, bus)
			}
		}
	}
}

// Figure is a value that a file need not give, or 0 if it is none that a grid could have.
func Figure(value float64) float64 {
	if value > 1e-12 && value < 1e12 {
		return value
	}
	return 0
}

// PhasesOf reads the letters A, B and C in either case, and passes over the rest, as in "BCN" or "an".
func PhasesOf(letters string) (phases Phases) {
	for _, letter := range []byte(letters) {
		if index := (letter | 0x20) - 'a'; index < 3 {
			phases |= L1 << index
		}
	}
	return phases
}

// The voltages that are assumed, with a note, where a file gives none.
const (
	UsualLowKV    = 0.4
	UsualMediumKV = 20.0
)
