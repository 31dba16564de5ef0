package topologies

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/plan"
)

// essence leaves out what only says where the plan came from.
func essence(t *Topology) plan.Plan {
	p := *t.Plan
	p.Name, p.Expectations = "", nil
	for _, e := range t.Plan.Expectations {
		p.Expectations = append(p.Expectations, plan.Expectation{Name: e.Name, Condition: strings.Join(strings.Fields(e.Condition), "")})
	}
	return p
}

func TestSavedTopologyGivesTheSamePlanAfterAMove(t *testing.T) {
	home := t.TempDir()
	for name, text := range map[string]string{"a.csv": "0,0.1\n0.2,0\n", "b.csv": "0,0.3\n0.4,0\n", "t.hcl": lines(`
variable "files" { type = list(string) }
variable "size" { default = 1 } # bytes
variable "note" {
  default = <<-EOT
    text
  EOT
}
simulation { seed = 3 }
segment "lv" {;count = 2;medium "matrix" { file = "${var.files[count.index]}.csv" };}
access_point "ap" {;count = 2;segment = "lv-${count.index}";}
node "m" {;count = 2;segment = "lv-${count.index}";}
traffic "send" "s" { size = var.size + length(var.note) }
expect "e" { condition = traffic.s.offered > var.size }`)} {
		if err := os.WriteFile(filepath.Join(home, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	original, err := Load(filepath.Join(home, "t.hcl"), Options{
		Vars: map[string]string{"files": `["b", "a"]`, "size": "9", "note": "\"${x}\"\n"}, Seed: new(uint64(1<<64 - 1)), Duration: new(90 * time.Second),
	})
	if err != nil {
		t.Fatal(err)
	}
	// The second round saves what was itself loaded from a saved file.
	for topology, round := original, 0; round < 2; round++ {
		saved, moved := t.TempDir(), filepath.Join(t.TempDir(), "moved")
		for _, err := range []error{topology.Save(filepath.Join(saved, "r.hcl"), Changes{}), os.Rename(saved, moved), os.RemoveAll(home)} {
			if err != nil {
				t.Fatal(err)
			}
		}
		if topology, err = Load(filepath.Join(moved, "r.hcl"), Options{}); err != nil {
			t.Fatal(err)
		}
		same(t, "plan", essence(topology), essence(original))
	}
}

func TestRenderedFaultsLoadAsTheyWere(t *testing.T) {
	original := mustParse(t, street+everyFault+`fault "crash" "slots" { target = "lv/*" }`, Options{})
	text := string(original.resolved(Changes{DropFaults: true, Faults: original.Plan.Faults}, ""))
	same(t, "faults", mustParse(t, text, Options{}).Plan.Faults, original.Plan.Faults)
}

func TestDefaultStartSurvivesAChangeOfDuration(t *testing.T) {
	original := mustParse(t, street+`traffic "send" "s" {}`, Options{Duration: new(time.Duration(0))})
	original.Plan.Duration = 3 * time.Minute
	same(t, "plan", essence(mustParse(t, string(original.resolved(Changes{}, "")), Options{})), essence(original))
}

func TestTrafficCanBeReplaced(t *testing.T) {
	text := mustParse(t, street+`traffic "send" "old" {}`, Options{}).resolved(Changes{DropTraffic: true, Append: `traffic "status" "new" {}`}, "")
	if traffic := mustParse(t, string(text), Options{}).Plan.Traffic; len(traffic) != 1 || traffic[0].Name != "new" {
		t.Errorf("got %+v", traffic)
	}
}

// FuzzParse checks that any text is refused with a message, or loads and resolves to the same plan.
func FuzzParse(f *testing.F) {
	f.Add(street + everyFault)
	for source := range mistakes {
		f.Add(street + lines(source))
	}
	for _, example := range Examples() {
		if example.Name == DefaultExample {
			f.Add(example.Source)
		}
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(source, "file") {
			t.Skip("it could name any file on this machine")
		}
		topology, err := Parse([]byte(source), "t.hcl", folder, Options{})
		if err != nil {
			if err.Error() == "" {
				t.Fatal("refused without a message")
			}
			return
		}
		text := topology.resolved(Changes{}, "")
		again, err := Parse(text, "t.hcl", folder, Options{})
		if err != nil || !reflect.DeepEqual(essence(again), essence(topology)) {
			t.Fatalf("the resolved topology differs (%v):\n%s", err, text)
		}
	})
}

func TestSavingKeepsTheInputsOfATopologySavedBefore(t *testing.T) {
	home, saved := t.TempDir(), t.TempDir()
	customers := map[string]int{"a.hcl": 1, "b.hcl": 2, "c.hcl": 1}
	for name, count := range customers {
		if err := os.WriteFile(filepath.Join(home, "g.csv"), fmt.Appendf(nil, "from,to,length_m,customers\nsub,a,10,%d\n", count), 0o666); err != nil {
			t.Fatal(err)
		}
		topology, err := Parse([]byte("grid \"g\" {\nfile = \"g.csv\"\nsource = \"sub\"\nmeters = \"load\"\n}"), name, home, Options{})
		if err == nil {
			err = topology.Save(filepath.Join(saved, name), Changes{})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for name, count := range customers {
		topology, err := Load(filepath.Join(saved, name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		same(t, "meters of "+name, topology.Plan.Counts().Nodes, count)
	}
	copies, _ := os.ReadDir(filepath.Join(saved, InputsFolder))
	same(t, "copies", len(copies), 2)
}
