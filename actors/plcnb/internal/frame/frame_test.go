package frame

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"testing"
)

func TestChecksumGivesTheCatalogueCheckValue(t *testing.T) {
	if got := checksum([]byte("123456789")); got != 0x29b1 {
		t.Fatalf("got %#x", got)
	}
}

// The bytes were worked out from the layout, apart from this code, with Python's binascii.crc_hqx.
func TestWorkedExample(t *testing.T) {
	f := Frame{
		Kind: Data, Sequence: 0x0102, From: 1, To: 7, Priority: 2, Flags: HasPayload,
		Route: []uint32{7, 9}, Session: 0x0101, IntervalS: 120, Payload: []byte("hi"),
	}
	if got, want := hex.EncodeToString(f.Append(nil)), "4701020000000100000007caf306020000000700000009010100786869044d"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
}

// sample is a frame with every field of its kind set.
func sample(kind Kind) Frame {
	f := Frame{Kind: kind, Up: kind%2 == 1, Management: kind%3 == 0, Sequence: 0xfffe, From: 0x01020304, To: 5}
	if kind != Ack {
		f.Priority, f.Flags, f.Route, f.Payload = 3, HasPayload|Moving, []uint32{5, 1 << 31}, []byte{1, 2, 3}
	}
	if kind == KeepAlive {
		f.Flags, f.Echoes = f.Flags|HasEchoes, []Echo{{1 << 31, 15}, {7, 0}}
	}
	for _, field := range layouts[kind] {
		*f.values()[field] = 1<<(8*fieldBytes[field]-1) + uint32(field)
	}
	return f
}

func TestEveryKindSurvivesTheRoundTrip(t *testing.T) {
	for kind := range kinds {
		want, got := sample(kind), Frame{}
		b := want.Append(nil)
		if !got.Decode(b) || !reflect.DeepEqual(got, want) || len(b) != want.Bytes() {
			t.Errorf("kind %d in %d bytes: got %+v, want %+v", kind, len(b), got, want)
		}
	}
}

func TestEveryWrongByteAndEveryCutIsCaught(t *testing.T) {
	for kind := range kinds {
		f := sample(kind)
		b := f.Append(nil)
		for at := range b {
			if f.Decode(b[:at]) {
				t.Errorf("kind %d passes when cut at %d", kind, at)
			}
			for flip := 1; flip < 256; flip++ {
				spoiled := bytes.Clone(b)
				spoiled[at] ^= byte(flip)
				if f.Decode(spoiled) {
					t.Fatalf("kind %d passes with byte %d changed by %#x", kind, at, flip)
				}
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for kind := range kinds {
		frame := sample(kind)
		f.Add(frame.Append(nil))
	}
	seal := func(part []byte) {
		if n := len(part) - checksumBytes; n >= 0 {
			crc := checksum(part[:n])
			part[n], part[n+1] = byte(crc>>8), byte(crc)
		}
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		// Right checksums let the fuzzer reach what lies behind them.
		b = bytes.Clone(b)
		header := min(len(b), HeaderBytes)
		seal(b[:header])
		seal(b[header:])
		var frame Frame
		if frame.Decode(b) && !bytes.Equal(frame.Append(nil), b) {
			t.Fatalf("%x decodes to %+v, which encodes differently", b, frame)
		}
	})
}
