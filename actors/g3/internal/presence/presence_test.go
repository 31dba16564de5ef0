package presence

import (
	"bytes"
	"testing"
)

var samples = []Message{
	{Type: Hello, Serial: 1 << 30, Visit: 2, Number: 3, Status: 0xFFFF, RelayOnly: true},
	{Type: Welcome, Serial: 1, Visit: 2, Number: 3, Boot: 4, Session: 5, PeriodSeconds: 600, Broadcasts: 7},
	{Type: RollCall, Boot: 9},
}

func TestMessagesReadBack(t *testing.T) {
	for _, want := range samples {
		if got, ok := Read(want.Append(nil)); !ok || got != want {
			t.Errorf("%+v reads back as %+v", want, got)
		}
	}
}

func FuzzMessage(f *testing.F) {
	for _, m := range samples {
		f.Add(m.Append(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, ok := Read(data); ok && !bytes.Equal(m.Append(nil), data) {
			t.Fatalf("%x is misread as %+v", data, m)
		}
	})
}
