package tests

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/remplictl/rempli"
)

func runStress(t *testing.T, name string, with ...rempli.Option) *rempli.Result {
	t.Helper()
	network, err := rempli.Load("testdata/stress/"+name+".hcl", with...)
	return runSound(t, network, err)
}

// loadCurve is what was offered and delivered at rising loads.
type loadCurve [][2]int64

func (c *loadCurve) add(r *rempli.Result, traffic string) {
	*c = append(*c, [2]int64{r.Traffic[traffic].Offered, r.Traffic[traffic].Delivered})
}

// check wants that share of all to arrive up to the share easy of the best, and never a tenth less for more load.
func (c loadCurve) check(t *testing.T, easy, share float64) {
	t.Helper()
	var best, soFar int64
	for _, point := range c {
		best = max(best, point[1])
	}
	for _, point := range c {
		offered, delivered := point[0], point[1]
		soFar = max(soFar, delivered)
		if float64(offered) <= easy*float64(best) && float64(delivered) < share*float64(offered) || 10*delivered < 9*soFar {
			t.Errorf("%d of %d delivered, in %v", delivered, offered, c)
		}
	}
	if first, last := c[0], c[len(c)-1]; float64(first[0]) > easy*float64(best) || 2*last[0] < 3*best {
		t.Errorf("the loads do not span the capacity: %v", c)
	}
}

func TestReadsOnOneHopFillTheLinkAtAnyLoad(t *testing.T) {
	if testing.Short() {
		expectAllDelivered(t, runStress(t, "overload", rempli.Var("every_ms", "900")), "reads", 6667)
		return
	}
	var curve loadCurve
	for _, everyMS := range []string{"900", "840", "420", "360", "200"} {
		curve.add(runStress(t, "overload", rempli.Var("every_ms", everyMS)), "reads")
	}
	curve.check(t, 0.9, 1)
	// An exchange on one hop takes two slots, and a read needs only one.
	if exchanges := int64(5 * time.Minute / (2 * 9792 * time.Microsecond)); curve[3][1] < exchanges*9/10 {
		t.Errorf("%d reads in the time of %d exchanges", curve[3][1], exchanges)
	}
}

// The timeout is under two cycles, so reads look slow although none delays another.
func TestReadsToPeersWithOwnSlotsDoNotWaitForEachOther(t *testing.T) {
	var curve loadCurve
	for _, everyMS := range []string{"40000", "30000", "15000", "10000", "5000"} {
		curve.add(runStress(t, "overload", rempli.Var("protocol", "trle"), rempli.Var("every_ms", everyMS)), "reads")
	}
	curve.check(t, 0.6, 1)
}

func TestAlarmsAndReadsThroughABridgeFillTheLinkAtAnyLoad(t *testing.T) {
	for _, kind := range []string{"alarm", "read"} {
		if testing.Short() {
			expectAllDelivered(t, runStress(t, "overload_bridge", rempli.Var("kind", kind), rempli.Var("every_ms", "4000")), kind+"s", 1500)
			continue
		}
		var curve loadCurve
		for _, everyMS := range []string{"4000", "2000", "1400", "600"} {
			curve.add(runStress(t, "overload_bridge", rempli.Var("kind", kind), rempli.Var("every_ms", everyMS)), kind+"s")
		}
		curve.check(t, 0.9, 1)
	}
}

const loadedMesh = `
simulation { duration = "%[1]s" }
segment "lv" {
  protocol = %[2]q
  medium "ring" {
    reach = %[3]d
    per   = %[4]g
  }
}
access_point "ap" {}
node "meter" { count = %[5]d }
traffic %[6]q "load" {
  %[7]s
  start   = "%[8]s"
  stop    = "%[9]s"
  every   = "%[10]dms"
  timeout = "%[11]s"
}`

func TestMoreLoadNeverDeliversMuchLess(t *testing.T) {
	if testing.Short() {
		t.Skip("overloads every link layer")
	}
	for i, layer := range []struct {
		protocol       string
		start, timeout time.Duration
		lightEvery     time.Duration // between operations of one frame, far below capacity
		hops           int
	}{
		{"rempli", time.Minute, 15 * time.Second, 400 * time.Millisecond, 3},
		{"basic", time.Minute, 30 * time.Second, time.Second, 1},
		{contentionMAC, 15 * time.Minute, 2 * time.Minute, 6 * time.Second, 1},
		{interrogationMAC, 20 * time.Minute, 3 * time.Minute, 10 * time.Second, 1},
		{"trle", 15 * time.Minute, 3 * time.Minute, 8 * time.Second, 1},
		{"g3", 15 * time.Minute, 30 * time.Second, 2 * time.Second, 1},
	} {
		for j, kind := range []string{"request", "alarm"} {
			t.Run(layer.protocol+"/"+kind, func(t *testing.T) {
				random := rand.New(rand.NewPCG(uint64(i), uint64(j)))
				meters, seed, per := 8+random.IntN(12), random.Uint64N(1000), 0.03*random.Float64()*float64(layer.hops)
				size := "size = " + strconv.Itoa(random.IntN(60))
				if kind == "request" {
					size = "response_size = " + strconv.Itoa(random.IntN(300))
				}
				stop, every := layer.start+12*layer.timeout, layer.lightEvery*time.Duration(meters)
				var curve loadCurve
				for len(curve) == 0 || 2*curve[len(curve)-1][1] > curve[len(curve)-1][0] {
					source := fmt.Sprintf(loadedMesh, stop+layer.timeout+time.Second, layer.protocol, meters/layer.hops, per, meters,
						kind, size, layer.start, stop, every.Milliseconds(), layer.timeout)
					curve.add(runSource(t, source, rempli.Seed(seed)), "load")
					every = time.Duration(float64(every) / (1.8 + random.Float64()))
				}
				curve.check(t, 0.5, 0.99)
			})
		}
	}
}

// With many meters contending, the coordinator gets too few turns to confirm their alarms unless it goes first.
func TestG3ConfirmsAlarmsPastCapacity(t *testing.T) {
	if testing.Short() {
		t.Skip("overloads a link")
	}
	const meters, start, stop, timeout = 40, 15 * time.Minute, 21 * time.Minute, 30 * time.Second
	var curve loadCurve
	for _, gapMS := range []int{1000, 400, 120} {
		source := fmt.Sprintf(loadedMesh, stop+time.Minute, "g3", meters, 0.02, meters, "alarm", "size = 30", start, stop, meters*gapMS, timeout)
		curve.add(runSource(t, source, rempli.Seed(3)), "load")
	}
	curve.check(t, 0.5, 0.99)
}

func TestLongAnswersDoNotAllTimeOutTogether(t *testing.T) {
	if testing.Short() {
		t.Skip("overloads a link")
	}
	var curve loadCurve
	for _, everyMS := range []string{"25000", "12000", "5000"} {
		curve.add(runStress(t, "overload", rempli.Var("every_ms", everyMS), rempli.Var("response", "5000")), "reads")
	}
	curve.check(t, 0.8, 1)
}

func TestAStormOfAlarmsIsConfirmedInTime(t *testing.T) {
	if testing.Short() {
		expectAllDelivered(t, runStress(t, "storm", rempli.Var("meters", "100"), rempli.Var("reach", "10")), "storm", 100)
		return
	}
	// Two exchanges for each alarm, with a fifth more for invitations and keep-alives.
	for reach, neededS := range map[string]float64{"500": 39, "100": 118, "50": 215} {
		r := runStress(t, "storm", rempli.Var("reach", reach))
		expectAllDelivered(t, r, "storm", 1000)
		if lastS := r.Traffic["storm"].LatencyS.Max; lastS > 1.2*neededS {
			t.Errorf("reach %s: the last alarm took %.0f s, where polling needs %.0f", reach, lastS, neededS)
		}
	}
}

func TestNoiseLeavesNoHangover(t *testing.T) {
	r := runStress(t, "noise_hangover", rempli.Duration(135*time.Minute))
	expectAllDelivered(t, r, "b_during", 4000)
	expectAllDelivered(t, r, "c_after_1h", 100)
	if before, after := r.Traffic["a_before"].LatencyS.Max, r.Traffic["c_after_1h"].LatencyS.Max; after > 1.3*before {
		t.Errorf("the street is read in %.1f s before the noise and %.1f s an hour after", before, after)
	}
}

func TestNoiseStarvesNoAlarms(t *testing.T) {
	if testing.Short() {
		t.Skip("polls for hours")
	}
	r := runStress(t, "noise_starves_alarms")
	for traffic, count := range map[string]int64{"a_before": 100, "b_during": 200, "c_next_hour": 600, "d_reads_next_hour": 600} {
		expectAllDelivered(t, r, traffic, count)
	}
}
