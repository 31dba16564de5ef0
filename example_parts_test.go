package rempli_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/actors/basic"
	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/medium"
)

const street = `
access_point "ap" {}
node "meter" { count = 4 }
`

func run(source string, with ...rempli.Option) *rempli.Result {
	network, err := rempli.Parse(source, with...)
	if err != nil {
		log.Fatal(err)
	}
	result, err := network.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	return result
}

// This link layer borrows its actors from a built-in one. The program in docs/examples/aloha has its own.
func ExampleLinkLayer() {
	narrow := &link.Protocol{
		Name: "narrow",
		Configure: func(b setting.Block) link.Layer {
			config, bitRate := basic.DefaultConfig(), 9600
			b.Read(setting.Number("bit_rate", &bitRate, 1200, 100_000, "Bits per second"))
			config.Slot = time.Duration(8*config.FrameBytes) * time.Second / time.Duration(bitRate)
			return &config
		},
		Profile: func(layer link.Layer) link.Profile { return link.Profile{Channels: layer.(*basic.Config).Channels} },
	}
	result := run(street+`
		segment "street" {
			protocol = "narrow"
			narrow { bit_rate = 12800 }
		}`, rempli.LinkLayer(narrow))
	segment := result.Segments["street"]
	fmt.Println(segment.LoggedIn, "meters logged in at", segment.BitRate, "bit/s")
	// Output: 4 meters logged in at 12800 bit/s
}

// fading loses more frames with each place between two stations.
type fading struct{ reach float64 }

func (f fading) Row(from int, per []float64) {
	for to := range per {
		per[to] = min(1, math.Pow(math.Abs(float64(from-to))/f.reach, 8))
	}
}

func configureFading(b setting.Block) medium.Model {
	model := fading{reach: 10}
	b.Read(setting.Number("reach", &model.reach, 1, 1000, "The distance, in places, at which nothing is heard"))
	return model
}

func ExampleChannelModel() {
	result := run(street+`
		segment "street" {
			medium "fading" { reach = 2 }
		}`, rempli.ChannelModel("fading", configureFading))
	fmt.Println("the last meter is", result.Devices["meter-3"].Hops, "hops away")
	// Output: the last meter is 4 hops away
}

// In a node, the thermometer answers requests and reports to an access point now and then. There it counts the reports.
var thermometer = &driver.Application{
	Kind: "thermometer",
	Configure: func(b setting.Block) func(*driver.Host) actor.Actor {
		every := time.Hour
		b.Read(setting.Number("every", &every, time.Second, 24*time.Hour, "Between reports"))
		return func(host *driver.Host) actor.Actor { return &thermometerActor{host, every} }
	},
}

type thermometerActor struct {
	host  *driver.Host
	every time.Duration
}

type reportDue struct{}

func (t *thermometerActor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		if t.host.Address != 0 {
			t.host.Cell.After(t.every, reportDue{})
		}
	case reportDue:
		t.host.Issue(&transport.Command{Service: transport.Alarm, Priority: link.Normal, Data: t.reading(), Timeout: time.Minute})
		t.host.Cell.After(t.every, m)
	case *transport.Indication:
		if m.Service == transport.Alarm {
			t.host.Count("reports", 1)
		}
		t.host.Respond(m, t.reading())
	case *transport.Outcome, *transport.Reset:
	default:
		t.host.Cell.Unhandled(m)
	}
}

func (t *thermometerActor) reading() []byte {
	return fmt.Appendf(nil, "%.1f C", 20+t.host.Cell.Rand().NormFloat64())
}

func ExampleApplication() {
	result := run(street+`
		segment "street" {}
		application "thermometer" "heat" {
			on    = ["ap", "meter-0", "meter-1"]
			every = "25m"
		}
		traffic "request" "readings" { application = "thermometer" }`, rempli.Application(thermometer))
	fmt.Println(result.Traffic["readings"].Delivered, "readings on request, and", result.Devices["ap"].Gauges["reports"], "reports")
	// Output: 2 readings on request, and 4 reports
}

func ExampleProgress() {
	var latest float64
	run(street+`segment "street" {}`, rempli.Progress(func(done float64) { latest = done }))
	fmt.Printf("%.0f%% done\n", 100*latest)
	// Output: 100% done
}

func ExampleNetwork_OpenFolder() {
	path, err := os.MkdirTemp("", "results")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(path)

	network, err := rempli.Parse(street + `segment "street" {}`)
	if err != nil {
		panic(err)
	}
	folder, err := network.OpenFolder(path)
	if err != nil {
		panic(err)
	}
	result, err := network.Run(context.Background())
	if err == nil {
		err = folder.Write(result)
	}
	if err != nil {
		panic(err)
	}
	for _, name := range []string{"resolved.hcl", "result.json", "devices.csv", "report.html"} {
		_, err := os.Stat(filepath.Join(path, name))
		fmt.Println(name, err == nil)
	}
	// Output:
	// resolved.hcl true
	// result.json true
	// devices.csv true
	// report.html true
}
