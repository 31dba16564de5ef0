package trle_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// The default orders, from 960 x 2^order symbols of 16 µs.
const (
	slot       = 15_360 * time.Microsecond
	superframe = 16 * slot
	interval   = 64 * superframe
)

var chain = medium.Ring{Reach: 1, Open: true}

// pan is a running segment, with all that was sent on it.
type pan struct {
	*linkrig.Rig
	config              *trle.Config
	coordinator, sensor *linkrig.Station // the first station and the last
	air                 []onAir
}

type onAir struct {
	*frame.Frame
	at     time.Duration
	sender int
}

func (a onAir) slot() int { return int(a.at % superframe / slot) }

func start(tb testing.TB, setup linkrig.Setup, tune func(*trle.Config)) *pan {
	tb.Helper()
	config := trle.DefaultConfig()
	if tune != nil {
		tune(&config)
	}
	p := &pan{Rig: linkrig.New(tb, &config, setup), config: &config}
	p.coordinator, p.sensor = p.Stations[0], p.Stations[len(p.Stations)-1]
	p.Segment.Capture = func(at time.Duration, sender, _ int, psdu []byte) {
		f, err := frame.Decode(bytes.Clone(psdu))
		if err != nil || len(p.air) > 0 && at < p.air[len(p.air)-1].at {
			tb.Errorf("at %v, % x is out of order or unreadable: %v", at, psdu, err)
			return
		}
		p.air = append(p.air, onAir{f, at, sender})
	}
	return p
}

// formChain gives a sensor behind that many repeaters, logged in.
func formChain(tb testing.TB, repeaters int, tune func(*trle.Config)) *pan {
	tb.Helper()
	p := start(tb, linkrig.Setup{Repeaters: repeaters, Slaves: 1, Model: chain}, tune)
	p.Await("the logins", time.Hour, p.Formed)
	return p
}

func noKeepAlives(c *trle.Config) { c.KeepAlive = 1000 * time.Hour }

// copies lists each transmission of a payload.
func (p *pan) copies(f *linkrig.Frame) (list []onAir) {
	for _, a := range p.air {
		if a.Type == frame.Data && bytes.HasSuffix(a.Payload, f.Data) {
			list = append(list, a)
		}
	}
	return list
}

func (p *pan) gauge(station int, name string) float64 {
	return p.Observer.Gauges[p.Stations[station].Serial][name]()
}

// explained counts the stations whose explanation holds those words.
func (p *pan) explained(words string) (count int) {
	for _, reason := range p.Observer.Explanations {
		if strings.Contains(reason, words) {
			count++
		}
	}
	return count
}

// linked joins each pair of stations both ways without error.
func linked(stations int, pairs ...[2]int) medium.Links {
	links := make(medium.Links, stations)
	for _, pair := range pairs {
		links[pair[0]] = append(links[pair[0]], medium.Link{To: pair[1]})
		links[pair[1]] = append(links[pair[1]], medium.Link{To: pair[0]})
	}
	return links
}
