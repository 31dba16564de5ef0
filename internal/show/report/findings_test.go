package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/topologies"
)

// gridOf plans a feeder without coordinates, in which bus i+1 hangs on parents[i] by line l(i+1), and every bus but b0 and b1 has a house.
func gridOf(t interface{ Fatal(...any) }, folder string, parents []int, more string) *plan.Plan {
	var script strings.Builder
	script.WriteString("New Circuit.c basekv=20 bus1=mv\nNew Transformer.t windings=2 buses=[mv b0] kvs=[20 0.4]\n")
	for i, parent := range parents {
		fmt.Fprintf(&script, "New Line.l%d bus1=b%d bus2=b%d length=50 units=m\n", i+1, parent, i+1)
		if i > 0 {
			fmt.Fprintf(&script, "New Load.h%d bus1=b%d kv=0.4 kw=2\n", i+1, i+1)
		}
	}
	if err := os.WriteFile(filepath.Join(folder, "g.dss"), []byte(script.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	loaded, err := topologies.Parse([]byte("simulation { duration = \"1m\" }\ngrid \"g\" { file = \"g.dss\" }\n"+more), "g.hcl", folder, topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return loaded.Plan
}

func dataOf(t *testing.T, page *bytes.Buffer) (data findingsData) {
	t.Helper()
	packed := regexp.MustCompile(`data-gzip="([^"]*)"`).FindStringSubmatch(page.String())[1]
	reader, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(packed)))
	if err == nil {
		err = json.NewDecoder(reader).Decode(&data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func (d *findingsData) namesIn(c class) (names []string) {
	for _, site := range c.Sites {
		names = append(names, d.Network.Sites[site].Name)
	}
	return names
}

func TestFeedersAreDrawnWithoutCrossings(t *testing.T) {
	folder := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		parents := make([]int, rapid.IntRange(2, 30).Draw(t, "buses"))
		for i := range parents {
			parents[i] = rapid.IntRange(0, i).Draw(t, "parent")
		}
		n := NewNetwork(gridOf(t, folder, parents, ""))
		for i, a := range n.Sites {
			for _, b := range n.Sites[:i] {
				if math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) < 0.99 {
					t.Fatalf("%v touches %v", a, b)
				}
			}
		}
		var lines [][]float32
		for i := range parents {
			a := n.pin(Spot{Line: fmt.Sprint("l", i+1)}, "").Points
			if a[0] != a[2] == (a[1] != a[3]) {
				t.Fatalf("line %d is not straight across or down: %v", i+1, a)
			}
			for _, b := range lines {
				meets := func(axis int) bool {
					return min(a[axis], a[axis+2]) < max(b[axis], b[axis+2]) && min(b[axis], b[axis+2]) < max(a[axis], a[axis+2])
				}
				if meets(0) && meets(1) {
					t.Fatalf("%v crosses %v", a, b)
				}
			}
			lines = append(lines, a)
		}
	})
}

func TestAdviceIsPinnedWhereItGoes(t *testing.T) {
	p := gridOf(t, t.TempDir(), []int{0, 1, 2}, "repeater \"new\" {\ngrid = \"g\"\nbus = \"b1\"\n}")
	run := func(delivered2, delivered3 int64) *result.Result {
		return &result.Result{Devices: map[string]*result.Device{"g-node-b2": {Offered: 2, Delivered: delivered2}, "g-node-b3": {Offered: 2, Delivered: delivered3}}}
	}
	var page bytes.Buffer
	err := WriteAdvice(&page, p, &Advice{Before: []*result.Result{run(2, 2), run(0, 0)}, After: []*result.Result{run(2, 2), run(2, 1)}, Changes: []Change{
		{Kind: "repeater", Spot: Spot{Device: "new", Bus: "b1"}}, {Kind: "filter", Spot: Spot{Grid: "g", Bus: "b3"}}, {Kind: "band", Detail: "<b>fcc"},
	}})
	if err != nil {
		t.Fatal(err)
	}
	data := dataOf(t, &page)
	sites, found := data.Network.Sites, data.Findings
	last := sites[slices.IndexFunc(sites, func(s Site) bool { return s.Name == "g-node-b3" })]
	if sites[*found[0].Pin.Site].Name != "new" || !slices.Equal(found[1].Pin.Points, []float32{last.X, last.Y}) || found[2].Pin != nil {
		t.Errorf("the pins are %v, %v and %v", found[0].Pin, found[1].Pin, found[2].Pin)
	}
	var got []string
	for _, c := range data.Colourings[0].Classes {
		got = append(got, fmt.Sprint(c.Text, data.namesIn(c)))
	}
	if want := "still missed[g-node-b3] newly missed[] no longer missed[g-node-b2] never missed[]"; strings.Join(got, " ") != want {
		t.Errorf("the effect is %q, want %q", got, want)
	}
	if strings.Contains(page.String(), "<b>fcc") {
		t.Error("a detail became markup")
	}
}

func TestARiskKeepsPowerApartFromLinks(t *testing.T) {
	var page bytes.Buffer
	cut := Risk{Kind: "cable", Name: "l2", Spot: Spot{Line: "l2"}, LosePower: []string{"g-node-b2"}, LoseLink: []string{"g-node-b3"}}
	same, other := cut, cut
	same.Line, other.LosePower, other.LoseLink = "l1", cut.LoseLink, cut.LosePower
	if err := WriteRisks(&page, gridOf(t, t.TempDir(), []int{0, 1, 1}, ""), &Risks{Ranked: []Risk{cut, same, other}}); err != nil {
		t.Fatal(err)
	}
	data := dataOf(t, &page)
	f := data.Findings[0]
	if len(data.Findings) != 2 || data.Findings[1].Number != 3 || f.Title != "cable l2, or 1 more" || len(f.Pin.Lines) != 1 {
		t.Errorf("failures that are alike are listed as %+v", data.Findings)
	}
	if f.Figure != "2 lost" || len(f.Pin.Points) != 4 || !slices.Equal(data.namesIn(f.Paint.Classes[0]), cut.LosePower) || !slices.Equal(data.namesIn(f.Paint.Classes[1]), cut.LoseLink) {
		t.Errorf("the risk is shown as %+v", f)
	}
}
