package stream

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

func sealed(data []byte) *Sender {
	s := NewSender((&wire.Header{Type: wire.Response, Length: len(data)}).Append(nil), Window)
	s.Write(data)
	s.Seal()
	return s
}

func takeAll(s *Sender) (fragments []Fragment) {
	for f, ok := s.Take(3); ok; f, ok = s.Take(3) {
		fragments = append(fragments, f)
		s.Release(f.Number)
	}
	return fragments
}

func reassemble(fragments []Fragment) (all []byte, complete bool, err error) {
	var r Receiver
	for _, f := range fragments {
		r.Add(uint8(f.Number), f.Data)
	}
	for {
		data, ok, err := r.Read()
		if !ok || err != nil {
			return all, err == nil && r.Complete(), err
		}
		all = append(all, data...)
	}
}

var text = []byte("a meter reading of some length")

func TestFragmentsMayArriveBackwardsAndTwice(t *testing.T) {
	fragments := takeAll(sealed(text))
	slices.Reverse(fragments)
	if got, complete, err := reassemble(append(fragments, fragments...)); !complete || !bytes.Equal(got, text) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAStrayFragmentIsCaught(t *testing.T) {
	fragments := takeAll(sealed(text))
	fragments[4] = takeAll(sealed(bytes.ToUpper(text)))[4]
	if _, _, err := reassemble(fragments); !errors.Is(err, ErrChecksum) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyWhatIsMissingIsSentAgain(t *testing.T) {
	s := sealed(text)
	takeAll(s)
	s.Acknowledge(2, 0b11010) // 0, 1, 3, 5 and 6 have arrived
	again := takeAll(s)
	if len(again) != 2 || again[0].Number != 2 || again[1].Number != 4 || again[0].Poll || !again[1].Poll {
		t.Errorf("sent %+v", again)
	}
}

func TestTheWindowAndTheCreditBothHoldTheSender(t *testing.T) {
	s := sealed(make([]byte, 1000))
	first := len(takeAll(s))
	s.Acknowledge(10, 0)
	withoutCredit := len(takeAll(s))
	s.Allow(1000)
	if withCredit := len(takeAll(s)); first != Window || withoutCredit != 0 || withCredit != 10 {
		t.Errorf("sent %d, %d and %d", first, withoutCredit, withCredit)
	}
}
