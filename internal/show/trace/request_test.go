package trace

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/topologies"
)

// All reads begin together, so that equal acknowledgements are under way to several meters.
const topology = `
variable "protocol" {}
variable "duration" {}
variable "meters" {}
variable "start" {}
simulation { duration = var.duration }
segment "mv" {}
segment "lv" { protocol = var.protocol }
access_point "ap" { segment = "mv" }
bridge "bridge" {
  upstream   = "mv"
  downstream = "lv"
}
node "meter" {
  count   = var.meters
  segment = "lv"
}
traffic "request" "reads" {
  to            = "meter-*"
  size          = 16
  response_size = 200
  start         = var.start
  timeout       = "20m"
}
`

func record(tb testing.TB, protocol string, duration time.Duration, meters int) []byte {
	tb.Helper()
	vars := map[string]string{"protocol": protocol, "duration": duration.String(), "start": (duration / 2).String(), "meters": strconv.Itoa(meters)}
	loaded, err := topologies.Parse([]byte(topology), "test.hcl", ".", topologies.Options{Vars: vars})
	if err != nil {
		tb.Fatal(err)
	}
	path := filepath.Join(tb.TempDir(), File)
	writer, err := Create(path, loaded.Plan)
	if err != nil {
		tb.Fatal(err)
	}
	if _, err = engine.Run(tb.Context(), loaded.Plan, engine.Options{OnShard: func(s *engine.Shard) { writer.Attach(s.Segment) }}); err != nil {
		tb.Fatal(err)
	}
	if err = writer.Close(); err != nil {
		tb.Fatal(err)
	}
	file, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return file
}

func TestARequestIsFollowedThroughEveryActorAndBack(t *testing.T) {
	const meters = 4
	for _, protocol := range []string{"rempli", "basic", "plcnb-interrogation", "plcnb-contention", "trle"} {
		t.Run(protocol, func(t *testing.T) {
			file := record(t, protocol, 12*time.Minute, meters)
			reader, _ := readAll(t, file, 0, 0)
			owners := map[string]int{}
			for n := range meters {
				label, err := reader.ParseRequest(fmt.Sprint("reads/meter-", n))
				if err != nil || label != (link.Label{Application: 1, Tag: uint64(n)}) {
					t.Fatal(label, err)
				}
				records := reader.Follow(reader.Records(0, math.MaxInt64), label, plan.Parts{})
				for r := range records {
					key := fmt.Sprintf("%d %d %d %x", r.At, r.Shard, r.From, r.Data)
					if other, taken := owners[key]; r.Frame && taken && other != n {
						t.Errorf("the frame %x at %v belongs to requests %d and %d", r.Data, r.At, other, n)
					}
					owners[key] = n
				}
				chart, err := reader.NewChart(records)
				if err != nil {
					t.Fatal(err)
				}
				checkWay(t, chart, fmt.Sprint("meter-", n))
			}
		})
	}
}

// checkWay wants the chart's lanes in order, and an unbroken chain of arrows there and back.
func checkWay(t *testing.T, chart *Chart, meter string) {
	t.Helper()
	want := []string{
		"ap/driver", "ap/rcim", "ap/qm", "ap/trm", "ap/nli", "ap/master", "mv/medium",
		"bridge/slave", "bridge/nli", "bridge/trm", "bridge/qm", "bridge/master", "lv/medium",
		meter + "/slave", meter + "/nli", meter + "/trm", meter + "/qm", meter + "/rcim", meter + "/driver",
	}
	var lanes []string
	for _, l := range chart.lanes {
		lanes = append(lanes, chart.header.path(l.owner, l.actor))
	}
	if !slices.Equal(lanes, want) {
		t.Fatalf("the lanes are %v", lanes)
	}
	arrows := chart.arrows
	ends := [2]lane{chart.lanes[0], chart.lanes[len(lanes)-1]}
	for way, from := range ends {
		reached := map[lane]bool{from: true}
		for ; !reached[ends[1-way]]; arrows = arrows[1:] {
			if len(arrows) == 0 {
				t.Fatalf("from %v the arrows reach only %v", from, reached)
			}
			if reached[arrows[0].from] {
				reached[arrows[0].to] = true
			}
		}
	}
}

func TestMermaidNamesStayText(t *testing.T) {
	if got := mermaidText("<b>a;\nb#1"); got != "#60;b#62;a#59;#10;b#35;1" {
		t.Errorf("got %s", got)
	}
}
