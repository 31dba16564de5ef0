package trle

import (
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// closedForms are those of one PAN.
type closedForms struct {
	Superframes     int     `json:"superframes"`
	BeaconIntervalS float64 `json:"beacon_interval_s"`
	PayloadBytes    int     `json:"payload_bytes"`
	MaxDevices      int     `json:"max_devices"`
	Occupancy       float64 `json:"occupancy"` // of the bidirectional slots
	// Interference is the chance that a relayed frame meets another, if each occupied slot carries one an hour.
	Interference float64     `json:"interference_probability"`
	Tiers        []tierForms `json:"tiers"`
	Unreachable  []string    `json:"unreachable"`
}

// tierForms are those of the devices whose shortest path has that many hops.
type tierForms struct {
	Hops        int     `json:"hops"`
	Devices     int     `json:"devices"`
	RelayDelayS float64 `json:"relay_delay_s"` // spent in repeaters on a round trip
}

func (c *Config) closedForms(site *link.Site) *closedForms {
	figures := c.Figures()
	forms := &closedForms{
		Superframes: figures.Superframes, BeaconIntervalS: figures.BeaconInterval.Seconds(),
		PayloadBytes: figures.PayloadBytes, MaxDevices: figures.Devices, Tiers: []tierForms{}, Unreachable: []string{},
	}
	joined := 0
	for slave, hops := range fewestHops(site)[site.Masters:] {
		if hops == 0 {
			forms.Unreachable = append(forms.Unreachable, site.Stations[site.Masters+slave].Name)
			continue
		}
		for tier := len(forms.Tiers) + 1; tier <= hops; tier++ {
			forms.Tiers = append(forms.Tiers, tierForms{Hops: tier, RelayDelayS: c.heldOnRoundTrip(tier).Seconds()})
		}
		forms.Tiers[hops-1].Devices++
		joined++
	}
	slots := figures.Superframes * figures.BidirectionalSlots
	occupied := min(joined*c.BidirectionalSlots, slots)
	forms.Occupancy = float64(occupied) / float64(slots)
	forms.Interference = figures.InterferenceProbability(occupied, time.Hour)
	return forms
}

// heldOnRoundTrip is the same whichever superframes the repeaters have.
func (c *Config) heldOnRoundTrip(hops int) time.Duration {
	var superframes []int
	for repeater := 1; repeater < hops; repeater++ {
		superframes = append(superframes, repeater%c.Figures().Superframes)
	}
	outward, inward := c.RelayDelay(superframes)
	return outward + inward
}

// fewestHops searches outward through the repeaters, over links that can work both ways. 0 is out of reach.
func fewestHops(site *link.Site) []int {
	hops := make([]int, len(site.Stations))
	if site.Masters == 0 {
		return hops
	}
	channel := medium.NewChannel(medium.NewTable(site.Model, len(hops)))
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for to := range channel.Reach(from) {
			if to == 0 || hops[to] > 0 || channel.PER(to, from) == 1 {
				continue
			}
			hops[to] = hops[from] + 1
			if site.Stations[to].Role == medium.Repeater && hops[to] < MaxTier {
				queue = append(queue, to)
			}
		}
	}
	return hops
}

func (c *Config) analyze(site *link.Site) *link.Analysis {
	forms, devices := c.closedForms(site), len(site.Stations)-site.Masters
	sizes := link.Table{
		Title: "TRLE networks, with interference at one frame an hour in each occupied slot", TextColumns: 1,
		Header: []string{"segment", "superframes", "beacon interval", "devices", "at most", "occupancy", "interference"},
		Rows: [][]any{{
			site.Name, forms.Superframes, c.Figures().BeaconInterval, devices, forms.MaxDevices,
			fmt.Sprintf("%.1f%%", 100*forms.Occupancy), fmt.Sprintf("%.2g", forms.Interference),
		}},
	}
	tiers := link.Table{Title: "Time that a round trip spends in repeaters", TextColumns: 1, Header: []string{"segment", "hops", "devices", "relay delay"}}
	for _, tier := range forms.Tiers {
		tiers.Rows = append(tiers.Rows, []any{site.Name, tier.Hops, tier.Devices, c.heldOnRoundTrip(tier.Hops)})
	}
	crowded := link.List{Title: "More devices than can join"}
	if devices > forms.MaxDevices {
		crowded.Names = []string{site.Name}
	}
	return &link.Analysis{
		Fields: map[string]any{"trle": forms}, Tables: []link.Table{sizes, tiers},
		Lists: []link.List{{Title: fmt.Sprintf("No path of up to %d hops through repeaters", MaxTier), Names: forms.Unreachable}, crowded},
	}
}
