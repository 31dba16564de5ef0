package geojson

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

// A tree whose lines are drawn in any order and direction, with ends that miss by less than the tolerance, is still that tree.
func TestASloppyDrawingGivesTheSameTree(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 1))
		near := func(node int) string { // on a parabola, so that no line passes a third node
			return fmt.Sprintf("[%g, %g]", 1000+100*float64(node)+0.6*random.Float64(), 100*float64(node*node)+0.6*random.Float64())
		}
		features := make([]string, 2+random.IntN(12))
		for i := range features {
			ends := []int{i + 1, random.IntN(i + 1)}
			first := random.IntN(2)
			features[i] = line(near(ends[first])+", "+near(ends[1-first]), `"length_m": 10`)
		}
		random.Shuffle(len(features), func(a, b int) { features[a], features[b] = features[b], features[a] })
		n, err := Format.Read(grid.Memory("g", []byte(layerOf("", features...))), unset)
		if err != nil {
			t.Fatal(err)
		}
		fed := make([]float64, len(n.Buses))
		fed[0] = 1
		n.SpreadKV(fed)
		if len(n.Buses) != len(features)+1 || strings.Contains(fmt.Sprint(fed), "0") || math.Abs(n.Summary().LineKM-0.01*float64(len(features))) > 1e-9 {
			t.Errorf("seed %d: %d lines give %s", seed, len(features), gridtest.Fed(n))
		}
	}
}

func TestACrowdedDrawingKeepsTheRules(t *testing.T) {
	attributes := []string{``, `"kv": 20`, `"kv": 0.4`, `"from": "a", "to": "b"`, `"from": "b", "to": null`, `"customers": 2`, `"type": "Substation"`, `"id": "a"`}
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 2))
		at := func() string {
			return fmt.Sprintf("%g, %g", 1000+0.7*float64(random.IntN(6)), 0.7*float64(random.IntN(6)))
		}
		features := make([]string, 10)
		for i := range features {
			if features[i] = point(at(), attributes[random.IntN(len(attributes))]); i%3 != 0 {
				features[i] = line("["+at()+"], ["+at()+"]", attributes[random.IntN(len(attributes))])
			}
		}
		gridtest.CheckRead(t, Format, grid.Memory("g", []byte(layerOf("", features...))))
	}
}
