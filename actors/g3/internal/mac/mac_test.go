package mac

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

var (
	testKey    = Key{0xAB, 0x10, 0x34, 0x11, 0x45, 0x11, 0x1B, 0xC3, 0xC1, 0x2D, 0xE8, 0xFF, 0x11, 0x14, 0x22, 0x04}
	testHeader = Header{Type: Data, Secured: true, WantsAck: true, Sequence: 0x29, PAN: 0x781D, To: Short(0x010C).Address(), From: Short(0x002A).Address()}
)

func sealed(payload []byte) []byte {
	return new(Cipher).Seal(nil, &testKey, &testHeader, 0xA0125123, payload)
}

func segments(band *phy.Band, scheme phy.Scheme, frame []byte) (psdus [][]byte, airTime time.Duration) {
	c := Cutter{Frame: frame}
	for more := c.Rewind(); more; more = c.Advance() {
		onLine, symbols := c.Cut(band, scheme)
		psdus, airTime = append(psdus, onLine[band.HeaderBytes():]), airTime+band.AirTime(symbols)
	}
	return psdus, airTime
}

func TestSecuredFrame(t *testing.T) {
	want := strings.ReplaceAll("004a3f1780 010031 6988 29 1d78 0c01 2a00 0d 235112a0 00 "+
		"721d8cf9af919fb134363150ca78acfbe73ce52064c728b2e0388157d0f1a3c19cd14fdd0d465cf50d923b2a7f b87ab7b7 00000000 8474", " ", "")
	c := Cutter{Frame: sealed(bytes.Repeat([]byte{0x75}, 45))}
	c.Rewind()
	if got, _ := c.Cut(phy.CenelecA, phy.Scheme{Mode: phy.DBPSK, Tones: 0x3F}); hex.EncodeToString(got) != want {
		t.Errorf("got  %x\nwant %s", got, want)
	}
	if got := Checksum([]byte("123456789")); got != 0x31C3 {
		t.Errorf("the checksum of the digits is %#x", got)
	}
}

func TestOnlyTheRightKeyAndBytesOpenAFrame(t *testing.T) {
	frame, c := sealed([]byte("reading")), &Cipher{}
	opens := func(key Key, frame []byte) bool {
		var h Header
		payload, counter, ok := c.Open(&key, &h, h.Read(frame), frame)
		return ok && string(payload) == "reading" && counter == 0xA0125123
	}
	if !opens(testKey, frame) || opens(Key{1}, frame) || !opens(testKey, frame) {
		t.Fatal("the key does not decide")
	}
	for i := range frame {
		changed := slices.Clone(frame)
		if changed[i] ^= 4; opens(testKey, changed) {
			t.Errorf("a change in byte %d goes unnoticed", i)
		}
	}
}

func TestSegmentsOfTheLargestFrame(t *testing.T) {
	psdus, _ := segments(phy.CenelecA, phy.CenelecA.Sturdiest(), sealed(make([]byte, MaxPayloadBytes)))
	var unpadded []int
	for _, psdu := range psdus {
		var s Segment
		s.Read(psdu)
		unpadded = append(unpadded, controlBytes+len(s.header)+len(s.body)+checksumBytes)
	}
	if !slices.Equal(unpadded, []int{133, 133, 133, 67}) {
		t.Errorf("the segments have %v bytes", unpadded)
	}
}

func TestTimes(t *testing.T) {
	for band, want := range map[*phy.Band][5]float64{
		phy.CenelecA: {1390, 5560, 15115, 26235, 211800},
		phy.FCC:      {463.3, 2316.7, 4806.7, 9440, 71063.3},
	} {
		m := NewTiming(band)
		for i, got := range []time.Duration{m.Slot, m.Space, m.Ack, m.AckWait(), m.EIFS} {
			if math.Abs(got.Seconds()*1e6-want[i]) > 0.06 {
				t.Errorf("%s: time %d is %v, not %v µs", band.Name, i, got, want[i])
			}
		}
	}
}

// A hundred bytes of UDP behind the smallest header, from the frame's start to the end of its ACK.
func TestOneHop(t *testing.T) {
	for band, want := range map[*phy.Band][phy.Modes]float64{
		phy.CenelecA: {208.150, 83.050, 60.810, 52.470},
		phy.FCC:      {40.657, 19.575, 15.868, 14.478},
	} {
		for mode := range phy.Mode(phy.Modes) {
			m := NewTiming(band)
			_, airTime := segments(band, phy.Scheme{Mode: mode, Tones: band.AllTones()}, sealed(make([]byte, 106)))
			if got := (airTime + m.Space + m.Ack).Seconds() * 1e3; math.Abs(got-want[mode]) > 0.0006 {
				t.Errorf("%s %v takes %.4f ms, not %v", band.Name, mode, got, want[mode])
			}
		}
	}
}

func TestDirectJoinTakes810Milliseconds(t *testing.T) {
	m, total := NewTiming(phy.CenelecA), time.Duration(0)
	h := Header{Type: Data, WantsAck: true, To: Coordinator.Address(), From: Extended(1)}
	for _, size := range []int{12, 42, 74, 98, 60, 16} {
		_, airTime := segments(phy.CenelecA, phy.CenelecA.Sturdiest(), append(h.Append(nil), make([]byte, size)...))
		total += airTime + m.Space + m.Ack
	}
	if total != 809660*time.Microsecond {
		t.Errorf("it takes %v", total)
	}
}

func TestSegmentsJoinAgainAndNeverWithAGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		band := []*phy.Band{phy.CenelecA, phy.FCC}[rapid.IntRange(0, 1).Draw(t, "band")]
		scheme := phy.Scheme{Mode: phy.Mode(rapid.IntRange(1, 3).Draw(t, "mode")), Tones: phy.ToneMap(rapid.IntRange(1, int(band.AllTones())).Draw(t, "tones"))}
		frame := sealed(bytes.Repeat([]byte{7}, rapid.IntRange(1, MaxPayloadBytes).Draw(t, "bytes")))
		psdus, _ := segments(band, scheme, frame)
		for _, lost := range []int{-1, rapid.IntRange(0, len(psdus)-1).Draw(t, "lost")} {
			var joiner Joiner
			var joined []byte
			for i, psdu := range psdus {
				if s := new(Segment); i != lost && s.Read(psdu) && s.Intact {
					joined, _ = joiner.Add(s)
				}
			}
			if lost < 0 && !bytes.Equal(joined, frame) || lost >= 0 && joined != nil {
				t.Fatalf("without segment %d the frame is %x", lost, joined)
			}
		}
	})
}

func TestWindowGrowsThenYieldsToFairness(t *testing.T) {
	var w Window
	var sizes []int
	for w.Busy(false) {
		sizes = append(sizes, w.Slots())
	}
	got := []int{sizes[0], sizes[1], sizes[4], sizes[13], sizes[14], sizes[19], sizes[24], sizes[29], len(sizes) + 1}
	if want := []int{16, 32, 256, 256, 192, 128, 64, 8, 50}; !slices.Equal(got, want) {
		t.Errorf("sizes and busy results are %v, not %v", got, want)
	}
}

func TestWindowOfAStationThatAlwaysWins(t *testing.T) {
	var w Window
	var sizes []int
	for random := rand.New(rand.NewPCG(1, 1)); len(sizes) < 15; w.Shrink() {
		w.Begin()
		w.Draw(false, random)
		sizes = append(sizes, w.Slots())
	}
	if want := append(slices.Repeat([]int{8}, 10), 256, 192, 128, 64, 8); !slices.Equal(sizes, want) {
		t.Errorf("sizes are %v", sizes)
	}
}

func TestFallBack(t *testing.T) {
	for attempt, want := range []phy.Mode{phy.D8PSK, phy.D8PSK, phy.DQPSK, phy.DBPSK, phy.ROBO, phy.ROBO} {
		got := FallBack(phy.CenelecA, phy.Scheme{Mode: phy.D8PSK, Tones: 0x0F}, 5-attempt)
		if got.Mode != want || (got.Tones == 0x3F) != (want == phy.ROBO) {
			t.Errorf("attempt %d is %+v", attempt+1, got)
		}
	}
}

func TestToneMapsReadBack(t *testing.T) {
	for band, length := range map[*phy.Band]int{phy.CenelecA: 7, phy.FCC: 12} {
		want := ToneMap{phy.Scheme{Mode: phy.DQPSK, Tones: band.AllTones() &^ 5}, 99}
		command := want.Append(nil, band)
		if got, ok := ReadToneMap(command, band); !ok || got != want || len(command) != 1+length {
			t.Errorf("%s: %x reads as %+v", band.Name, command, got)
		}
	}
}

func TestReplaysAndRepeatsAreRefused(t *testing.T) {
	var table Neighbours
	n := table.Hear(7, 100, 0)
	if !n.Admit(0) || n.Admit(0) || !n.Admit(9) || n.Admit(5) {
		t.Error("only a rising frame counter may pass")
	}
	if table.Repeated(&testHeader, 0) || !table.Repeated(&testHeader, time.Second) || table.Repeated(&testHeader, time.Minute) {
		t.Error("only a frame that has just been received is a repeat")
	}
}

func FuzzSegment(f *testing.F) {
	psdus, _ := segments(phy.FCC, phy.FCC.Sturdiest(), sealed([]byte("reading")))
	f.Add(psdus[0])
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, band := range []*phy.Band{phy.CenelecA, phy.FCC} {
			band.ReadHeader(data)
			if m, ok := ReadToneMap(data, band); ok && m.Scheme.Tones > band.AllTones() {
				t.Fatalf("tones outside the band: %+v", m)
			}
		}
		if s := new(Segment); s.Read(data) {
			frame, _ := new(Joiner).Add(s)
			if len(new(Cipher).Unsecured(&testKey, frame)) > len(data) {
				t.Fatal("the frame is longer than its segment")
			}
		}
	})
}
