package topologies

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func TestScenariosLoad(t *testing.T) {
	for name, devices := range map[string]int{
		"city": 101_020, "failover": 13, "plcnb": 385, "polling": 200, "ring": 10, "services": 11, "trle_chain": 8, "two_level": 8,
	} {
		topology, err := Load(filepath.Join("../tests/testdata/scenarios", name+".hcl"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := len(topology.Plan.Devices); got != devices || len(topology.Warnings) > 0 {
			t.Errorf("%s: %d devices, want %d; warnings: %v", name, got, devices, topology.Warnings)
		}
	}
}

func TestExamplesLoadWithoutWarnings(t *testing.T) {
	for _, example := range Examples() {
		topology, err := Parse([]byte(example.Source), example.Name, "examples", Options{})
		if err != nil {
			t.Error(err)
		} else if len(topology.Warnings) > 0 {
			t.Error(topology.Warnings)
		}
		if example.Source[:2] != "# " {
			t.Errorf("%s does not begin with a summary", example.Name)
		}
	}
}

func BenchmarkLoadMillionNodes(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Load("../tests/testdata/scenarios/city.hcl", Options{Vars: map[string]string{"districts": "200"}}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestManualsTopologiesLoad(t *testing.T) {
	manual, err := os.ReadFile("../docs/reference/topology.md")
	if err != nil {
		t.Fatal(err)
	}
	samples := regexp.MustCompile("(?s)```hcl(.*?)```").FindAllSubmatch(manual, -1)
	if len(samples) == 0 {
		t.Fatal("the manual has no samples")
	}
	for _, sample := range samples {
		if found := diagnose(string(sample[1]), nil); len(found) > 0 {
			t.Error(found)
		}
	}
}
