package frame

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"
)

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func sealed(b []byte) []byte { return binary.LittleEndian.AppendUint16(bytes.Clone(b), checksum(b)) }

var (
	relaying = Relaying{Tier: 2, Repeater: true, Grade: Reliable, Superframe: 5}
	cyclic   = Cyclic{BeaconOrder: 10, SuperframeOrder: 4, MultiSuperframeOrder: 6, PrioritizedSlots: 1, CoordinatorSlots: 2}
	device   = Address{Extended, 0x0200000000000007}
)

func TestSpecificationFields(t *testing.T) {
	for want, got := range map[string][]byte{
		"9a 02": relaying.append(nil),
		"4a 96": cyclic.append(nil),
		"c7 ff": Relaying{Tier: 7, Reference: true, Superframe: 511}.append(nil),
	} {
		if !bytes.Equal(got, unhex(t, want)) {
			t.Errorf("got % x, want %s", got, want)
		}
	}
}

// 0x2189 is the catalogued check value of this CRC, and the acknowledgement is the standard's own example.
func TestChecksum(t *testing.T) {
	if got := checksum([]byte("123456789")); got != 0x2189 {
		t.Errorf("the check value is %#x", got)
	}
	if got := sealed(unhex(t, "02 00 6a")); !bytes.Equal(got, unhex(t, "02 00 6a e4 79")) {
		t.Errorf("the acknowledgement is % x", got)
	}
}

// The bytes, less the FCS, are worked out from the figures field by field.
var frames = []struct {
	frame Frame
	bytes string
}{
	{
		Frame{Type: Beacon, Sequence: 9, PAN: 0x1234, Source: ShortAddress(3), Elements: Elements{
			Descriptor: &PANDescriptor{cyclic, 0x060504030201, relaying, Bitmap{0x21, 0, 0, 0, 0, 0, 0, 0x80}},
		}},
		"00a2 09 3412 0300  1213 4a96 010203040506 9a02 2100000000000080",
	},
	{Frame{Type: Beacon, Sequence: 9, PAN: 0x1234, Source: ShortAddress(0), Payload: cyclic.PlainBeacon(true)}, "0090 09 3412 0000  4ac3 00 00"},
	{
		Frame{
			Type: Data, AckRequest: true, Sequence: 1, PAN: 0x1234, Destination: ShortAddress(0), Source: ShortAddress(0x0142),
			Elements: Elements{Relaying: &relaying}, Payload: []byte{0x34},
		},
		"61aa 01 3412 0000 4201  0238 9a02 803f  34",
	},
	{
		Frame{Type: Ack, Sequence: 1, Elements: Elements{Relaying: &relaying, Ack: &AckDescriptor{Type: LinkAck, Time: 1}}},
		"0222 01  0238 9a02 8738 01 010000000000",
	},
	{
		Frame{
			Type: Ack, Sequence: 8, PAN: 0x1234, Destination: ShortAddress(5), Source: ShortAddress(0),
			Elements: Elements{Ack: &AckDescriptor{GroupAck, 1, []uint8{6, 7, 8}}},
		},
		"42aa 08 3412 0500 0000  8a38 0e 010000000000 060708",
	},
	{
		Frame{Type: Command, AckRequest: true, Sequence: 2, PAN: 0x1234, Destination: ShortAddress(0), Source: device, Payload: []byte{1, 0x80}},
		"23d8 02 3412 0000 ffff 0700000000000002  01 80",
	},
	{
		Frame{
			Type: Command, Sequence: 3, PAN: 0x1234, Destination: device, Source: Address{Extended, 1},
			Elements: Elements{Inner: new(uint16(2))}, Payload: []byte{2, 5, 0, 0},
		},
		"03ee 03 3412 0700000000000002 0100000000000000  0239 0200 803f  02 0500 00",
	},
}

func TestFramesMatchTheFigures(t *testing.T) {
	for _, c := range frames {
		want := sealed(unhex(t, c.bytes))
		if got := c.frame.Encode(); !bytes.Equal(got, want) {
			t.Errorf("encoded % x\n   want % x", got, want)
		}
		if got, err := Decode(want); err != nil || !reflect.DeepEqual(*got, c.frame) {
			t.Errorf("%s decodes as %+v, %v", c.bytes, got, err)
		}
		for bit := range 8 * len(want) {
			spoiled := bytes.Clone(want)
			spoiled[bit/8] ^= 1 << (bit % 8)
			if _, err := Decode(spoiled); !errors.Is(err, ErrFCS) {
				t.Errorf("%s with bit %d flipped: %v", c.bytes, bit, err)
			}
		}
	}
	if data, ack := frames[2].frame.Encode(), frames[3].frame.Encode(); len(data) != OverheadBytes+1 || len(ack) != LinkAckBytes {
		t.Errorf("a data frame has %d bytes and a link acknowledgement %d", len(data), len(ack))
	}
}

type encoder interface{ Encode() []byte }

var commands = map[string]encoder{
	"01 80":                 AssociationRequest{},
	"0c 82 8202":            AssociationRequest{true, &Placement{2, 5}},
	"02 ffff 01":            AssociationResponse{Address: Everyone, Status: PANAtCapacity},
	"0d 0300 00 8202 21":    AssociationResponse{3, Associated, &Placement{2, 5}, Bitmap{0x21}},
	"0a 00":                 ManagementRequest{Type: Hello},
	"0a 05 fd 00":           ManagementRequest{PowerControl, -3},
	"0b 01 00 010203040506": &ManagementResponse{Type: Time, Time: 0x060504030201},
	"0b 03 00 01 0300 9a02": &ManagementResponse{Type: Path, Path: []RepeaterDescriptor{{3, relaying}}},
	"0b 05 01 fd 01 0300 01 0bfa": &ManagementResponse{
		Type: PowerControl, Status: Denied, Power: PowerDescriptor{-3, []Neighbour{{3, []LinkStatus{{11, 250}}}}},
	},
	"0b 02 00 01 9a02 2301 0100 0bfa": &ManagementResponse{Type: Device, Devices: []DeviceDescriptor{{relaying, 0x123, 1, LinkStatus{11, 250}}}},
}

func readCommand(f *Frame) encoder {
	if c, ok := f.AssociationRequest(); ok {
		return c
	}
	if c, ok := f.AssociationResponse(); ok {
		return c
	}
	if c, ok := f.ManagementRequest(); ok {
		return c
	}
	if c, ok := f.ManagementResponse(); ok {
		return &c
	}
	return nil
}

func TestCommandsMatchTheFigures(t *testing.T) {
	for text, command := range commands {
		want := unhex(t, text)
		if got := command.Encode(); !bytes.Equal(got, want) {
			t.Errorf("encoded % x, want %s", got, text)
		}
		if got := readCommand(&Frame{Type: Command, Payload: want}); !reflect.DeepEqual(got, command) {
			t.Errorf("%s decodes as %+v", text, got)
		}
		if got := readCommand(&Frame{Type: Command, Payload: want[:len(want)-1]}); got != nil {
			t.Errorf("%s less a byte decodes as %+v", text, got)
		}
	}
}

func TestFiltering(t *testing.T) {
	for text, want := range map[string]error{
		"04 00 01":                 ErrReserved, // frame type
		"01 30 01":                 ErrReserved, // frame version
		"01 14 01":                 ErrReserved, // addressing mode
		"09 10 01":                 ErrSecured,
		"41 98 01 3412 00":         ErrMalformed,
		"03 10 01":                 ErrMalformed, // a command without an identifier
		"02 22 01 0338 9a0200":     ErrMalformed, // a relaying specification of three bytes
		"02 22 01 020f 0000 803f ": nil,          // an unknown element is skipped
	} {
		if _, err := Decode(sealed(unhex(t, text))); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

func TestTimestampsWrap(t *testing.T) {
	const wrap = 1 << timestampBits * time.Microsecond
	for _, at := range []time.Duration{0, time.Hour, wrap - time.Microsecond, wrap, wrap + time.Second} {
		for _, off := range []time.Duration{0, time.Minute, -time.Minute} {
			if got := Stamp(at).Near(max(at+off, 0)); got != at {
				t.Errorf("%v, read %v off, is %v", at, off, got)
			}
		}
	}
}

// Whatever is accepted keeps its fields through encoding. The FCS is added, so that the fuzzer gets past it.
func FuzzDecode(f *testing.F) {
	for _, c := range frames {
		f.Add(unhex(f, c.bytes))
	}
	for text := range commands {
		f.Add(unhex(f, "03 10 01"+text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := Decode(sealed(data))
		if err != nil {
			return
		}
		if command := readCommand(first); command != nil {
			if again := readCommand(&Frame{Type: Command, Payload: command.Encode()}); !reflect.DeepEqual(again, command) {
				t.Errorf("%+v became %+v", command, again)
			}
		}
		psdu := first.Encode()
		if first.Destination.Mode == Absent && first.Source.Mode == Absent {
			first.PAN = 0 // an identifier without an address is read, and never written
		}
		if again, err := Decode(psdu); len(psdu) <= MaxBytes && (err != nil || !reflect.DeepEqual(again, first)) {
			t.Errorf("%+v became %+v, %v", first, again, err)
		}
	})
}
