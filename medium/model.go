package medium

// Model gives the packet error rate of every link of a segment.
type Model interface {
	// Row sets per[to] to the error rate from one station to each other, where
	// 1 is out of reach. len(per) is the number of stations; per[from] is ignored.
	Row(from int, per []float64)
}

// Perfect is the model in which everyone hears everyone without error.
type Perfect struct{}

// Row implements [Model].
func (Perfect) Row(_ int, per []float64) { clear(per) }

// Ring is the model in which stations within Reach places hear each other.
type Ring struct {
	Reach int
	PER   float64
	Open  bool // cut after the last station
}

// Row implements [Model].
func (r Ring) Row(from int, per []float64) {
	for to := range per {
		places := max(from-to, to-from)
		if !r.Open {
			places = min(places, len(per)-places)
		}
		per[to] = 1
		if places <= r.Reach {
			per[to] = r.PER
		}
	}
}

// Matrix is the model that lists every error rate: row = sender, column = receiver.
type Matrix [][]float64

// Row implements [Model].
func (m Matrix) Row(from int, per []float64) { copy(per, m[from]) }

// Link is one direction between two stations.
type Link struct {
	To  int
	PER float64
}

// Links is the model that lists, for each sender, the only stations that hear it.
type Links [][]Link

// Row implements [Model].
func (l Links) Row(from int, per []float64) {
	for to := range per {
		per[to] = 1
	}
	for _, link := range l[from] {
		per[link.To] = link.PER
	}
}
