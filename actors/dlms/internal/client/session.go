package client

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

const (
	invoke      = 0xC1 // high priority, confirmed, number 1
	conformance = apdu.CanGet | apdu.CanSet | apdu.CanAction | apdu.CanSelect | apdu.CanList | apdu.CanGetBlocks | apdu.CanSetBlocks | apdu.CanActionBlocks
)

// The ways in which a session fails.
var (
	ErrForgotten = errors.New("the meter has no such association")
	ErrRefused   = errors.New("the meter refuses")
)

// Party is a client's identity. Its counter must outlast a restart.
type Party struct {
	*server.Terms
	Title   []byte
	Counter uint32 // the last one used
	Random  func() uint64
}

func (p *Party) style() suite0.Style {
	if p.Policy == server.Password {
		return suite0.Style{}
	}
	return suite0.Style{Control: suite0.Encrypted}
}

func (p *Party) protect(style suite0.Style, plain []byte) []byte {
	if style.Control == 0 {
		return plain
	}
	p.Counter++
	return p.Keys.Seal(style, p.Title, p.Counter, plain)
}

// Session is one association, in which requests and answers take turns. Each
// step names the function that takes its answer, and that begins the next step.
type Session struct {
	*Party
	meterTitle   []byte
	meterCounter uint64 // the lowest that is new
	room         int    // for a plain APDU

	request []byte
	then    func(answer []byte) error
}

// Open begins a session, which calls job once it is associated.
func (p *Party) Open(job func(*Session)) *Session {
	s := &Session{Party: p}
	proposal := apdu.Initiate{Version: apdu.Version, Conformance: conformance, MaxAPDU: p.MaxAPDU}
	aarq := &apdu.Association{Context: apdu.PlainContext, Mechanism: apdu.Password, Secret: []byte(p.Password), Initiate: p.protect(p.style(), proposal.Encode())}
	if p.Policy != server.Password {
		aarq.Context, aarq.Title = apdu.CipheredContext, p.Title
	}
	if p.Policy == server.GMAC {
		aarq.Mechanism, aarq.Secret = apdu.GMAC, binary.BigEndian.AppendUint64(nil, p.Random())
	}
	s.send(aarq.Encode(), func(answer []byte) error { return s.associated(aarq, answer, job) })
	return s
}

// Request is the wrapped APDU to send, or nil when the session is over.
func (s *Session) Request() []byte { return s.request }

// Take is given the answer to the request. An error ends the session.
func (s *Session) Take(wrapped []byte) error {
	in, err := apdu.Unwrap(wrapped)
	if s.request = nil; err != nil {
		return err
	}
	if len(in.APDU) > 0 && in.APDU[0] == apdu.TagException {
		if string(in.APDU) == string(apdu.NotPossible.Encode()) {
			return ErrForgotten
		}
		return fmt.Errorf("%w: exception %X", ErrRefused, in.APDU[1:])
	}
	return s.then(in.APDU)
}

func (s *Session) send(data []byte, then func([]byte) error) {
	s.request, s.then = apdu.Wrapped{From: apdu.ManagingClient, To: apdu.LogicalDevice, APDU: data}.Append(nil), then
}

func (s *Session) unprotect(data []byte) ([]byte, error) {
	if s.style().Control == 0 {
		return data, nil
	}
	sealed, err := suite0.Decode(data)
	if err != nil || uint64(sealed.Counter) < s.meterCounter {
		return nil, suite0.ErrDeciphering
	}
	s.meterCounter = uint64(sealed.Counter) + 1
	return s.Keys.Open(sealed, s.meterTitle)
}

func (s *Session) associated(aarq *apdu.Association, answer []byte, job func(*Session)) error {
	aare, err := apdu.DecodeAssociation(answer)
	if err != nil {
		return err
	} else if aare.Refused {
		return fmt.Errorf("%w: diagnostic %d", ErrRefused, aare.Diagnostic)
	}
	s.meterTitle = aare.Title
	plain, err := s.unprotect(aare.Initiate)
	if err != nil {
		return err
	}
	granted, err := apdu.DecodeInitiate(plain)
	if s.room = granted.MaxAPDU - s.style().Overhead(); err != nil || s.room <= 2*apdu.BlockOverhead {
		return axdr.ErrMalformed
	}
	if s.Policy != server.GMAC {
		job(s)
		return nil
	}
	s.Counter++
	proof := apdu.CurrentAssociation.At(1).With(axdr.Bytes(s.Keys.Prove(s.Title, s.Counter, aare.Secret)))
	s.Do(apdu.Action, []apdu.Item{proof}, func(values []axdr.Value) error {
		if !s.Keys.Proves(values[0].Bytes, s.meterTitle, aarq.Secret) {
			return suite0.ErrDeciphering
		}
		job(s)
		return nil
	})
	return nil
}

// Release ends the session in good order.
func (s *Session) Release() {
	s.send(apdu.Release(), func(answer []byte) error {
		if !apdu.IsRelease(answer, apdu.TagRLRE) {
			return axdr.ErrMalformed
		}
		return nil
	})
}
