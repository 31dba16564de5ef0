package plan

import "github.com/remplictl/rempli/internal/result"

// Counts is the size of the network.
func (p *Plan) Counts() result.Counts {
	kinds := map[DeviceKind]int{}
	for i := range p.Devices {
		kinds[p.Devices[i].Kind]++
	}
	return result.Counts{
		Segments: len(p.Segments), AccessPoints: kinds[AccessPoint],
		Bridges: kinds[Bridge], Nodes: kinds[Node], Repeaters: kinds[Repeater],
	}
}
