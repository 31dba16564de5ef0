package topologies

import "github.com/remplictl/rempli/actors/trle"

func decodeTRLE(b *block) trle.Config {
	c := trle.DefaultConfig()
	b.integer("beacon_order", &c.BeaconOrder, 0, 14)
	b.integer("superframe_order", &c.SuperframeOrder, 0, 14)
	if c.SuperframeOrder > c.BeaconOrder {
		b.errorf("superframe_order", "superframe_order must not exceed beacon_order, which is %d.", c.BeaconOrder)
	}
	return c
}

// checkTRLE runs once the segment's stations and medium are known.
func checkTRLE(*site) {}
