package server

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

// maxTitles is how many clients' counters a meter remembers. Some clients draw a new title for each connection.
const maxTitles = 1024

// Counters are a meter's invocation counters, which outlast a restart.
type Counters struct {
	Next     uint32 // for what the meter sends
	Highest  uint32 // that any client has used with the global key
	received []counter
}

type counter struct {
	title [suite0.TitleBytes]byte
	next  uint64
}

func (c *Counters) send() uint32 {
	c.Next++
	return c.Next - 1
}

// of returns the lowest counter that is new from a title.
func (c *Counters) of(title []byte) *uint64 {
	key := [suite0.TitleBytes]byte(title)
	if i := slices.IndexFunc(c.received, func(known counter) bool { return known.title == key }); i >= 0 {
		return &c.received[i].next
	}
	c.received = append(c.received[max(len(c.received)+1-maxTitles, 0):], counter{title: key})
	return &c.received[len(c.received)-1].next
}

func (s *Server) keys(a *association, style suite0.Style) suite0.Keys {
	keys := s.Keys
	if style.Dedicated && a.dedicated != nil {
		keys.Encryption = a.dedicated.key
	}
	return keys
}

// unprotect returns the APDU that data is or holds, or else the exception that refuses it.
func (s *Server) unprotect(a *association, data []byte) (plain []byte, style suite0.Style, refusal []byte) {
	mustEncrypt := a.Manages && s.Policy != Password
	if !suite0.IsSealed(data) {
		if mustEncrypt || a.Context == apdu.CipheredContext {
			return nil, style, apdu.NotPossible.Encode()
		}
		return data, style, nil
	}
	sealed, err := suite0.Decode(data)
	if err != nil {
		return nil, style, apdu.Malformed.Encode()
	}
	title := a.Title
	if title == nil {
		title = sealed.Title
	}
	plain, err = s.keys(a, sealed.Style).Open(sealed, title)
	if err != nil || sealed.Dedicated && a.dedicated == nil || mustEncrypt && sealed.Control != suite0.Encrypted {
		return nil, style, apdu.DecipheringError.Encode()
	}
	next := s.Counters.of(title)
	if sealed.Dedicated {
		next = &a.dedicated.next
	}
	if uint64(sealed.Counter) < *next {
		return nil, style, apdu.CounterError(uint32(min(*next, math.MaxUint32)))
	}
	if *next = uint64(sealed.Counter) + 1; !sealed.Dedicated {
		s.Counters.Highest = max(s.Counters.Highest, sealed.Counter)
	}
	return plain, sealed.Style, nil
}

// protect answers in the style of the request. Exceptions go in the clear.
func (s *Server) protect(a *association, style suite0.Style, plain []byte) []byte {
	if style.Control == 0 || plain[0] == apdu.TagException {
		return plain
	}
	return s.keys(a, style).Seal(style, s.Title, s.Counters.send(), plain)
}

func (s *Server) serveProtected(a *association, data []byte) []byte {
	plain, style, refusal := s.unprotect(a, data)
	if refusal != nil {
		return refusal
	}
	return s.protect(a, style, s.serve(a, plain, a.maxAPDU-style.Overhead()))
}
