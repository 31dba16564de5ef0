package lbp

import (
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

var psk = mac.Key{0xAB, 0x10, 0x34, 0x11, 0x45, 0x11, 0x1B, 0xC3, 0xC1, 0x2D, 0xE8, 0xFF, 0x11, 0x14, 0x22, 0x04}

func TestKeysAndAuthenticators(t *testing.T) {
	e := exchange{idS: 0x5353535353535353, idP: 0x5050505050505050}
	for i := range byte(blockBytes) {
		e.randS[i], e.randP[i] = i, 0x10+i
	}
	e.setKey(psk)
	tek, third := e.tek(), e.protected(3, 1, e.macS(), 0, (&Membership{Address: 1}).items())
	for want, got := range map[string][]byte{
		"62c726977737d61587df88e48c42a681": e.ak[:],
		"97405263d14cd0990cc652b97745f2db": e.kdk[:],
		"f78806e24f321085333686e2b48b9752": tek[:],
		"c1f799c19341c04baa9b6539d64eab5b": e.macP(),
		"a9129e5a5f9cb835c0543f354163b6e4": e.macS(),
		"05bd4a4adc3ca2ad5aaa827cc5db6590": third[prefixBytes+blockBytes+nonceBytes:][:blockBytes],
	} {
		if hex.EncodeToString(got) != want {
			t.Errorf("got %x, want %s", got, want)
		}
	}
}

func newServer() *Server {
	return &Server{
		EUI: 1, GroupKey: mac.Key{9}, AtOnce: 2, Random: rand.New(rand.NewPCG(1, 2)),
		Key: func(uint64) mac.Key { return psk }, Address: func(uint64) mac.Short { return 42 },
	}
}

// converse runs a join, and lets change alter the bytes of each message.
func converse(key mac.Key, change func(step int, b []byte)) (d *Device, outcome Outcome, sizes []int) {
	s := newServer()
	d, m := NewDevice(7, key, s.Random)
	for step := 0; m != nil; step++ {
		b := m.Append(nil)
		change(step, b)
		sizes = append(sizes, 2+len(b))
		if read, _ := Read(b); step%2 == 0 {
			m = s.Handle(&read, 0)
		} else {
			m, outcome = d.Handle(&read)
		}
	}
	return d, outcome, sizes
}

func TestJoin(t *testing.T) {
	d, outcome, sizes := converse(psk, func(int, []byte) {})
	if outcome != Joined || d.Membership != (Membership{42, mac.Key{9}}) || !slices.Equal(sizes, []int{12, 42, 74, 98, 60, 16}) {
		t.Errorf("outcome %d with %+v, after messages of %v bytes", outcome, d.Membership, sizes)
	}
}

func TestWrongKeyIsDeclinedAndLearnsNothing(t *testing.T) {
	if d, outcome, _ := converse(mac.Key{1}, func(int, []byte) {}); outcome != Declined || d.Membership != (Membership{}) {
		t.Errorf("outcome %d with %+v", outcome, d.Membership)
	}
}

func TestNoByteOfTheProtectedMessagesCanChange(t *testing.T) {
	for step, size := range map[int]int{3: 86, 4: 48} {
		for at := range size {
			_, outcome, _ := converse(psk, func(now int, b []byte) {
				if now == step {
					b[10+at] ^= 0x40
				}
			})
			if outcome == Joined {
				t.Errorf("joined though byte %d of message %d was changed", at, step)
			}
		}
	}
}

func TestServerTakesFewJoinsAtOnce(t *testing.T) {
	s := newServer()
	served := func(device uint64, at time.Duration) bool {
		return s.Handle(&Message{Type: Joining, Device: device}, at) != nil
	}
	if !served(1, 0) || !served(2, 0) || served(3, 0) || !served(2, 0) || !served(3, stalledAfter) {
		t.Error("two joins must fill the server, until one begins anew or stalls")
	}
}

func TestChoiceOfAgent(t *testing.T) {
	ranked := []Agent{{Cost: 10, LQI: 90}, {Cost: 10, LQI: 60}, {Cost: 20, LQI: 200}, {Cost: 12, LQI: 48}, {Cost: 24, LQI: 50}, {Cost: 0, LQI: 36}}
	for i, a := range ranked {
		for j, b := range ranked {
			if a.Better(b, 53) != (i < j) {
				t.Errorf("%+v against %+v", a, b)
			}
		}
	}
}

func FuzzMessage(f *testing.F) {
	converse(psk, func(_ int, b []byte) { f.Add(b) })
	f.Fuzz(func(t *testing.T, data []byte) {
		m, ok := Read(data)
		if !ok {
			return
		}
		s := newServer()
		d, first := NewDevice(7, psk, s.Random)
		d.Handle(s.Handle(first, 0))
		_, outcome := d.Handle(&m)
		if answer := s.Handle(&m, 0); outcome == Joined || answer != nil && answer.Type == Accepted {
			t.Fatal("a join ended in fewer than four EAP-PSK messages")
		}
		readItems(data)
	})
}
