package plcnb

// newer compares two 16-bit counters that wrap.
func newer(a, b uint32) bool { return int16(a-b) > 0 }

// numberWindow admits each 16-bit number after its first latest at most once,
// though an urgent broadcast may overtake up to 63 others.
type numberWindow struct {
	latest uint32
	missed uint64 // bit i stands for latest-i
}

func (w *numberWindow) admit(number uint32) bool {
	if newer(number, w.latest) {
		ahead := uint16(number - w.latest)
		w.latest, w.missed = number, w.missed<<ahead|(1<<ahead-2)
		return true
	}
	bit := uint64(1) << uint16(w.latest-number)
	admitted := w.missed&bit != 0
	w.missed &^= bit
	return admitted
}
