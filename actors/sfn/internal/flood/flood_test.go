package flood

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/remplictl/rempli/medium"
)

// everyLevel is equation 4 with no short cut.
func everyLevel(matrix medium.Matrix, source, target, maxLevel int) (arrived []float64) {
	heard, sending := make([]float64, len(matrix)), make([]float64, len(matrix))
	heard[source], sending[source] = 1, 1
	for range maxLevel + 1 {
		first := make([]float64, len(matrix))
		for to := range matrix {
			miss := 1.0
			for from := range matrix {
				if from != to {
					miss *= 1 - sending[from]*(1-matrix[from][to])
				}
			}
			first[to] = (1 - heard[to]) * (1 - miss)
			heard[to] += first[to]
		}
		arrived, sending = append(arrived, heard[target]), first
		sending[target] = 0
	}
	return arrived
}

func TestShortCutsChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		matrix := make(medium.Matrix, 2+random.IntN(10))
		for from := range matrix {
			for range matrix {
				matrix[from] = append(matrix[from], min(float64(random.IntN(40))/16, 1))
			}
		}
		maxLevel := random.IntN(16)
		for i, got := range newNetwork(matrix, len(matrix), 1, maxLevel).levels(0) {
			want := best(everyLevel(matrix, 0, i+1, maxLevel), everyLevel(matrix, i+1, 0, maxLevel))
			if !(math.Abs(got.Slots-want.Slots) <= 1e-6*want.Slots) {
				t.Errorf("slave %d of %v takes %v slots, want %v", i+1, matrix, got.Slots, want.Slots)
			}
		}
	}
}
