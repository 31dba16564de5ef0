package lowpan

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// Wireshark finds this frame's checksum good.
func TestTheFrameThatWiresharkDecodes(t *testing.T) {
	const payload = "000100100001000dc001c100030100010800ff0200"
	d := Datagram{PAN: 0x781D, To: 5, FromPort: 61617, ToPort: 61616}
	d.Payload, _ = hex.DecodeString(payload)
	h := mac.Header{Type: mac.Data, WantsAck: true, Sequence: 1, PAN: d.PAN, To: mac.Short(1).Address(), From: mac.Coordinator.Address()}
	p := Packet{Final: 5, HopsLeft: 8, Content: d.Contents(0)[0]}
	if got := hex.EncodeToString(p.Append(h.Append(nil), 0, 1)); got != "6188011d7801000000"+"b800000005"+"7e33f310a7e9"+payload {
		t.Errorf("the frame is %s", got)
	}
}

func TestFragmentsOfTheLargestPacket(t *testing.T) {
	d := Datagram{To: 5, FromPort: 61617, ToPort: 61616, Payload: make([]byte, MaxDatagramBytes)}
	var sizes []int
	for _, content := range d.Contents(1) {
		sizes = append(sizes, len((&Packet{Final: 5, HopsLeft: 8, Content: content}).Append(nil, 0, 1)))
	}
	if !slices.Equal(sizes, []int{399, 394, 394, 90}) {
		t.Errorf("the frames hold %v bytes", sizes)
	}
}

func TestDatagramsSurviveAnyOrderAndRepeats(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := Datagram{
			PAN: rapid.Uint16().Draw(t, "pan"), From: 3, To: rapid.SampledFrom([]mac.Short{1, 9, AllNodes}).Draw(t, "to"),
			FromPort: rapid.SampledFrom([]uint16{4059, 61617}).Draw(t, "port"), ToPort: 61616,
			Payload: bytes.Repeat([]byte{1, 2, 250}, 500)[:rapid.IntRange(0, MaxDatagramBytes).Draw(t, "bytes")],
		}
		var r Reassembler
		contents, whole := rapid.Permutation(d.Contents(7)).Draw(t, "order"), 0
		if len(contents) > 1 {
			contents = slices.Insert(contents, 1, contents[0])
		}
		for _, content := range contents {
			msdu := (&Packet{Origin: d.From, Final: d.To, HopsLeft: 3, Content: content}).Append(nil, 3, 1)
			p, ok := ReadPacket(msdu, 3, 1)
			if !ok || len(msdu) > mac.MaxPayloadBytes {
				t.Fatalf("a packet of %d bytes reads as %+v", len(msdu), p)
			}
			if got, ok := r.Add(d.PAN, &p, 0); ok && bytes.Equal(got.Payload, d.Payload) && got.FromPort == d.FromPort && got.To == d.To {
				whole++
			}
		}
		if whole != 1 {
			t.Fatalf("it arrived %d times", whole)
		}
	})
}

func TestLateOrForeignFragmentsMakeNoDatagram(t *testing.T) {
	contents := (&Datagram{To: 5, Payload: make([]byte, 500)}).Contents(1)
	other := (&Datagram{To: 5, Payload: bytes.Repeat([]byte{1}, 500)}).Contents(1)
	for name, second := range map[string]struct {
		content []byte
		at      time.Duration
	}{"late": {contents[1], 61 * time.Second}, "foreign": {other[1], 0}} {
		var r Reassembler
		r.Add(0, &Packet{Final: 5, Content: contents[0]}, 0)
		if _, ok := r.Add(0, &Packet{Final: 5, Content: second.content}, second.at); ok {
			t.Errorf("a %s fragment completed the datagram", name)
		}
	}
}

func FuzzPacket(f *testing.F) {
	contents := (&Datagram{To: 5, Payload: make([]byte, 500)}).Contents(1)
	f.Add(contents[0], contents[1])
	f.Fuzz(func(t *testing.T, first, second []byte) {
		var r Reassembler
		for _, msdu := range [][]byte{first, second} {
			if p, ok := ReadPacket(msdu, 0, 5); ok {
				if d, ok := r.Add(0, &p, 0); ok && len(d.Payload) > len(first)+len(second) {
					t.Fatal("the datagram has bytes that no packet had")
				}
			}
		}
	})
}
