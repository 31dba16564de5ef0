package tests

// This file is a program written against release 5b7d80f, where it compiles and
// passes too. If it needs an edit, a promise to users has been broken.

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/actors/basic"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/actors/sfn"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/devices"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
	"github.com/remplictl/rempli/topologies"
)

const releasedSource = `
variable "meters" { default = 1 }
segment "a" {
  rempli { frame_bytes = 96 }
  medium "ring" { reach = 2 }
}
segment "b" {
  protocol = "basic"
  basic { channels = 2 }
  medium "cable" {}
}
segment "c" {
  protocol = "plcnb-interrogation"
  plcnb { k = 5 }
  medium "links" {
    link { between = ["ap-2", "meter-2"] }
  }
}
segment "d" {
  protocol = "trle"
  trle { beacon_order = 7 }
}
access_point "ap" {
  count   = 4
  segment = ["a", "b", "c", "d"][count.index]
}
node "meter" {
  count   = 4 * var.meters
  segment = ["a", "b", "c", "d"][count.index % 4]
}
traffic "request" "reads" {
  start = "10m"
  size  = 20
}
fault "crash" "panic" {
  target = "meter-0/qm"
  at     = "1m"
}
expect "all" { condition = traffic.reads.delivered == 4 * var.meters }`

func releasedTopology() *topologies.Topology {
	seed, duration := uint64(3), 15*time.Minute
	topology, err := topologies.Parse([]byte(releasedSource), "topo.hcl", ".", topologies.Options{Seed: &seed, Duration: &duration})
	if err != nil {
		log.Fatal(err)
	}
	return topology
}

func Example_releasedLibrary() {
	network, err := rempli.Parse(releasedSource,
		rempli.Var("meters", "1"), rempli.Seed(3), rempli.Duration(15*time.Minute), rempli.Threads(1), rempli.Logger(hclog.NewNullLogger()))
	if err != nil {
		log.Fatal(err)
	}
	r, err := network.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	show := func(r *rempli.Result, reads rempli.Traffic, latency rempli.Distribution, s *rempli.Segment, d *rempli.Device, f *rempli.Fault, v []rempli.Violation, e []rempli.Event) {
		fmt.Println(r.Passed(), r.Seed, reads.Delivered, latency.Count, s.Protocol, d.ActorRestarts["qm"], f.Strikes, len(v), len(e) > 0, r.Engine.Threads)
	}
	show(r, *r.Traffic["reads"], r.Traffic["reads"].LatencyS, r.Segments["d"], r.Devices["meter-0"], r.Faults["panic"], r.Violations, r.Timeline)
	fmt.Println(network.Counts() == rempli.Counts{Segments: 4, AccessPoints: 4, Nodes: 4}, network.Counts() == releasedTopology().Plan.Counts(), len(network.Warnings()))

	_, err = rempli.Parse(`segmnet "a" {}`)
	var mistakes topologies.Diagnostics
	fmt.Println(errors.As(err, &mistakes), mistakes[0].File)
	// Output:
	// true 3 4 4 trle 1 1 0 true 1
	// true true 0
	// true topo.hcl
}

func Example_releasedPlan() {
	p := releasedTopology().Plan
	show := func(a *sfn.Config, b *basic.Config, c *plcnb.Config, d *trle.Config) {
		fmt.Println(a.FrameBytes, b.Channels, c.K, c.Interrogation, d.BeaconOrder)
	}
	show(p.Segments[0].REMPLI, p.Segments[1].Basic, p.Segments[2].PLCNB, p.Segments[3].TRLE)
	for i := range p.Segments {
		s := &p.Segments[i]
		fmt.Printf("%s %T %s %T %v %v\n", s.Protocol, s.Layer(), s.Medium.Kind, s.Medium.Model(), s.Stations,
			[]bool{s.REMPLI != nil, s.Basic != nil, s.PLCNB != nil, s.TRLE != nil})
	}
	first := &p.Segments[0]
	before := first.Layer().BitRate()
	first.REMPLI.FrameBytes *= 2
	fmt.Println(first.Protocol == "rempli", first.Layer().BitRate()/before, first.Medium.Ring.Reach, len(p.Segments[2].Medium.Links), p.Segments[1].Medium.Cable != nil)

	reads, meter, crash := &p.Traffic[0], &p.Devices[4], &p.Faults[0]
	fmt.Println(reads.Kind == "request", reads.Size, reads.Priority == link.Normal, reads.Start, reads.Subjects())
	fmt.Println(meter.Name, meter.Kind == "node", meter.Home(), len(meter.Components()))
	fmt.Println(crash.Kind.StopsActors(), crash.Repeats(), crash.Targets[0].Component, p.Expectations[0].Name, p.Supervision == supervision.DefaultPolicy())
	// Output:
	// 96 2 5 true 7
	// rempli *sfn.Config ring medium.Ring [0 4] [true false false false]
	// basic *basic.Config cable medium.Cable [1 5] [false true false false]
	// plcnb-interrogation *plcnb.Config links medium.Links [2 6] [false false true false]
	// trle *trle.Config perfect medium.Perfect [3 7] [false false false true]
	// true 2 2 2 true
	// true 20 true 10m0s [4 5 6 7]
	// meter-0 true 0 6
	// true false qm all true
}

func Example_releasedSave() {
	topology := releasedTopology()
	fault, err := topology.Fault("power_off", "outage", map[string]any{"target": "meter-1", "at": "2m"})
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "released")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	changes := topologies.Changes{DropFaults: true, DropTraffic: true, DropExpectations: true}
	changes.Faults = append(topology.Plan.Faults[:0:0], *fault) //nolint:gocritic // a program cannot name the type of this slice
	path := filepath.Join(folder, "saved.hcl")
	fmt.Println(topology.Save(path, changes))
	saved, err := topologies.Load(path, topologies.Options{})
	fmt.Println(err, saved.Plan.Seed, len(saved.Plan.Traffic), saved.Plan.Faults[0].Name, saved.Plan.Faults[0].At)
	// Output:
	// <nil>
	// <nil> 3 0 outage 2m0s
}

// releasedObserver has the methods of the released link.Observer, and no more.
type releasedObserver struct {
	counters link.Counters
	logins   int
}

func (o *releasedObserver) Counters() *link.Counters           { return &o.counters }
func (o *releasedObserver) LoggedIn(uint32, link.Peer)         { o.logins++ }
func (*releasedObserver) Count(string, int64)                  {}
func (*releasedObserver) Sample(string, float64)               {}
func (*releasedObserver) Gauge(uint32, string, func() float64) {}
func (*releasedObserver) Explain(uint32, string)               {}
func (*releasedObserver) Event(uint32, string, string)         {}
func (*releasedObserver) Parent(uint32, uint32)                {}
func (*releasedObserver) Updated(uint32, link.Peer)            {}
func (*releasedObserver) LoggedOut(uint32, uint32, string)     {}
func (*releasedObserver) LostMaster(uint32, uint32, string)    {}

type releasedDriver struct{}

func (releasedDriver) Receive(actor.Context) {}

// Each segment of a plan is wired by hand, from the public packages.
func Example_releasedWiring() {
	p := releasedTopology().Plan
	drivers := []devices.Driver{{Name: "driver", New: func(_, _ *kernel.Cell) actor.Actor { return releasedDriver{} }}}
	system := kernel.NewSystem(p.Seed, nil)
	for i := range p.Segments {
		s, id, observer := &p.Segments[i], kernel.ShardID(i), &releasedObserver{}
		master, slave := p.Devices[s.Stations[0]], p.Devices[s.Stations[1]]
		segment := &medium.Segment{
			Name: s.Name, Home: id, Shard: system.NewShard(id), Channel: medium.NewChannel(medium.NewTable(s.Medium.Model(), 2)),
			Stations: []medium.Station{
				{Name: master.Name, Serial: master.Serial, Role: medium.Master, Shard: id, Channels: master.Channels},
				{Name: slave.Name, Serial: slave.Serial, Role: medium.Slave, Shard: id},
			},
		}
		ignore := func(supervision.Event, *kernel.Cell) {}
		_, wiring := devices.StartSegment(segment, s.Layer(), observer, &p.Supervision, ignore)
		devices.Start(segment.Shard, &devices.Spec{
			Name: master.Name, Serial: master.Serial, Drivers: drivers, Policy: &p.Supervision, OnSupervision: ignore,
			Master: &devices.Attachment{Wiring: wiring, Station: 0, Observer: observer},
		})
		devices.Start(segment.Shard, &devices.Spec{
			Name: slave.Name, Serial: slave.Serial, Drivers: drivers, Policy: &p.Supervision, OnSupervision: ignore,
			Slave: &devices.Attachment{Wiring: wiring, Station: 1, Observer: observer},
		})
		kernel.NewGroup(s.Layer().Lookahead(), segment.Shard).Advance(10 * time.Minute)
		fmt.Println(s.Name, observer.logins, segment.Use.Frames > 0, segment.Shard.Violations())
	}
	// Output:
	// a 1 true []
	// b 1 true []
	// c 1 true []
	// d 1 true []
}
