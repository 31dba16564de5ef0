package lbp

import (
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// Agent is a member of the network whose beacon a device has heard.
type Agent struct {
	Address mac.Short
	PAN     uint16
	Cost    uint16 // of its route to the coordinator
	LQI     phy.LQI
}

// Better reports whether a is to be preferred to other: by the lower route cost,
// then by the LQI. An agent heard with less than the wanted LQI comes after all
// others, and among such agents the LQI counts first, in steps of 1 dB.
func (a Agent) Better(other Agent, wanted phy.LQI) bool {
	step := func(lqi phy.LQI) int {
		if lqi >= wanted {
			return 256
		}
		return int(lqi / 4)
	}
	switch {
	case step(a.LQI) != step(other.LQI):
		return a.LQI > other.LQI
	case a.Cost != other.Cost:
		return a.Cost < other.Cost
	}
	return a.LQI > other.LQI
}
