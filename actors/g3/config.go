package g3

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/adp"
	"github.com/remplictl/rempli/actors/g3/internal/line"
	"github.com/remplictl/rempli/actors/g3/internal/loadng"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// config holds the settings of one segment, which describe.go explains. It is a link.Layer.
type config struct {
	Band         string
	PayloadBytes int

	CarrierSenseDB, CaptureDB, SNROffsetDB, ROBOThresholdDB, CleanSNRDB float64

	MaxRetries                            int
	ToneMapTTL                            time.Duration
	BroadcastMaxCW, EmergencyHighPriority bool

	MaxHops                   int
	DefaultRoute, UnicastRREQ bool
	RREQWait, RREQJitter      time.Duration
	RREQSuppression           int
	RouteTTL                  time.Duration
	WeakLQI                   int
	Kr, Km, Kc, Kq, Kh        int

	JoinWindow, JoinQuiet, JoinTimeout time.Duration
	JoinsAtOnce, BeaconSuppression     int
	KeepMembership, KickStrangers      bool
	WrongKey                           []int // stations

	KeepAlive time.Duration
}

func defaultConfig() *config {
	return &config{
		Band: phy.CenelecA.Name, PayloadBytes: 1200,
		CarrierSenseDB: -3, CaptureDB: 3, CleanSNRDB: 20,
		MaxRetries: 5, ToneMapTTL: 10 * time.Minute,
		MaxHops: 14, DefaultRoute: true, UnicastRREQ: true, RREQWait: 30 * time.Second, RouteTTL: 6 * time.Hour,
		WeakLQI: 52, Kq: 10, Kh: 4,
		JoinWindow: 100 * time.Second, JoinQuiet: 2 * time.Second, JoinTimeout: 40 * time.Second, JoinsAtOnce: 5,
	}
}

func (c *config) band() *phy.Band {
	if c.Band == phy.FCC.Name {
		return phy.FCC
	}
	return phy.CenelecA
}

func (c *config) lineSettings() *line.Settings {
	return &line.Settings{
		Band: c.band(), Thresholds: c.band().Thresholds(c.ROBOThresholdDB),
		CarrierSense: c.CarrierSenseDB, Capture: c.CaptureDB, Offset: c.SNROffsetDB, Clean: c.CleanSNRDB,
		Retries: c.MaxRetries, BroadcastWidest: c.BroadcastMaxCW, SurveySpan: c.JoinQuiet,
	}
}

func (c *config) meshSettings() *adp.Settings {
	return &adp.Settings{
		Settings: loadng.Settings{
			MaxHops: c.MaxHops, RequestWait: c.RREQWait, RouteTTL: c.RouteTTL,
			Unicast: c.UnicastRREQ, DefaultRoute: c.DefaultRoute, Jitter: c.RREQJitter, Suppression: c.RREQSuppression,
		},
		Weights: loadng.Weights{ROBO: c.Kr, Mode: c.Km, Tones: c.Kc, Quality: c.Kq, Hop: c.Kh},
		WeakLQI: phy.LQI(c.WeakLQI),
	}
}
