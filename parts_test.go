package rempli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/run/cluster"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/run/launch"
	"github.com/remplictl/rempli/internal/run/live/world"
)

var ownParts = []rempli.Option{rempli.Application(thermometer), rempli.ChannelModel("fading", configureFading)}

// Every kind of traffic reaches the application, across a bridge and through its crashes, beside the driver's own.
const withThermometers = `
simulation { split = true }
segment "mv" {}
segment "lv" {
  medium "fading" { reach = 3 }
}
access_point "ap" {
  count   = 2
  segment = "mv"
}
bridge "bridge" {
  upstream   = "mv"
  downstream = "lv"
}
node "meter" {
  count   = 4
  segment = "lv"
}
application "thermometer" "office" { on = "ap-*" }
application "thermometer" "heat" {
  on    = "meter-[012]"
  every = "7m"
}
traffic "request" "plain" { every = "10m" }
traffic "request" "ask" {
  application = "thermometer"
  every       = "10m"
}
traffic "send" "tell" { application = "thermometer" }
traffic "multicast" "tell_all" { application = "thermometer" }
traffic "alarm" "cry" { application = "thermometer" }
fault "crash" "bug" {
  target = "meter-0/heat"
  at     = "10m"
}
fault "hang" "stuck" {
  target = "meter-1/heat"
  at     = "10m"
}
fault "power_off" "outage" {
  target = "ap-0"
  at     = "30m"
}
expect "supervised" { condition = devices["meter-0"].actor_restarts.heat == 1 && devices["meter-1"].actor_restarts.heat == 1 }
`

func TestTrafficReachesSupervisedApplications(t *testing.T) {
	r := run(withThermometers, ownParts...)
	if !r.Passed() {
		t.Errorf("expectations %v, violations %v", r.Expectations, r.Violations)
	}
	for name, want := range map[string]int64{"plain": 24, "ask": 18, "tell": 3, "tell_all": 3, "cry": 4} {
		if got := r.Traffic[name]; got.Offered != want || got.Delivered != want {
			t.Errorf("%s: got %+v, want %d delivered", name, got, want)
		}
	}
}

func TestOwnPartsRunTheSameOnAClusterAndLive(t *testing.T) {
	network, err := rempli.Parse(withThermometers, ownParts...)
	if err != nil {
		t.Fatal(err)
	}
	want, topology := run(withThermometers, ownParts...), network.Topology()
	onWorkerWith := func(with []rempli.Option) (*rempli.Result, error) {
		worker, err := cluster.StartWorker(t.Context(), cluster.WorkerConfig{Listen: "127.0.0.1:0", Parts: launch.Apply(with).Parts, Log: hclog.NewNullLogger()})
		if err != nil {
			t.Fatal(err)
		}
		defer worker.Close()
		pool, err := cluster.Connect(t.Context(), cluster.PoolConfig{Address: worker.Address(), Log: hclog.NewNullLogger()})
		if err != nil {
			t.Fatal(err)
		}
		defer pool.Close()
		return pool.Run(t.Context(), topology.Plan, cluster.RunOptions{})
	}
	if got, err := onWorkerWith(ownParts); err != nil || got.Fingerprint != want.Fingerprint {
		t.Errorf("on a worker: %v, with the fingerprint %s in place of %s", err, got.Fingerprint, want.Fingerprint)
	}
	for lacking, with := range map[string][]rempli.Option{`channel model "fading"`: ownParts[:1], `application "thermometer"`: ownParts[1:]} {
		if _, err := onWorkerWith(with); err == nil || !strings.Contains(err.Error(), lacking) {
			t.Errorf("on a worker without the %s: %v", lacking, err)
		}
	}
	live := world.New(topology.Plan, topology.Fault, engine.Options{})
	if live.Advance(live.End(), 1); live.Fingerprint() != want.Fingerprint {
		t.Errorf("live, the fingerprint is %s in place of %s", live.Fingerprint(), want.Fingerprint)
	}
}

func TestAnApplicationsPanicAndSilenceShow(t *testing.T) {
	for behaviour, check := range map[string]func(*rempli.Result) bool{
		"panics":  func(r *rempli.Result) bool { return !r.Passed() && r.Violations[0].Where == "meter-0/app" },
		"is mute": func(r *rempli.Result) bool { return r.Passed() && r.Traffic["ask"].Failed == 1 },
	} {
		faulty := &driver.Application{Kind: "faulty", Configure: func(setting.Block) func(*driver.Host) actor.Actor {
			return func(host *driver.Host) actor.Actor {
				return receiver(func(message any) {
					switch message.(type) {
					case *transport.Indication:
						if behaviour == "panics" {
							panic("a bug")
						}
					case *transport.Reset:
					default:
						host.Cell.Unhandled(message)
					}
				})
			}
		}}
		r := run(street+`segment "s" {}
			application "faulty" "app" { on = "meter-0" }
			traffic "request" "ask" { application = "faulty" }`, rempli.Application(faulty))
		if !check(r) {
			t.Errorf("an application that %s gives %+v and %+v", behaviour, r.Traffic["ask"], r.Violations)
		}
	}
}

type receiver func(message any)

func (r receiver) Receive(ctx actor.Context) { r(ctx.Message()) }

func TestMistakesWithOwnParts(t *testing.T) {
	const lv, heat = "segment \"lv\" {}\n", "application \"thermometer\" \"heat\" { on = \"meter-0\" }\n"
	for source, want := range map[string]string{
		"segment \"lv\" {\nmedium \"fadng\" {}\n}":                                           `Did you mean "fading"?`,
		"segment \"lv\" {\nmedium \"fading\" { raech = 2 }\n}":                               `Did you mean "reach"?`,
		"segment \"lv\" {\nmedium \"fading\" { reach = 0 }\n}":                               "reach must be from 1 to 1000",
		lv + `application "thermometers" "heat" {}`:                                          `Did you mean "thermometer"?`,
		lv + `application "thermometer" "heat" { evry = "1m" }`:                              `Did you mean "every"?`,
		lv + `application "thermometer" "driver" {}`:                                         "name is that of its actor",
		lv + heat + `application "thermometer" "more" {}`:                                    `"meter-0" already runs`,
		lv + `traffic "request" "r" { application = "thermometer" }`:                         "no application block has the kind",
		lv + heat + `traffic "status" "r" { application = "thermometer" }`:                   "reaches no application",
		lv + heat + `traffic "alarm" "r" { application = "thermometer" }`:                    `"ap" would get this traffic`,
		lv + heat + "traffic \"send\" \"r\" {\napplication = \"thermometer\"\nto = \"*\"\n}": `"meter-1" would get this traffic`,
		lv + heat + `fault "crash" "f" { target = "meter-1/heat" }`:                          `has no component "heat"`,
	} {
		if _, err := rempli.Parse(street+source, ownParts...); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "topo.hcl:") {
			t.Errorf("%s\ngot %v, want %q", source, err, want)
		}
	}
	for want, part := range map[string]rempli.Option{
		`"basic", is empty or taken`: rempli.LinkLayer(&link.Protocol{Name: "basic"}),
		`"ring", is empty or taken`:  rempli.ChannelModel("ring", configureFading),
		`"mine" has no Configure`:    rempli.LinkLayer(&link.Protocol{Name: "mine"}),
	} {
		if _, err := rempli.Parse(street+lv, part); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAFolderWithARunIsNotReplaced(t *testing.T) {
	path := t.TempDir()
	earlier := filepath.Join(path, "result.json")
	network, err := rempli.Parse(street + `segment "lv" {}`)
	if err != nil || os.WriteFile(earlier, []byte("{}"), 0o666) != nil {
		t.Fatal(err)
	}
	_, err = network.OpenFolder(path)
	if kept, _ := os.ReadFile(earlier); err == nil || string(kept) != "{}" {
		t.Errorf("got %v, and result.json holds %q", err, kept)
	}
}
