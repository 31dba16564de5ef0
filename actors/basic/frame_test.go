package basic

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"testing"
)

func TestEveryWrongBitIsCaught(t *testing.T) {
	sound := (&frame{kind: request, delay: 2, hops: 1, master: 1, slave: 2, hasData: true, data: []byte("kWh")}).appendTo(nil)
	if f, ok := decode(sound); !ok || string(f.data) != "kWh" {
		t.Fatalf("decoded %+v, %v", f, ok)
	}
	for bit := range 8 * len(sound) {
		spoiled := bytes.Clone(sound)
		spoiled[bit/8] ^= 1 << (bit % 8)
		if _, ok := decode(spoiled); ok {
			t.Errorf("bit %d went unnoticed", bit)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{})
	f.Add([]byte("\x59\x00\x00\x00\x01\x00\x00\x00\x02\x00\x01\x00\x14\x00kWh"))
	f.Fuzz(func(t *testing.T, body []byte) {
		for _, b := range [][]byte{body, binary.BigEndian.AppendUint32(bytes.Clone(body), crc32.ChecksumIEEE(body))} {
			if decoded, ok := decode(b); ok && !bytes.Equal(decoded.appendTo(nil), b) {
				t.Errorf("%x decodes to %+v, which encodes differently", b, decoded)
			}
		}
	})
}
