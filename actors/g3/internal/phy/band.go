package phy

import (
	"math/bits"
	"time"
)

// Band is a band plan.
type Band struct {
	Name             string
	Groups           int // of carriers, which a tone map switches together
	carriersPerGroup int
	samplesPerSecond int64
	headerBits       int
	symbolUnit       int // a payload is a multiple of this many symbols
	maxSymbols       int
	spaceSymbols     int // of RIFS and of CIFS
}

// The bands.
var (
	CenelecA = &Band{"cenelec-a", 6, 6, 400_000, 33, 4, 252, 8}
	FCC      = &Band{"fcc", 24, 3, 1_200_000, 66, 1, 511, 10}
)

// MaxGroups is the most that a band has.
const MaxGroups = 24

const (
	symbolSamples   = 278
	preambleSamples = 2432
	tailBits        = 6   // of the convolutional code
	maxBlockBytes   = 255 // of the Reed-Solomon code
)

// Mode is a modulation, by its code in the header.
type Mode uint8

// The modes, sturdiest first.
const (
	ROBO Mode = iota
	DBPSK
	DQPSK
	D8PSK

	Modes = 4
)

var modes = [Modes]struct {
	name                     string
	bits, repetition, parity int
}{{"robo", 1, 4, 8}, {"dbpsk", 1, 1, 16}, {"dqpsk", 2, 1, 16}, {"d8psk", 3, 1, 16}}

func (m Mode) String() string { return modes[m].name }

// ToneMap has a bit for each group in use, the lowest frequency in bit 0.
type ToneMap uint32

// Scheme is how a payload is modulated.
type Scheme struct {
	Mode  Mode
	Tones ToneMap
}

// AllTones is the tone map that uses every group.
func (b *Band) AllTones() ToneMap { return 1<<b.Groups - 1 }

// Sturdiest is ROBO on all tones.
func (b *Band) Sturdiest() Scheme { return Scheme{ROBO, b.AllTones()} }

// Carriers counts those of a tone map.
func (b *Band) Carriers(tones ToneMap) int {
	return bits.OnesCount32(uint32(tones)) * b.carriersPerGroup
}

// Symbols is the length of a payload of that many bytes.
func (b *Band) Symbols(s Scheme, bytes int) int { return b.symbols(s.Mode, b.Carriers(s.Tones), bytes) }

func (b *Band) symbols(mode Mode, carriers, bytes int) int {
	m := modes[mode]
	return b.symbolUnit * divideUp(((bytes+m.parity)*8+tailBits)*2*m.repetition, b.symbolUnit*carriers*m.bits)
}

// Capacity is the bytes that a payload of that many symbols holds.
func (b *Band) Capacity(s Scheme, symbols int) int {
	return capacity(s.Mode, b.Carriers(s.Tones), symbols)
}

func capacity(mode Mode, carriers, symbols int) int {
	m := modes[mode]
	return (symbols*carriers*m.bits-2*tailBits*m.repetition)/(16*m.repetition) - m.parity
}

// LargestPayload is the most bytes in one frame.
func (b *Band) LargestPayload(s Scheme) int { return b.largestPayload(s.Mode, b.Carriers(s.Tones)) }

func (b *Band) largestPayload(mode Mode, carriers int) int {
	tooLong := b.symbols(mode, carriers, maxBlockBytes+1-modes[mode].parity)
	return capacity(mode, carriers, min(tooLong-b.symbolUnit, b.maxSymbols))
}

// HeaderSymbols is the length of the frame control header.
func (b *Band) HeaderSymbols() int { return b.headerSymbols(b.Groups * b.carriersPerGroup) }

// headerSymbols follows from the convolutional code and six-fold repetition.
func (b *Band) headerSymbols(carriers int) int {
	return divideUp((b.headerBits+tailBits)*12, carriers)
}

// AirTime is the length of a frame with that many payload symbols. An ACK has none.
func (b *Band) AirTime(symbols int) time.Duration {
	return b.duration(preambleSamples + (b.HeaderSymbols()+symbols)*symbolSamples)
}

// SymbolTime is the length of that many symbols.
func (b *Band) SymbolTime(symbols int) time.Duration { return b.duration(symbols * symbolSamples) }

// InterframeSpace is the length of both RIFS and CIFS.
func (b *Band) InterframeSpace() time.Duration { return b.SymbolTime(b.spaceSymbols) }

func (b *Band) duration(samples int) time.Duration {
	return time.Duration(int64(samples) * int64(time.Second) / b.samplesPerSecond)
}

// BitRate is that of the largest frame in a mode on all tones, less its two bytes of checksum.
func (b *Band) BitRate(mode Mode) float64 {
	s := Scheme{mode, b.AllTones()}
	bytes := b.LargestPayload(s)
	return float64(bytes-2) * 8 / b.AirTime(b.Symbols(s, bytes)).Seconds()
}

func divideUp(a, b int) int { return (a + b - 1) / b }
