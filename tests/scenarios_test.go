package tests

import (
	"context"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli"
)

// runSound runs a network and fails on a violation or a false expectation.
func runSound(t *testing.T, network *rempli.Network, err error) *rempli.Result {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	r, err := network.Run(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	if !r.Passed() {
		t.Fatalf("expectations: %v\nviolations: %+v", r.Expectations, r.Violations)
	}
	return r
}

func runScenarioFile(t *testing.T, name string, with ...rempli.Option) *rempli.Result {
	t.Helper()
	network, err := rempli.Load("testdata/scenarios/"+name+".hcl", with...)
	return runSound(t, network, err)
}

func runSource(t *testing.T, source string, with ...rempli.Option) *rempli.Result {
	t.Helper()
	network, err := rempli.Parse(source, with...)
	return runSound(t, network, err)
}

func expectAllDelivered(t *testing.T, r *rempli.Result, traffic string, count int64) {
	t.Helper()
	if got := r.Traffic[traffic]; got.Offered != count || got.Delivered != count {
		t.Errorf("seed %d, %s: %d of %d delivered, want %d; failures %v", r.Seed, traffic, got.Delivered, got.Offered, count, got.Failures)
	}
}

func TestTwoLevelDeliversEveryReadAndIsRepeatable(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on several seeds")
	}
	seeds := map[string]uint64{}
	for seed := range uint64(10) {
		r := runScenarioFile(t, "two_level", rempli.Seed(seed))
		expectAllDelivered(t, r, "reads", 60)
		if again := runScenarioFile(t, "two_level", rempli.Seed(seed)); again.Fingerprint != r.Fingerprint {
			t.Errorf("seed %d gave two fingerprints", seed)
		}
		if other, seen := seeds[r.Fingerprint]; seen {
			t.Errorf("seeds %d and %d gave one fingerprint", other, seed)
		}
		seeds[r.Fingerprint] = seed
	}
}

func TestRingCostsTwiceTheHops(t *testing.T) {
	if testing.Short() {
		t.Skip("polls for hours")
	}
	for want, with := range map[float64][]rempli.Option{
		24:   {rempli.Duration(time.Hour)},
		30:   {rempli.Duration(time.Hour), rempli.Var("reach", "2")},
		1080: {rempli.Var("slaves", "99"), rempli.Var("reach", "10"), rempli.Var("open", "true")},
	} {
		if got := runScenarioFile(t, "ring", with...).Segments["lv"].PollCycleSlots; math.Abs(got/want-1) > 0.02 {
			t.Errorf("a cycle takes %.1f slots, want %v", got, want)
		}
	}
}

func TestServicesShareABridge(t *testing.T) {
	if testing.Short() {
		t.Skip("carries a large file")
	}
	for seed := range uint64(3) {
		r := runScenarioFile(t, "services", rempli.Seed(seed))
		for traffic, count := range map[string]int64{"firmware": 1, "commands": 200, "alarms": 45, "tariff": 9, "clock": 45, "health": 45} {
			expectAllDelivered(t, r, traffic, count)
		}
		if p99 := r.Traffic["commands"].LatencyS.P99; p99 >= 2 {
			t.Errorf("seed %d: commands take %.2f s at p99", seed, p99)
		}
	}
}

func TestTheLargestPDUCrossesABridge(t *testing.T) {
	if testing.Short() {
		t.Skip("moves 32 MiB")
	}
	r := runScenarioFile(t, "services", rempli.Var("file_bytes", "33554432"), rempli.Duration(49*time.Hour))
	expectAllDelivered(t, r, "firmware", 1)
}

func TestEveryMeterOfSchutterwaldIsRead(t *testing.T) {
	if testing.Short() {
		t.Skip("reads a whole town")
	}
	const town = "../../shared/scenarios/town.hcl"
	if _, err := os.Stat(town); err != nil {
		t.Skip("the public grids are not beside the project")
	}
	network, err := rempli.Load(town)
	r := runSound(t, network, err)
	loggedIn := 0
	for _, segment := range r.Segments {
		loggedIn += segment.LoggedIn
	}
	if reads := r.Traffic["reads"]; loggedIn != 1506 || reads.Offered != 4518 || reads.Delivered < 4514 {
		t.Errorf("%d logged in; reads: %+v", loggedIn, reads)
	}
}

const crashInMidTransfer = `
variable "target" {}
simulation { duration = "20m" }
segment "mv" {}
segment "lv" {}
access_point "ap" { segment = "mv" }
bridge "bridge" {
  upstream   = "mv"
  downstream = "lv"
}
node "meter" { segment = "lv" }
traffic "request" "during" {
  to            = "meter"
  size          = 4000
  response_size = 4000
  start         = "1m"
  every         = "2s"
  count         = 30
}
fault "crash" "panic" {
  target = var.target
  at     = "1m30.5s"
}
traffic "request" "later" {
  to    = ["meter", "bridge"]
  start = "3m"
  every = "1m"
  count = 3
}`

func TestEachKindOfActorRecoversFromAPanic(t *testing.T) {
	if testing.Short() {
		t.Skip("runs a network for each kind of actor")
	}
	targets := []string{"ap/master", "bridge/master", "bridge/slave", "meter/slave", "mv/slot-0", "lv/slot-3"}
	for _, device := range []string{"ap", "bridge", "meter"} {
		for _, actor := range []string{"nli", "trm", "qm", "rcim", "driver"} {
			targets = append(targets, device+"/"+actor)
		}
	}
	logsInAgain := map[string]string{"ap/master": "bridge", "bridge/slave": "bridge", "bridge/master": "meter", "meter/slave": "meter"}
	for _, target := range targets {
		t.Run(target, func(t *testing.T) {
			r := runSource(t, crashInMidTransfer, rempli.Var("target", target))
			owner, actor, _ := strings.Cut(target, "/")
			var restarted []string
			for _, e := range r.Timeline {
				if e.Kind == "restart" {
					restarted = append(restarted, e.Device+"/"+e.Detail)
				}
			}
			if d := r.Devices[owner]; len(restarted) != 1 || restarted[0] != target || d != nil && d.ActorRestarts[actor] != 1 {
				t.Errorf("restarted: %v", restarted)
			}
			for _, name := range []string{"bridge", "meter"} {
				d := r.Devices[name]
				if again := logsInAgain[target] == name; !d.LoggedIn || again != (d.Logins > 1) || d.Queued > 0 {
					t.Errorf("%s ends as %+v", name, d)
				}
			}
			if during := r.Traffic["during"]; during.Pending > 0 || during.Delivered < 15 {
				t.Errorf("reads around the crash: %+v", during)
			}
			expectAllDelivered(t, r, "later", 6)
		})
	}
}

func TestAnOrderPassesToTheAccessPointThatHasARoute(t *testing.T) {
	r := runSource(t, `
		simulation { duration = "20m" }
		segment "mv" { count = 2 }
		segment "lv" {}
		segment "elsewhere" {}
		access_point "ap" {
			count   = 2
			segment = "mv-${count.index}"
		}
		bridge "bridge" {
			count      = 2
			upstream   = "mv-${count.index}"
			downstream = "lv"
		}
		node "meter" { segment = "lv" }
		node "factory" { segment = "mv-1" }
		access_point "stranger" { segment = "elsewhere" }
		fault "power_off" "gone" {
			target = "bridge-0"
			at     = "2m"
		}
		traffic "request" "reads" {
			to    = ["meter", "factory"]
			start = "5m"
			count = 1
		}
		traffic "multicast" "tariff" {
			to    = ["meter", "factory"]
			start = "5m"
			count = 1
		}
		traffic "send" "misaddressed" {
			from  = "ap-0"
			to    = "meter"
			start = "5m"
			count = 1
		}`)
	expectAllDelivered(t, r, "reads", 2)
	expectAllDelivered(t, r, "tariff", 2)
	if got := r.Traffic["misaddressed"].Failures; got["no_route"] != 1 {
		t.Errorf("failures: %v", got)
	}
}

func TestACancelledRunIsPartial(t *testing.T) {
	network, err := rempli.Load("testdata/scenarios/two_level.hcl")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if r, err := network.Run(ctx); err == nil || !r.Partial || r.Passed() || r.Failed() || r.SimulatedS != 0 {
		t.Errorf("got %+v, %v", r, err)
	}
}
