package plcnb

import (
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// Config holds the settings of one PLC-NB segment. It is a link.Layer.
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
	CheckShare          float64       // the most of all time that checks of quiet meters take; 0 means the default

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
		CheckShare:  defaultCheckShare,
		Propagation: 5 * time.Microsecond, BitErrorRate: 1e-4, HeaderCorrectionBits: 1, BodyCorrectionBits: 4,
	}
}

// SettingError is a setting that is at odds with another.
type SettingError struct {
	Setting string // as the manual names it
	Problem string
}

func (e *SettingError) Error() string { return e.Setting + " " + e.Problem }

func wrong(setting, format string, args ...any) *SettingError {
	return &SettingError{setting, fmt.Sprintf(format, args...)}
}

// Check returns the first setting that is at odds with another, or nil.
// Each must be within its own range, which the manual gives.
func (c *Config) Check() *SettingError {
	t := newTiming(c)
	switch {
	case c.RIFSSlots <= c.SIFSSlots:
		return wrong("rifs", "is %d slots, which lets a repeated dialog cut in before an answer; give more than sifs, which is %d", c.RIFSSlots, c.SIFSSlots)
	case c.RIFSSlots+c.CWrSlots > c.CIFSSlots:
		return wrong("cifs", "is %d slots, but RIFS + CWr <= CIFS must hold; give at least %d, or lower rifs (%d) or cwr (%d)",
			c.CIFSSlots, c.RIFSSlots+c.CWrSlots, c.RIFSSlots, c.CWrSlots)
	case c.Propagation > t.Slot/4:
		return wrong("propagation", "is %v, and must be within a quarter of the slot of %v for carrier sense to work; lower it or raise slot_bits", c.Propagation, t.Slot)
	}
	return c.checkPeriods(t)
}

func (c *Config) checkPeriods(t *timing) *SettingError {
	least := (t.cifs + t.hop(frame.Broadcast.Bytes(frame.MaxHops, c.PayloadBytes))).Truncate(time.Millisecond) + time.Millisecond
	if c.KeepAlive < least {
		return wrong("keep_alive", "is %v; give at least %v, which the longest frame takes", c.KeepAlive, least)
	}
	if !c.Interrogation {
		return nil
	}
	most := (frame.MaxSlots / 2 * t.Slot).Truncate(time.Second)
	for i, period := range []time.Duration{c.InterrogationPeriod, c.ContentionPeriod} {
		setting := []string{"interrogation_period", "contention_period"}[i]
		if period < least {
			return wrong(setting, "is %v; give at least %v, which the longest frame takes", period, least)
		}
		if period > most {
			return wrong(setting, "is %v, which is more slots than a frame can state; give at most %v, or raise slot_bits", period, most)
		}
	}
	return nil
}
