package sfn

import (
	"bytes"
	"encoding/hex"
	"testing"
)

var sampleFrames = []struct {
	header header
	bytes  string // without the checksum
}{
	{header{kind: request, level: 2, exponent: 1, sequence: 9, slave: 0x0102, master: 7, upLevel: 3}, "10 02 09 00000102 00000007 03 6869"},
	{
		header{kind: answer, level: 3, login: true, sequence: 9, slave: 0x0102, status: 0xbeef, spare: 1, earlier: 2, backlog: 5, waiting: 2, relayOnly: true},
		"0b 03 09 00000102 beef 01 02 2e 6869",
	},
}

func TestFrameLayout(t *testing.T) {
	for _, c := range sampleFrames {
		want, _ := hex.DecodeString(string(bytes.ReplaceAll([]byte(c.bytes), []byte(" "), nil)))
		frame := c.header.encode(nil, []byte("hi"))
		if !bytes.Equal(frame[:len(frame)-checksumBytes], want) {
			t.Errorf("%+v is encoded as %x, want %x", c.header, frame, want)
		}
		var h header
		if payload, ok := h.decode(frame); !ok || h != c.header || string(payload) != "hi" {
			t.Errorf("%x is decoded as %+v with %q", frame, h, payload)
		}
	}
}

func TestChecksumCatchesEveryWrongByteAndTruncation(t *testing.T) {
	frame := sampleFrames[0].header.encode(nil, []byte("payload"))
	var h header
	for at := range frame {
		if _, ok := h.decode(frame[:at]); ok {
			t.Errorf("the first %d bytes pass for a frame", at)
		}
		for flip := 1; flip < 256; flip++ {
			spoiled := bytes.Clone(frame)
			spoiled[at] ^= byte(flip)
			if _, ok := h.decode(spoiled); ok {
				t.Fatalf("%x passes for a frame", spoiled)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range sampleFrames {
		frame := c.header.encode(nil, []byte("hi"))
		f.Add(frame[:len(frame)-checksumBytes])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var h header
		h.decode(body)
		// With a checksum added, the input gets as far as the fields.
		frame := seal(bytes.Clone(body))
		if payload, ok := h.decode(frame); ok && !bytes.Equal(h.encode(nil, payload), frame) {
			t.Errorf("%x is encoded again as %x", frame, h.encode(nil, payload))
		}
	})
}
