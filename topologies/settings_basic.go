package topologies

import "github.com/remplictl/rempli/actors/basic"

func decodeBasic(b *block) basic.Config {
	c := basic.DefaultConfig()
	b.integer("channels", &c.Channels, 1, 64)
	return c
}

// checkBasic runs once the segment's stations and medium are known.
func checkBasic(s *site) {
	s.shareChannels(s.segment.Basic.Channels, "channels in its basic block")
}
