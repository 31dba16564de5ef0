package report

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/topologies"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

// The meters keep a login while one bridge is up, and a route while it is logged in itself.
const faulty = `
simulation { duration = "30m" }
segment "mv" {}
segment "lv" {}
access_point "ap" { segment = "mv" }
bridge "bridge" {
  count      = 2
  upstream   = "mv"
  downstream = "lv"
}
node "meter" {
  count   = 3
  segment = "lv"
}
traffic "request" "reads" {
  to    = "meter-*"
  start = "1m"
  every = "1m"
}
fault "power_off" "one" {
  target   = "bridge-0"
  at       = "3m"
  duration = "9m"
}
fault "power_off" "both" {
  target   = "bridge-1"
  at       = "7m"
  duration = "5m"
}
fault "link_down" "cut" {
  between  = ["ap", "bridge-*"]
  at       = "15m"
  duration = "6m"
}
fault "crash" "loop" {
  target = "meter-1/qm"
  at     = "25m"
  every  = "4s"
  count  = 6
}
`

func simulate(t *testing.T, duration time.Duration) (*plan.Plan, *result.Result) {
	t.Helper()
	loaded, err := topologies.Parse([]byte(faulty), "faulty.hcl", ".", topologies.Options{Duration: &duration})
	if err != nil {
		t.Fatal(err)
	}
	r, err := engine.Run(t.Context(), loaded.Plan, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return loaded.Plan, r
}

func TestHistoryAgreesWithRunsThatEndEarlier(t *testing.T) {
	p, r := simulate(t, 30*time.Minute)
	whole, summarised := NewNetwork(p).history(r, devicesOf(p, r)), newNetwork(p, 3, nil)
	members := summarised.history(r, devicesOf(p, r)).Members[summarised.siteOf[1]]
	for _, minute := range []int{1, 6, 11, 14, 20, 30} {
		_, early := simulate(t, time.Duration(minute)*time.Minute)
		if got, want := whole.LoggedIn[minute*loginSteps/30], totalsOf(early).loggedIn; int64(got) != want {
			t.Errorf("at minute %d, %d are logged in, want %d", minute, got, want)
		}
		if got, want := members[minute*memberSteps/30], early.Segments["lv"].LoggedIn; int(got) != want {
			t.Errorf("at minute %d, the summary has %d logged in, want %d", minute, got, want)
		}
	}
}

func TestStatusesFollowTheFaults(t *testing.T) {
	p, r := simulate(t, 30*time.Minute)
	network := NewNetwork(p)
	changes := network.history(r, devicesOf(p, r)).Changes
	for _, c := range []struct {
		device string
		atS    float64
		want   Status
	}{
		{"meter-0", 0, Waiting}, {"meter-0", 360, Up}, {"bridge-0", 360, Off}, {"meter-0", 660, LoggedOut}, {"meter-0", 840, Up},
		{"meter-0", 1200, NoRoute}, {"meter-0", 1440, Up}, {"meter-1", 1500.05, Crashed}, {"meter-1", 1501, Up}, {"meter-1", 1522, Off}, {"meter-1", 1800, Up},
	} {
		got := Waiting
		for _, change := range changes {
			if network.Sites[change.Site].Name == c.device && change.AtS <= c.atS {
				got = change.Status
			}
		}
		if got != c.want {
			t.Errorf("at %v s, %s is %s, want %s", c.atS, c.device, got, c.want)
		}
	}
}

// builder makes plans and results without a run.
type builder struct{ plan.Plan }

func (b *builder) segment() int {
	b.Segments = append(b.Segments, plan.Segment{Name: "segment-" + strconv.Itoa(len(b.Segments))})
	return len(b.Segments) - 1
}

func (b *builder) device(kind plan.DeviceKind, upstream, downstream int) {
	i := len(b.Devices)
	b.Devices = append(b.Devices, plan.Device{Name: "device-" + strconv.Itoa(i), Kind: kind, Upstream: upstream, Downstream: downstream})
	if upstream != plan.None {
		b.Segments[upstream].Stations = append(b.Segments[upstream].Stations, i)
	}
	if downstream != plan.None {
		s := &b.Segments[downstream]
		s.Stations, s.Masters = slices.Insert(s.Stations, s.Masters, i), s.Masters+1
	}
}

func (b *builder) result() *result.Result {
	r := &result.Result{SimulatedS: 1800, Counts: b.Counts(), Devices: map[string]*result.Device{}}
	for i := range b.Devices {
		latencyS := 0.1 + float64(i*7919%10007)/3e4
		r.Devices[b.Devices[i].Name] = &result.Device{
			Logins: 1, LoggedIn: true, FirstLoginS: 200 * latencyS, Hops: 1 + i%3, Offered: 2, Delivered: 1, LatencyMeanS: latencyS, LatencyMaxS: latencyS,
		}
	}
	return r
}

func TestAnyNetworkIsDrawnWithoutOverlapAndSummedUpWithoutLoss(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := &builder{}
		for range rapid.IntRange(1, 12).Draw(t, "segments") {
			s := b.segment()
			for range rapid.IntRange(0, 3).Draw(t, "masters") {
				if above := rapid.IntRange(plan.None, s-1).Draw(t, "above"); above == plan.None {
					b.device(plan.AccessPoint, plan.None, s)
				} else {
					b.device(plan.Bridge, above, s)
				}
			}
			for range rapid.IntRange(0, 40).Draw(t, "nodes") {
				b.device(plan.Node, s, plan.None)
			}
		}
		n := newNetwork(&b.Plan, rapid.SampledFrom([]int{1, 20, maxSites}).Draw(t, "limit"), nil)
		var offered int64
		for i, state := range n.State(b.result()) {
			if offered += state.Offered; state.Members != nil {
				offered += state.Members.Offered
			}
			for _, other := range n.Sites[:i] {
				if site := n.Sites[i]; math.Hypot(float64(site.X-other.X), float64(site.Y-other.Y)) < 0.99 {
					t.Fatalf("%+v overlaps %+v", site, other)
				}
			}
		}
		if offered != 2*int64(len(b.Devices)) {
			t.Fatalf("the sites account for %d operations of %d devices", offered, len(b.Devices))
		}
	})
}

func TestLongitudeAndLatitudeKeepTheirDistances(t *testing.T) {
	b := &builder{}
	b.device(plan.AccessPoint, plan.None, b.segment())
	for range 3 {
		b.device(plan.Node, 0, plan.None)
	}
	// At 60 degrees north, 0.02 degrees east are as far as 0.01 north: 1,112 m.
	for i, place := range []point{{10, 60}, {10.02, 60}, {10, 60.01}} {
		b.Devices[i].Place = &plan.Place{X: place.x, Y: place.y, Geographic: true}
	}
	n := NewNetwork(&b.Plan)
	east, north := float64(n.Sites[1].X-n.Sites[0].X)*n.MetresPerUnit, float64(n.Sites[0].Y-n.Sites[2].Y)*n.MetresPerUnit
	if math.Abs(east-1112) > 1 || math.Abs(north-1112) > 1 {
		t.Errorf("%.0f m east and %.0f m north", east, north)
	}
	if unplaced := n.Sites[3]; math.Abs(float64(unplaced.X)-mapUnits/3.0) > 1 {
		t.Errorf("a device without a place is at %v, not amid its segment", unplaced.X)
	}
}

func city(districts int) *builder {
	b := &builder{}
	for range districts {
		mv := b.segment()
		b.device(plan.AccessPoint, plan.None, mv)
		for range 50 {
			lv := b.segment()
			b.device(plan.Bridge, mv, lv)
			for range 100 {
				b.device(plan.Node, lv, plan.None)
			}
		}
	}
	return b
}

func TestALargeNetworksReportIsSmallAndNamesItsWorstMeter(t *testing.T) {
	b := city(20)
	r := b.result()
	r.Devices["device-54321"].Delivered = 0
	var page bytes.Buffer
	if err := WriteRun(&page, &b.Plan, r); err != nil {
		t.Fatal(err)
	}
	_, first, _ := strings.Cut(page.String(), `class="link device">`)
	if page.Len() > 400_000 || !strings.HasPrefix(first, "device-54321<") {
		t.Errorf("%d bytes, and the worst meter is %.12s", page.Len(), first)
	}
}

func TestARunThatNeverBeganHasAReport(t *testing.T) {
	for _, p := range []*plan.Plan{{}, &city(1).Plan} {
		var page bytes.Buffer
		if err := WriteRun(&page, p, &result.Result{Partial: true}); err != nil || !strings.Contains(page.String(), "<strong>PARTIAL") {
			t.Errorf("%v: %.200s", err, page.String())
		}
	}
}

func TestInjectedFaultsAreListed(t *testing.T) {
	var page bytes.Buffer
	r := &result.Result{Faults: map[string]*result.Fault{"by-hand": {Kind: "crash", Strikes: 1}}}
	if err := WriteRun(&page, &plan.Plan{}, r); err != nil || !strings.Contains(page.String(), ">by-hand</td>") {
		t.Errorf("it is not in the page (%v)", err)
	}
}

func BenchmarkWriteRun(b *testing.B) {
	for _, districts := range []int{20, 200} {
		b.Run(fmt.Sprint(districts*5000, "-meters"), func(b *testing.B) {
			network := city(districts)
			r := network.result()
			var page bytes.Buffer
			for b.Loop() {
				page.Reset()
				if err := WriteRun(&page, &network.Plan, r); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(page.Len())/1e6, "MB")
		})
	}
}
