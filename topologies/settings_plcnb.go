package topologies

import (
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
)

func decodePLCNB(b *block, interrogation bool) plcnb.Config {
	c := plcnb.DefaultConfig()
	c.Interrogation = interrogation
	b.integer("bit_rate", &c.BitsPerSecond, 100, 1_000_000)
	b.integer("slot_bits", &c.SlotBits, 1, 256)
	fitPLCNBDefaults(&c)
	b.integer("k", &c.K, 0, 18)
	b.integer("payload_bytes", &c.PayloadBytes, link.MinPayloadBytes, 1024)
	b.integer("sifs", &c.SIFSSlots, 1, 4096)
	b.integer("rifs", &c.RIFSSlots, 1, 4096)
	b.integer("cwr", &c.CWrSlots, 1, 4096)
	b.integer("cifs", &c.CIFSSlots, 1, 8192)
	b.integer("max_retries", &c.MaxRetries, 0, 15)
	b.duration("interrogation_period", &c.InterrogationPeriod, 100*time.Millisecond, time.Hour)
	b.duration("contention_period", &c.ContentionPeriod, 100*time.Millisecond, time.Hour)
	b.duration("keep_alive", &c.KeepAlive, time.Second, time.Hour)
	b.duration("propagation", &c.Propagation, 0, 10*time.Millisecond)
	b.number("bit_error_rate", &c.BitErrorRate, 0, 0.5)
	b.integer("header_correction", &c.HeaderCorrectionBits, 0, 64)
	b.integer("body_correction", &c.BodyCorrectionBits, 0, 1024)
	if wrong := c.Check(); wrong != nil {
		b.errorf(wrong.Setting, "%v.", wrong)
	}
	return c
}

// fitPLCNBDefaults lets bit_rate be set alone: a slower line gets longer periods,
// and a slot too short for the usual propagation delay a shorter line.
func fitPLCNBDefaults(c *plcnb.Config) {
	usualRate, rate := time.Duration(plcnb.DefaultConfig().BitsPerSecond), time.Duration(c.BitsPerSecond)
	for _, period := range []*time.Duration{&c.InterrogationPeriod, &c.ContentionPeriod, &c.KeepAlive} {
		*period = max(*period, *period*usualRate/rate)
	}
	c.Propagation = min(c.Propagation, time.Duration(c.SlotBits)*time.Second/rate/4)
}

// checkPLCNB runs once the segment's stations and medium are known. No setting depends on them.
func checkPLCNB(*site) {}
