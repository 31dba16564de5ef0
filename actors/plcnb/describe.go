package plcnb

import (
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/actors/setting"
)

// Interrogation and Contention describe the two MACs, which share one settings block.
var (
	Interrogation = describe("plcnb-interrogation", true)
	Contention    = describe("plcnb-contention", false)
)

func describe(name string, interrogation bool) *link.Protocol {
	return &link.Protocol{
		Name: name, Block: "plcnb", LinkType: 150, TrailerBytes: 2, Profile: profile,
		Configure: func(b setting.Block) link.Layer { return configure(b, interrogation) },
	}
}

func profile(layer link.Layer) link.Profile {
	c := layer.(*Config)
	t := newTiming(c)
	return link.Profile{
		Repeaters: true, Hops: frame.MaxHops, Formation: time.Hour, Timeout: 30 * time.Minute,
		PayloadBytes: c.PayloadBytes, Broadcast: link.Acknowledged,
		FrameTime: t.AirTime(frame.Data.Bytes(1, 0)) + t.AckTime(), Crowd: c.crowd(),
	}
}

// crowd is measured at the default bit rate, as docs/reference/protocols/plcnb.md describes.
// That it grows in proportion to the bit rate is assumed.
func (c *Config) crowd() int {
	const atDefaultRate = 1000
	return max(atDefaultRate*c.BitsPerSecond/DefaultConfig().BitsPerSecond, 1)
}

func configure(b setting.Block, interrogation bool) *Config {
	c := DefaultConfig()
	c.Interrogation = interrogation
	b.Read(
		setting.Number("k", &c.K, 0, 18, "CWc is `2^18 / 2^k` slots: 41 s at 3, 5.1 s at 6, 0.64 s at 9"),
		setting.Number("bit_rate", &c.BitsPerSecond, 100, 1_000_000, "Bits per second"),
		setting.Number("slot_bits", &c.SlotBits, 1, 256, "A slot, in bit times: 1.25 ms by default"),
	)
	c.fitDefaults()
	b.Read(
		setting.Number("sifs", &c.SIFSSlots, 1, 4096, "SIFS, in slots; less than `rifs`"),
		setting.Number("rifs", &c.RIFSSlots, 1, 4096, "RIFS, in slots"),
		setting.Number("cwr", &c.CWrSlots, 1, 4096, "CWr, in slots"),
		setting.Number("cifs", &c.CIFSSlots, 1, 8192, "CIFS, in slots; at least `rifs + cwr`"),
		setting.Number("payload_bytes", &c.PayloadBytes, link.MinPayloadBytes, 1024, "Of the transport layer, in one frame"),
		setting.Number("max_retries", &c.MaxRetries, 0, 15, "Of one frame over one hop"),
		setting.Number("interrogation_period", &c.InterrogationPeriod, 100*time.Millisecond, time.Hour, "Interrogation MAC only. It must hold the longest frame"),
		setting.Number("contention_period", &c.ContentionPeriod, 100*time.Millisecond, time.Hour, "Interrogation MAC only. It must hold the longest frame"),
		setting.Number("keep_alive", &c.KeepAlive, time.Second, time.Hour, "Between the KeepAlive frames of the centre and of each repeater"),
		setting.Number("check_share", &c.CheckShare, 0.01, 0.5, "The most of all time that checks of quiet meters take"),
		setting.Number("propagation", &c.Propagation, 0, 10*time.Millisecond, "The delay of every link; at most a quarter slot"),
		setting.Number("bit_error_rate", &c.BitErrorRate, 0, 0.5, "On every link"),
		setting.Number("header_correction", &c.HeaderCorrectionBits, 0, 64, "The most wrong bits that a modem puts right in a header"),
		setting.Number("body_correction", &c.BodyCorrectionBits, 0, 1024, "The same for a body"),
	)
	if wrong := c.Check(); wrong != nil {
		b.Errorf(wrong.Setting, "%v.", wrong)
	}
	return &c
}

// fitDefaults lets bit_rate be set alone: a slower line gets longer periods,
// and a slot too short for the usual propagation delay a shorter line.
func (c *Config) fitDefaults() {
	usualRate, rate := time.Duration(DefaultConfig().BitsPerSecond), time.Duration(c.BitsPerSecond)
	for _, period := range []*time.Duration{&c.InterrogationPeriod, &c.ContentionPeriod, &c.KeepAlive} {
		*period = max(*period, *period*usualRate/rate)
	}
	c.Propagation = min(c.Propagation, time.Duration(c.SlotBits)*time.Second/rate/4)
}
