package analysis

import (
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/medium"
)

// PAN holds the closed forms of a TRLE segment.
type PAN struct {
	Superframes     int     `json:"superframes"`
	BeaconIntervalS float64 `json:"beacon_interval_s"`
	PayloadBytes    int     `json:"payload_bytes"`
	MaxDevices      int     `json:"max_devices"`
	Occupancy       float64 `json:"occupancy"` // of the bidirectional slots
	// Interference is the chance that a relayed frame meets another, if each occupied slot carries one an hour.
	Interference float64  `json:"interference_probability"`
	Tiers        []Tier   `json:"tiers"`
	Unreachable  []string `json:"unreachable"`
}

// Tier is the devices whose shortest path has that many hops.
type Tier struct {
	Hops        int     `json:"hops"`
	Devices     int     `json:"devices"`
	RelayDelayS float64 `json:"relay_delay_s"` // spent in repeaters on a round trip
}

func pan(p *plan.Plan, segment *plan.Segment) *PAN {
	config := segment.TRLE
	figures := config.Figures()
	answers := &PAN{
		Superframes: figures.Superframes, BeaconIntervalS: figures.BeaconInterval.Seconds(),
		PayloadBytes: figures.PayloadBytes, MaxDevices: figures.Devices, Tiers: []Tier{}, Unreachable: []string{},
	}
	joined := 0
	for slave, hops := range fewestHops(p, segment)[segment.Masters:] {
		if hops == 0 {
			answers.Unreachable = append(answers.Unreachable, p.Devices[segment.Stations[segment.Masters+slave]].Name)
			continue
		}
		for len(answers.Tiers) < hops {
			answers.Tiers = append(answers.Tiers, tier(config, figures, len(answers.Tiers)+1))
		}
		answers.Tiers[hops-1].Devices++
		joined++
	}
	slots := figures.Superframes * figures.BidirectionalSlots
	occupied := min(joined*config.BidirectionalSlots, slots)
	answers.Occupancy = float64(occupied) / float64(slots)
	answers.Interference = figures.InterferenceProbability(occupied, time.Hour)
	return answers
}

func tier(config *trle.Config, figures trle.Figures, hops int) Tier {
	// A round trip takes as long whichever superframes the repeaters have.
	var superframes []int
	for repeater := 1; repeater < hops; repeater++ {
		superframes = append(superframes, repeater%figures.Superframes)
	}
	outward, inward := config.RelayDelay(superframes)
	return Tier{Hops: hops, RelayDelayS: (outward + inward).Seconds()}
}

// fewestHops searches outward through the repeaters, over links that can work both ways. 0 is out of reach.
func fewestHops(p *plan.Plan, segment *plan.Segment) []int {
	hops := make([]int, len(segment.Stations))
	if segment.Masters == 0 {
		return hops
	}
	channel := medium.NewChannel(medium.NewTable(segment.Medium.Model(), len(hops)))
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for to := range channel.Reach(from) {
			if to == 0 || hops[to] > 0 || channel.PER(to, from) == 1 {
				continue
			}
			hops[to] = hops[from] + 1
			if p.Devices[segment.Stations[to]].Kind == plan.Repeater && hops[to] < trle.MaxTier {
				queue = append(queue, to)
			}
		}
	}
	return hops
}

func (p *page) pans() {
	sizes := [][]string{{"segment", "superframes", "beacon interval", "devices", "at most", "occupancy", "interference"}}
	tiers := [][]string{{"segment", "hops", "devices", "relay delay"}}
	var unreachable, crowded []string
	for _, segment := range p.plan.Segments {
		answers := p.Segments[segment.Name]
		if answers.TRLE == nil {
			continue
		}
		pan := answers.TRLE
		sizes = append(sizes, []string{
			segment.Name, fmt.Sprint(pan.Superframes), output.Seconds(pan.BeaconIntervalS), output.Count(answers.Slaves),
			output.Count(pan.MaxDevices), percent(pan.Occupancy), fmt.Sprintf("%.2g", pan.Interference),
		})
		for _, t := range pan.Tiers {
			tiers = append(tiers, []string{segment.Name, fmt.Sprint(t.Hops), output.Count(t.Devices), output.Seconds(t.RelayDelayS)})
		}
		unreachable = append(unreachable, pan.Unreachable...)
		if answers.Slaves > pan.MaxDevices {
			crowded = append(crowded, segment.Name)
		}
	}
	p.table("TRLE networks, with interference at one frame an hour in each occupied slot", 1, sizes)
	p.table("Time that a round trip spends in repeaters", 1, tiers)
	p.list(fmt.Sprintf("No path of up to %d hops through repeaters", trle.MaxTier), unreachable)
	p.list("More devices than can join", crowded)
}
