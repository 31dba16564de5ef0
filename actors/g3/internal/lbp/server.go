package lbp

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// stalledAfter frees the place of a join that has not ended.
const stalledAfter = 40 * time.Second

// Server is the coordinator's end of all joins.
type Server struct {
	EUI      uint64
	GroupKey mac.Key
	AtOnce   int // joins; one more is ignored
	Key      func(device uint64) mac.Key
	Address  func(device uint64) mac.Short // is asked once a device has proved its key
	Random   *rand.Rand

	joins []*join
}

type join struct {
	exchange
	identifier byte
	challenged bool // with message 3
	until      time.Duration
}

// Handle takes a JOINING message, and returns any answer.
func (s *Server) Handle(m *Message, now time.Duration) *Message {
	begins := len(m.EAP) == 0
	s.joins = slices.DeleteFunc(s.joins, func(j *join) bool { return j.until <= now || begins && j.idP == m.Device })
	if begins {
		return s.begin(m.Device, now)
	}
	at := slices.IndexFunc(s.joins, func(j *join) bool { return j.idP == m.Device })
	if at < 0 || number(m.EAP) == 0 || !s.joins[at].continuedBy(m.EAP) {
		return nil
	}
	j, eap := s.joins[at], m.EAP
	switch {
	case number(eap) == 2 && !j.challenged && len(eap) == prefixBytes+2*blockBytes+identityBytes:
		j.randP = block(eap[prefixBytes:])
		if !bytes.HasPrefix(eap[prefixBytes+blockBytes:], j.macP()) {
			j.until = now
			return &Message{Decline, m.Device, []byte{failure, j.identifier, 0, 4}}
		}
		given := Membership{s.Address(m.Device), s.GroupKey}
		j.identifier, j.challenged = j.identifier+1, true
		return &Message{Challenge, m.Device, j.protected(3, j.identifier, j.macS(), 0, given.items())}
	case number(eap) == 4 && j.challenged:
		if nonce, plain, ok := j.open(eap, prefixBytes); ok && nonce == 1 && bytes.Equal(plain, allAccepted) {
			j.until = now
			return &Message{Accepted, m.Device, []byte{success, j.identifier, 0, 4}}
		}
	}
	return nil
}

func (s *Server) begin(device uint64, now time.Duration) *Message {
	if len(s.joins) >= s.AtOnce {
		return nil
	}
	j := &join{exchange: exchange{idS: s.EUI, idP: device, randS: randomBlock(s.Random)}, until: now + stalledAfter}
	j.setKey(s.Key(device))
	s.joins = append(s.joins, j)
	return &Message{Challenge, device, append(j.prefix(1, j.identifier, identityBytes), identity(s.EUI)...)}
}
