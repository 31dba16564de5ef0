package rci

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
)

// documented is the example of docs/reference/rci.md.
const documented = "5243 01 02 01 00 0007 0000002a 00000005 0000ea60 00000002 6869 454f420a"

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func TestTheDocumentedBytes(t *testing.T) {
	want := &Message{Kind: KindRequest, Priority: Critical, Application: 7, ID: 42, Address: 5, TimeMS: 60_000, Payload: []byte("hi")}
	var written bytes.Buffer
	if _, err := want.WriteTo(&written); err != nil || !bytes.Equal(written.Bytes(), unhex(t, documented)) {
		t.Errorf("wrote %x (%v)", written.Bytes(), err)
	}
	if got, err := ReadMessage(&written, nil); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v (%v)", got, err)
	}
}

func TestOnlyACleanEndIsEOF(t *testing.T) {
	whole := unhex(t, documented)
	for length := range whole {
		want := io.ErrUnexpectedEOF
		if length == 0 {
			want = io.EOF
		}
		if _, err := ReadMessage(bytes.NewReader(whole[:length]), nil); !errors.Is(err, want) {
			t.Errorf("%d bytes: %v", length, err)
		}
	}
}

func TestASkippedPayloadLeavesTheStreamInStep(t *testing.T) {
	stream := bytes.NewReader(unhex(t, documented+documented))
	if m, err := ReadMessage(stream, func(length int) bool { return length != 2 }); err != nil || m.Payload != nil || m.ID != 42 {
		t.Fatalf("%+v (%v)", m, err)
	}
	if m, err := ReadMessage(stream, nil); err != nil || string(m.Payload) != "hi" {
		t.Fatalf("%+v (%v)", m, err)
	}
}

func TestDecodeRefusesWhatOnlyAnnouncesItsSize(t *testing.T) {
	for name, payload := range map[string][]byte{
		"list": unhex(t, "dd ffffffff"), "map": unhex(t, "df ffffffff"), "bytes": unhex(t, "c6 ffffffff"), "extension": unhex(t, "c9 ffffffff 01"),
		"nesting": bytes.Repeat([]byte{0x91}, 20<<20), "two values": {1, 2}, "nothing": nil,
	} {
		var into any
		if told, ok := errors.AsType[*Error]((&Message{Payload: payload}).Decode(&into)); !ok || told.Reason != "malformed" {
			t.Errorf("%s: %v", name, told)
		}
	}
}

func FuzzReadMessage(f *testing.F) {
	f.Add(unhex(f, documented))
	f.Add(unhex(f, "5243 01 01 00 00 0000 00000001 00000000 00000000 00000009 81a5746f6b656ea178 454f420a"))
	f.Add(unhex(f, "5243 01 40 00 03 0000 00000001 00000000 00000000 00000008 9181a4686f707302 454f420a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := ReadMessage(bytes.NewReader(data), nil)
		if err != nil {
			return
		}
		var again bytes.Buffer
		want := bytes.Clone(data)
		want[5] &= flagMaybeRepeat | flagFromTraffic
		if _, err := m.WriteTo(&again); err != nil || !bytes.HasPrefix(want, again.Bytes()) {
			t.Fatalf("%x came back as %x (%v)", data, again.Bytes(), err)
		}
		for _, into := range []any{&Hello{}, &[]Route{}, &RouteChange{}, &Error{}, &[]uint32{}, new(uint8)} {
			_ = m.Decode(into)
		}
	})
}
