package topologies

import "github.com/remplictl/rempli/actors/plcnb"

func decodePLCNB(b *block, interrogation bool) plcnb.Config {
	c := plcnb.DefaultConfig()
	c.Interrogation = interrogation
	b.integer("k", &c.K, 0, 18)
	b.integer("bit_rate", &c.BitsPerSecond, 100, 10_000_000)
	return c
}

// checkPLCNB runs once the segment's stations and medium are known.
func checkPLCNB(*site) {}
