package plcnb

import (
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// Config holds the settings of one PLC-NB segment. It is a [link.Layer].
type Config struct {
	Interrogation bool // otherwise the contention MAC
	K             int  // a new dialog draws its back-off from 2^18 / 2^K slots
	BitsPerSecond int
	PayloadBytes  int

	SlotBits                        int // the length of a slot, in bit times
	SIFSSlots, RIFSSlots, CIFSSlots int
	CWrSlots                        int
	MaxRetries                      int // of one frame over one hop

	InterrogationPeriod time.Duration
	ContentionPeriod    time.Duration
	KeepAlive           time.Duration // between the KeepAlive frames of the centre and of each repeater

	Propagation  time.Duration
	BitErrorRate float64
	// The most wrong bits that a modem can put right.
	HeaderCorrectionBits, BodyCorrectionBits int
}

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config {
	return Config{
		K: 6, BitsPerSecond: 2400, PayloadBytes: 128,
		SlotBits: 3, SIFSSlots: 12, RIFSSlots: 24, CWrSlots: 32, CIFSSlots: 56, MaxRetries: 5,
		InterrogationPeriod: 15 * time.Second, ContentionPeriod: 15 * time.Second, KeepAlive: 30 * time.Second,
		Propagation: 5 * time.Microsecond, BitErrorRate: 1e-4, HeaderCorrectionBits: 1, BodyCorrectionBits: 4,
	}
}

// SettingError is a setting that is out of range or at odds with another.
type SettingError struct {
	Setting string // as the manual names it
	Problem string
}

func (e *SettingError) Error() string { return e.Setting + " " + e.Problem }

func wrong(setting, format string, args ...any) *SettingError {
	return &SettingError{setting, fmt.Sprintf(format, args...)}
}

// Check returns the first setting that a segment cannot run with, or nil.
func (c *Config) Check() *SettingError {
	for _, s := range []struct {
		name               string
		value, least, most int
	}{
		{"k", c.K, 0, 17},
		{"bit_rate", c.BitsPerSecond, 100, 1_000_000},
		{"payload_bytes", c.PayloadBytes, link.MinPayloadBytes, 1024},
		{"slot_bits", c.SlotBits, 1, 256},
		{"sifs", c.SIFSSlots, 1, 4096},
		{"rifs", c.RIFSSlots, 1, 4096},
		{"cwr", c.CWrSlots, 1, 4096},
		{"cifs", c.CIFSSlots, 1, 8192},
		{"max_retries", c.MaxRetries, 0, 15},
		{"header_correction", c.HeaderCorrectionBits, 0, 8 * frame.HeaderBytes},
		{"body_correction", c.BodyCorrectionBits, 0, 1024},
	} {
		if s.value < s.least || s.value > s.most {
			return wrong(s.name, "is %d; give %d to %d", s.value, s.least, s.most)
		}
	}
	t := newTiming(c)
	switch {
	case c.RIFSSlots <= c.SIFSSlots:
		return wrong("rifs", "is %d slots, which lets a repeated dialog cut in before an answer; give more than sifs, which is %d", c.RIFSSlots, c.SIFSSlots)
	case c.RIFSSlots+c.CWrSlots > c.CIFSSlots:
		return wrong("cifs", "is %d slots, but RIFS + CWr <= CIFS must hold; give at least %d, or lower rifs (%d) or cwr (%d)",
			c.CIFSSlots, c.RIFSSlots+c.CWrSlots, c.RIFSSlots, c.CWrSlots)
	case !(c.BitErrorRate >= 0 && c.BitErrorRate <= 0.5):
		return wrong("bit_error_rate", "is %v; give 0 to 0.5", c.BitErrorRate)
	case c.Propagation < 0 || c.Propagation > t.Slot/4:
		return wrong("propagation", "is %v, and must be within a quarter of the slot of %v for carrier sense to work; lower it or raise slot_bits", c.Propagation, t.Slot)
	}
	return c.checkPeriods(t)
}

func (c *Config) checkPeriods(t *timing) *SettingError {
	least := (t.cifs + t.hop(frame.Broadcast.Bytes(frame.MaxHops, c.PayloadBytes))).Truncate(time.Millisecond) + time.Millisecond
	if c.KeepAlive < max(least, time.Second) || c.KeepAlive > time.Hour {
		return wrong("keep_alive", "is %v; give %v to 1h", c.KeepAlive, max(least, time.Second))
	}
	if !c.Interrogation {
		return nil
	}
	most := min(time.Hour, frame.MaxSlots/2*t.Slot).Truncate(time.Second)
	for i, period := range []time.Duration{c.InterrogationPeriod, c.ContentionPeriod} {
		if period < least || period > most {
			return wrong([]string{"interrogation_period", "contention_period"}[i],
				"is %v; give %v, which holds the longest frame, to %v", period, least, most)
		}
	}
	return nil
}
