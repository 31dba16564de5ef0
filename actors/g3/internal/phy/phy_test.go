package phy

import (
	"encoding/hex"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The rates are those that a vendor prints for its modem.
func TestLargestFramesHaveTheVendorsRates(t *testing.T) {
	for _, c := range []struct {
		band             *Band
		bytes, symbols   [Modes]int
		ms, kbit, double [Modes]float64
	}{
		{CenelecA, [Modes]int{133, 235, 235, 226}, [Modes]int{252, 112, 56, 36},
			[Modes]float64{190.255, 92.955, 54.035, 40.135}, [Modes]float64{5.5, 20.1, 34.5, 44.6}, [Modes]float64{}},
		{FCC, [Modes]int{247, 239, 235, 239}, [Modes]int{228, 57, 28, 19},
			[Modes]float64{57.627, 18.012, 11.293, 9.208}, [Modes]float64{34.0, 105.3, 165.1, 205.9}, [Modes]float64{35.6, 122.0, 210.6, 279.8}},
	} {
		for mode := range Mode(Modes) {
			s := Scheme{mode, c.band.AllTones()}
			bytes := c.band.LargestPayload(s)
			symbols := c.band.Symbols(s, bytes)
			ms, kbit := c.band.AirTime(symbols).Seconds()*1e3, c.band.BitRate(mode)/1e3
			if bytes != c.bytes[mode] || symbols != c.symbols[mode] || math.Abs(ms-c.ms[mode]) > 0.0006 || math.Abs(kbit-c.kbit[mode]) > 0.05 {
				t.Errorf("%s %v: %d bytes, %d symbols, %.4f ms, %.2f kbit/s", c.band.Name, mode, bytes, symbols, ms, kbit)
			}
			// No frame here has two Reed-Solomon blocks, but their rates check the air time at a second length.
			double := float64(2*bytes-2) * 8 / c.band.AirTime(2*symbols).Seconds() / 1e3
			if c.band == FCC && math.Abs(double-c.double[mode]) > 0.05 {
				t.Errorf("%v in two blocks: %.2f kbit/s", mode, double)
			}
		}
	}
}

func TestSizingOfAHundredBytes(t *testing.T) {
	for mode := range Mode(Modes) {
		s := Scheme{mode, CenelecA.AllTones()}
		symbols := CenelecA.Symbols(s, 100)
		got := [3]int{symbols, CenelecA.Capacity(s, symbols) - 100, FCC.Symbols(Scheme{mode, FCC.AllTones()}, 100)}
		if want := [Modes][3]int{{196, 1, 97}, {52, 0, 26}, {28, 9, 13}, {20, 18, 9}}[mode]; got != want {
			t.Errorf("%v: symbols, padding and FCC symbols are %v, not %v", mode, got, want)
		}
	}
}

func TestTwentyFiveCarriers(t *testing.T) {
	if symbols, bytes := CenelecA.headerSymbols(25), CenelecA.largestPayload(ROBO, 25); symbols != 19 || bytes != 89 {
		t.Errorf("the header has %d symbols and ROBO holds %d bytes", symbols, bytes)
	}
}

func TestAirTimeOfARouteRequest(t *testing.T) {
	for band, want := range map[*Band]time.Duration{CenelecA: 73495 * time.Microsecond, FCC: 14537 * time.Microsecond} {
		if got := band.AirTime(band.Symbols(band.Sturdiest(), 38)).Round(time.Microsecond); got != want {
			t.Errorf("%s: %v, not %v", band.Name, got, want)
		}
	}
}

func TestHeadersOfTheSecuredFrame(t *testing.T) {
	for want, h := range map[string]Header{
		"004a3f1780": {Delimiter: Answered, Scheme: Scheme{DBPSK, 0x3F}, Symbols: 40},
		"8400742b00": {Delimiter: ACK, Echo: 0x7484},
	} {
		if got := hex.EncodeToString(CenelecA.AppendHeader(nil, h)); got != want {
			t.Errorf("%+v is %s, not %s", h, got, want)
		}
	}
}

func TestAnyPayloadFitsAndItsHeaderReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		band := []*Band{CenelecA, FCC}[rapid.IntRange(0, 1).Draw(t, "band")]
		s := Scheme{Mode(rapid.IntRange(1, 3).Draw(t, "mode")), ToneMap(rapid.IntRange(1, int(band.AllTones())).Draw(t, "tones"))}
		bytes := rapid.IntRange(1, band.LargestPayload(s)).Draw(t, "bytes")
		h := Header{Delimiter: Answered, Scheme: s, Symbols: band.Symbols(s, bytes)}
		if room := band.Capacity(s, h.Symbols); room < bytes || room+16 > maxBlockBytes || h.Symbols > band.maxSymbols {
			t.Fatalf("%d symbols hold %d bytes", h.Symbols, room)
		}
		for _, h := range []Header{h, {Delimiter: NACK, Echo: rapid.Uint16().Draw(t, "echo"), More: true}} {
			f := band.AppendHeader(nil, h)
			if got, ok := band.ReadHeader(f); !ok || got != h {
				t.Fatalf("%+v reads back as %+v, %v", h, got, ok)
			}
			bit := rapid.IntRange(0, band.headerBits-1).Draw(t, "bit")
			f[bit/8] ^= 0x80 >> (bit % 8)
			if _, ok := band.ReadHeader(f); ok {
				t.Fatalf("a wrong bit %d passes the check", bit)
			}
		}
	})
}

func TestQuality(t *testing.T) {
	for snr, want := range map[float64]LQI{math.Inf(-1): 0, -10: 0, 3: 52, 53.75: 255, 80: 255} {
		if got := Quality(snr); got != want {
			t.Errorf("%v dB is %d, not %d", snr, got, want)
		}
	}
}

func TestChoiceOfScheme(t *testing.T) {
	flat := func(db float64) []float64 { return slices.Repeat([]float64{db}, 6) }
	thresholds := CenelecA.Thresholds(0)
	for _, c := range []struct {
		groups []float64
		want   Scheme
	}{
		{flat(3), Scheme{ROBO, 0x3F}},
		{flat(5), Scheme{DBPSK, 0x3F}},
		{flat(9), Scheme{DQPSK, 0x3F}},
		{flat(12), Scheme{D8PSK, 0x3F}},
		{[]float64{-5, 20, 20, 20, 20, 20}, Scheme{D8PSK, 0x3E}},
		{[]float64{8, 8, 8, 20, 20, 20}, Scheme{DQPSK, 0x3F}},
		{[]float64{0, 0, 0, 0, 0, 6}, Scheme{ROBO, 0x3F}},
	} {
		if got := CenelecA.Choose(c.groups, &thresholds); got != c.want {
			t.Errorf("%v dB gives %+v, not %+v", c.groups, got, c.want)
		}
	}
}
