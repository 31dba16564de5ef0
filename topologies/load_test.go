package topologies

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// street has the devices ap, m-0, m-1 and m-2, in that order.
const street = `segment "lv" {}
access_point "ap" {}
node "m" { count = 3 }
`

func mustParse(t *testing.T, source string, options Options) *Topology {
	t.Helper()
	topology, err := Parse([]byte(source), "t.hcl", t.TempDir(), options)
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestMastersComeFirstThenFileOrder(t *testing.T) {
	p := mustParse(t, `
node "a" { segment = "lv" }
bridge "b" {
  upstream   = "mv"
  downstream = "lv"
}
node "c" { segment = "mv" }
access_point "ap" { segment = "mv" }
segment "mv" {}
segment "lv" {}
`, Options{}).Plan
	same(t, "mv", p.Segments[0].Stations, []int{3, 1, 2})
	same(t, "lv", p.Segments[1].Stations, []int{1, 0})
}

func TestChosenNumbersAvoidStatedOnes(t *testing.T) {
	p := mustParse(t, street+`
node "x" { serial = 2 }
node "y" { address = 3 }
node "z" { serial = 7 }
`, Options{}).Plan
	var got [][2]uint32
	for _, d := range p.Devices {
		got = append(got, [2]uint32{d.Serial, d.Address})
	}
	same(t, "serial and address", got, [][2]uint32{{1, 0}, {8, 8}, {3, 9}, {4, 4}, {2, 2}, {6, 3}, {7, 7}})
}

func TestChannelsAreShared(t *testing.T) {
	for _, c := range []struct {
		first, second string
		want          [][]int
	}{
		{"null", "null", [][]int{{0, 2, 4}, {1, 3}}},
		{"1", "null", [][]int{{0}, {1, 2, 3, 4}}},
		{"null", "[0, 4]", [][]int{{1, 2, 3}, {0, 4}}},
		{"[3]", "2", [][]int{{3}, {0, 1}}},
	} {
		p := mustParse(t, fmt.Sprintf(`segment "lv" {
  rempli { interleave = 5 }
}
access_point "a" { channels = %s }
access_point "b" { channels = %s }`, c.first, c.second), Options{}).Plan
		same(t, c.first+" and "+c.second, [][]int{p.Devices[0].Channels, p.Devices[1].Channels}, c.want)
	}
}

func TestVariablesLocalsAndFunctions(t *testing.T) {
	p := mustParse(t, street+`
variable "n" { default = 1 }
variable "label" { default = "x" }
variable "on" { default = false }
variable "sizes" { type = list(number) }
locals {
  total = local.part * 2
  part  = sum(var.sizes) + length(var.label)
}
traffic "send" "s" {
  size  = var.on ? local.total : 0
  to    = [for i in range(var.n) : format("m-%d", i)]
  every = "${index(["a", "b"], lower("B"))}d12h"
}`, Options{Vars: map[string]string{"n": "2", "label": "007", "on": "true", "sizes": "[1, 2]"}}).Plan
	same(t, "size", p.Traffic[0].Size, 12)
	same(t, "to", p.Traffic[0].To, []int{1, 2})
	same(t, "every", p.Traffic[0].Every, 36*time.Hour)
}

func TestTrafficDefaults(t *testing.T) {
	p := mustParse(t, street+`
traffic "request" "plain" {}
traffic "alarm" "repeated" {
  from  = ["m-2", "*"]
  count = 2
}
traffic "status" "off" { count = 0 }
`, Options{}).Plan
	const start, timeout = 2 * time.Minute, 5 * time.Minute
	same(t, "traffic", p.Traffic, []plan.Traffic{
		{Name: "plain", Kind: plan.Request, To: []int{1, 2, 3}, Size: 16, ResponseSize: 64, Priority: link.Normal, Start: start, Timeout: timeout},
		{Name: "repeated", Kind: plan.Alarm, From: []int{3, 1, 2}, Size: 16, Priority: link.Emergency, Start: start, Every: time.Minute, Count: 2, Timeout: timeout},
		{Name: "off", Kind: plan.Status, Priority: link.Normal, Start: start, Count: 1, Timeout: timeout},
	})
}

const everyFault = `
fault "crash" "parts" {
  target = ["m-[01]/?m", "ap"]
  at     = "1m"
  every  = "90s"
  count  = 3
}
fault "power_off" "random" {
  target = "m-2"
  mtbf   = "1h"
  mttr   = "250ms"
  stop   = "2d"
}
fault "partition" "alone" { target = ["m-0", "m-1"] }
fault "link_down" "deaf" {
  between  = ["ap", ["m-2", "m-0"]]
  one_way  = true
  duration = "1500us"
}
fault "noise" "bursts" {
  per     = 0.3
  corrupt = 0.1
  burst   = "2s"
}
`

func TestFaults(t *testing.T) {
	part := func(device int, component string) plan.Target {
		return plan.Target{Device: device, Segment: plan.None, Component: component}
	}
	same(t, "faults", mustParse(t, street+everyFault, Options{}).Plan.Faults, []plan.Fault{
		{Name: "parts", Kind: plan.Crash, At: time.Minute, Every: 90 * time.Second, Count: 3, Targets: []plan.Target{part(1, "qm"), part(2, "qm"), part(0, "")}},
		{Name: "random", Kind: plan.PowerOff, MTBF: time.Hour, MTTR: 250 * time.Millisecond, Stop: 48 * time.Hour, Targets: []plan.Target{part(3, "")}},
		{Name: "alone", Kind: plan.Partition, A: []int{1, 2}, B: []int{0, 3}},
		{Name: "deaf", Kind: plan.LinkDown, A: []int{0}, B: []int{3, 1}, OneWay: true, Duration: 1500 * time.Microsecond},
		{Name: "bursts", Kind: plan.Noise, Segments: []int{0}, PER: 0.3, Corrupt: 0.1, Burst: 2 * time.Second, Gap: 2 * time.Second},
	})
}

func TestSlotActorsCanBeTargets(t *testing.T) {
	p := mustParse(t, street+`fault "hang" "h" { target = "lv/*" }`, Options{}).Plan
	var got []string
	for _, target := range p.Faults[0].Targets {
		same(t, "owner", [2]int{target.Device, target.Segment}, [2]int{plan.None, 0})
		got = append(got, target.Component)
	}
	same(t, "slots", got, p.Segments[0].Layer().Slots())
}

func TestNamesStayText(t *testing.T) {
	const name = "<script>alert([1]*2)</script>"
	p := mustParse(t, street+fmt.Sprintf(`node %q {}
traffic "send" "s" { to = %[1]q }
fault "crash" "c" { target = [%[1]q, "%[1]s/qm", "<s*/trm"] }`, name), Options{}).Plan
	same(t, "to", p.Traffic[0].To, []int{4})
	same(t, "targets", p.Faults[0].Targets, []plan.Target{
		{Device: 4, Segment: plan.None}, {Device: 4, Segment: plan.None, Component: "qm"}, {Device: 4, Segment: plan.None, Component: "trm"},
	})
}

// errorRates is the table of a medium on the street, with -1 on the diagonal.
func errorRates(t *testing.T, medium string) [][]float64 {
	t.Helper()
	segment := mustParse(t, "segment \"lv\" {\n"+medium+"\n}"+street[len(`segment "lv" {}`):], Options{}).Plan.Segments[0]
	rows := make([][]float64, len(segment.Stations))
	for from := range rows {
		rows[from] = make([]float64, len(rows))
		segment.Medium.Model().Row(from, rows[from])
		rows[from][from] = -1
	}
	return rows
}

func TestLinks(t *testing.T) {
	same(t, "rates", errorRates(t, `medium "links" {
  per = 0.1
  link { path = ["ap", "m-*"] }
  link {
    count   = 2
    between = ["m-${count.index}", "m-2"]
    per     = 0.5
    one_way = true
  }
}`), [][]float64{{-1, 0.1, 1, 1}, {0.1, -1, 0.1, 0.5}, {1, 0.1, -1, 0.5}, {1, 1, 0.1, -1}})
}

// At 50 dB/km a kilometre uses up the budget, where half of the frames are missed.
func TestCable(t *testing.T) {
	same(t, "two branches", errorRates(t, `medium "cable" {
  spacing_m = 500
  branches  = 2
  tap_db    = 0
}`), [][]float64{{-1, 0, 0.5, 0}, {0, -1, 0, 0.5}, {0.5, 0, -1, 1}, {0, 0.5, 1, -1}})
	same(t, "a hub", errorRates(t, `medium "cable" {
  junctions = ["box"]
  span {
    between  = ["ap", "box"]
    length_m = 900
    extra_db = 1
  }
  span {
    between  = ["box", "m-*"]
    length_m = 50
  }
}`), [][]float64{{-1, 0.5, 0.5, 0.5}, {0.5, -1, 0, 0}, {0.5, 0, -1, 0}, {0.5, 0, 0, -1}})
}

func TestSortedIndexFindsWhatAScanDoes(t *testing.T) {
	var index nameIndex
	for i := range 120 {
		index.add(fmt.Sprintf("%c-%d", 'c'-i%3, i))
	}
	for range 3 {
		for _, pattern := range []string{"a-*", "b-1*", "c-?", "*-7", "[ab]-11?", "z*"} {
			var want []int
			for i, name := range index.names {
				if matches(pattern, name) {
					want = append(want, i)
				}
			}
			if got, _ := index.find(pattern); !slices.Equal(got, want) {
				t.Errorf("%s: got %v, want %v", pattern, got, want)
			}
		}
	}
}

func TestWindowsEncodingsGiveTheSamePlan(t *testing.T) {
	const source = street + "node \"Zähler\" {}\n"
	crlf := strings.ReplaceAll(source, "\n", "\r\n")
	utf16 := "\xff\xfe"
	for _, r := range crlf {
		utf16 += string([]byte{byte(r), 0})
	}
	for _, saved := range []string{"\ufeff" + crlf, utf16, strings.ReplaceAll(crlf, "ä", "\xe4")} {
		same(t, "plan", mustParse(t, saved, Options{}).Plan, mustParse(t, source, Options{}).Plan)
	}
}
