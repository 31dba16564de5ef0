package wire

import (
	"bytes"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
)

var sampleFrames = []struct {
	frame Frame
	bytes string
}{
	{Frame{Kind: First, Transfer: 65, FromEpoch: 1, ToEpoch: 2, Priority: link.Normal, Poll: true, Data: []byte("x")}, "\x01\x82\x01\x01\x02x"},
	{Frame{Kind: Next, Transfer: 1, Sequence: 200, Data: []byte("xy")}, "\x41\xc8xy"},
	{Frame{Kind: Next, Transfer: 63, Sequence: 1, Poll: true, Data: []byte{}}, "\xbf\x01"},
	{Frame{Kind: Progress, Transfer: 2, FromEpoch: 1, ToEpoch: 1, Flood: true, Next: 300, Beyond: 6, Credit: 32}, "\xc2\x88\x00\x01\x01\xac\x02\x06\x20"},
	{Frame{Kind: Done, Transfer: 2, FromEpoch: 1, ToEpoch: 1, Priority: link.Background}, "\xc2\x0f\x00\x01\x01"},
	{Frame{Kind: Cancel, Transfer: 2, FromEpoch: 1, ToEpoch: 1, Reason: 5}, "\xc2\x14\x00\x01\x01\x05"},
	{Frame{Kind: Boot, FromEpoch: 3, ToEpoch: 1, Uptime: 100 * time.Millisecond}, "\xc0\x18\x00\x03\x01\x64"},
	{Frame{Kind: First, Transfer: 1, FromEpoch: 1, ToEpoch: 1, Kept: true, Data: []byte("x")}, "\x01\x40\x00\x01\x01x"},
	{Frame{Kind: Done, Transfer: 2, FromEpoch: 1, ToEpoch: 1, Rest: []byte("\x41\xc8xy")}, "\xc2\x0c\x00\x01\x01\x41\xc8xy"},
	{Frame{Kind: Piece, Transfer: 2, FromEpoch: 1, Flood: true, Number: 300, Data: []byte("xy")}, "\xc2\x9c\x00\x01\x00\xac\x02xy"},
	{Frame{Kind: Survey, Transfer: 2, FromEpoch: 1, ToEpoch: 1, Flood: true, Number: 9}, "\xc2\xa0\x00\x01\x01\x09"},
	{Frame{Kind: Gaps, Transfer: 2, FromEpoch: 1, ToEpoch: 1, Flood: true, Missing: []Run{{3, 1}, {6, 2}}}, "\xc2\xa4\x00\x01\x01\x02\x03\x01\x02\x02"},
}

func TestFramesHaveTheDocumentedBytes(t *testing.T) {
	for _, sample := range sampleFrames {
		got, err := ParseFrame([]byte(sample.bytes))
		if encoded := sample.frame.Append(nil); string(encoded) != sample.bytes || err != nil || !reflect.DeepEqual(got, sample.frame) {
			t.Errorf("%+v encodes as %x and %x decodes as %+v, %v", sample.frame, encoded, sample.bytes, got, err)
		}
	}
}

func TestEveryControlFrameFitsTheSmallestLink(t *testing.T) {
	// A million restarts at each end, and the largest PDU in the smallest fragments.
	f := Frame{Kind: Progress, Transfer: 1<<32 - 1, FromEpoch: 1 << 20, ToEpoch: 1 << 20, Next: MaxLength / 20, Beyond: 1<<32 - 1, Credit: 32}
	if size := len(f.Append(nil)); size > link.MinPayloadBytes {
		t.Errorf("it takes %d bytes", size)
	}
}

var sampleHeaders = []Header{
	{Type: Request, Priority: link.Normal, Length: MaxShortLength, Device: 203, Application: 1, Tag: 1 << 40, Timeout: time.Minute},
	{Type: Unconfirmed, Length: MaxShortLength + 1, Device: 1},
	{Type: Multicast, Length: MaxLength, Groups: []Group{NewGroup(0, []uint32{9, 3, 4, 4}), NewGroup(9, []uint32{1<<32 - 2})}},
	{Type: Multicast, Repair: true, RaisedAt: time.Hour, Groups: []Group{NewGroup(0, []uint32{3})}},
	{Type: Alarm, Device: 7, RaisedAt: time.Hour, Number: 4, Attempt: 2},
	{Type: Failure, ReplyTo: 70, Reason: 1},
	{Type: ListRequest},
}

func TestHeadersAreReadOnlyOnceWhole(t *testing.T) {
	for _, header := range sampleHeaders {
		encoded := header.Append(nil)
		for cut := range encoded {
			if _, size, err := ParseHeader(encoded[:cut]); size != 0 || err != nil {
				t.Errorf("%d of %d bytes gave size %d, %v", cut, len(encoded), size, err)
			}
		}
		got, size, err := ParseHeader(append(encoded, "data"...))
		if err != nil || size != len(encoded) || !reflect.DeepEqual(got, header) {
			t.Errorf("%+v came back as %+v, %d, %v", header, got, size, err)
		}
	}
}

func TestGroupsHoldTheirSerials(t *testing.T) {
	group := sampleHeaders[2].GroupVia(0)
	if len(group.Runs) != 2 || !slices.Equal(group.Serials(), []uint32{3, 4, 9}) || group.Has(5) || group.Has(2) || !group.Has(4) {
		t.Errorf("got %+v", group)
	}
}

func FuzzParseFrame(f *testing.F) {
	for _, sample := range sampleFrames {
		f.Add([]byte(sample.bytes))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if frame, err := ParseFrame(b); err == nil {
			if again, err := ParseFrame(frame.Append(nil)); err != nil || !bytes.Equal(again.Append(nil), frame.Append(nil)) {
				t.Errorf("%+v came back as %+v, %v", frame, again, err)
			}
		}
	})
}

func FuzzParseHeader(f *testing.F) {
	for _, header := range sampleHeaders {
		f.Add(header.Append(nil))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if header, size, err := ParseHeader(b); err == nil && size > 0 {
			if again, _, err := ParseHeader(header.Append(nil)); err != nil || !reflect.DeepEqual(again, header) {
				t.Errorf("%+v came back as %+v, %v", header, again, err)
			}
		}
	})
}

func FuzzParseList(f *testing.F) {
	f.Add((&List{Epoch: 1, Number: 3, Base: 2, Entries: []Entry{{Serial: 5}, {Serial: 900, Hops: 2, Cost: time.Second, Status: 0x81}}}).Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		if list, err := ParseList(b); err == nil {
			if again, err := ParseList(list.Append(nil)); err != nil || !reflect.DeepEqual(again, list) {
				t.Errorf("%+v came back as %+v, %v", list, again, err)
			}
		}
	})
}
