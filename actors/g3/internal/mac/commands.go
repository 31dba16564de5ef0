package mac

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// The first byte of a command's payload.
const (
	BeaconRequest   = 0x07
	ToneMapResponse = 0x0A
)

// NoRoute is the route cost in the beacon of a station that has no route to the coordinator.
const NoRoute = 0x7FFF

// AppendBeacon encodes a beacon's payload, with its sender's route cost to the coordinator.
func AppendBeacon(to []byte, coordinator bool, cost uint16) []byte {
	const noSuperframe, isCoordinator, admits = 0x0FFF, 0x4000, 0x8000
	to = binary.LittleEndian.AppendUint16(to, noSuperframe|admits|bit(coordinator, isCoordinator))
	return binary.LittleEndian.AppendUint16(append(to, 0, 0), cost)
}

// ReadBeacon returns the route cost in a beacon's payload.
func ReadBeacon(payload []byte) (cost uint16, ok bool) {
	if len(payload) != 6 {
		return 0, false
	}
	return binary.LittleEndian.Uint16(payload[4:]), true
}

// ToneMap tells a neighbour how to send to this station, and how well it is heard.
type ToneMap struct {
	Scheme phy.Scheme
	LQI    phy.LQI
}

// Append encodes the command. It asks for no change of gain.
func (t ToneMap) Append(to []byte, band *phy.Band) []byte {
	mode, tones := byte(t.Scheme.Mode), t.Scheme.Tones
	if band == phy.CenelecA {
		return append(to, ToneMapResponse, mode<<1, byte(tones), byte(t.LQI), 0, 0, 0, 0)
	}
	return append(to, ToneMapResponse, mode, byte(tones), byte(tones>>8), byte(tones>>16), byte(t.LQI), 0, 0, 0, 0, 0, 0, 0)
}

// ReadToneMap decodes the command.
func ReadToneMap(p []byte, band *phy.Band) (t ToneMap, ok bool) {
	switch {
	case len(p) == 0 || p[0] != ToneMapResponse:
	case band == phy.CenelecA && len(p) == 8:
		t = ToneMap{phy.Scheme{Mode: phy.Mode(p[1] >> 1 & 3), Tones: phy.ToneMap(p[2] & 0x3F)}, phy.LQI(p[3])}
	case band == phy.FCC && len(p) == 13:
		tones := phy.ToneMap(p[2]) | phy.ToneMap(p[3])<<8 | phy.ToneMap(p[4])<<16
		t = ToneMap{phy.Scheme{Mode: phy.Mode(p[1] & 7), Tones: tones}, phy.LQI(p[5])}
	}
	return t, t.Scheme.Tones != 0 && t.Scheme.Mode < phy.Modes
}
