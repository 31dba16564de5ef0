package engine_test

import (
	"testing"

	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/topologies"
)

// BenchmarkExplain explains a district of 50 bridges and 5,000 meters.
func BenchmarkExplain(b *testing.B) {
	topology, err := topologies.Load("../../../tests/testdata/scenarios/city.hcl", topologies.Options{Vars: map[string]string{"districts": "1"}})
	if err != nil {
		b.Fatal(err)
	}
	layout := engine.NewLayout(topology.Plan)
	reports, err := layout.RunIslands(b.Context(), engine.NewCores(1), layout.LargestFirst(), engine.Options{})
	if err != nil {
		b.Fatal(err)
	}
	r := layout.Merge(reports)
	b.ReportAllocs()
	for b.Loop() {
		layout.Explain(r, reports)
	}
}
