package lbp

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// Outcome is how a join stands.
type Outcome uint8

// The outcomes.
const (
	Pending Outcome = iota
	Joined
	Declined
)

// Device is the joining end of one attempt.
type Device struct {
	exchange
	Membership
	answered int // the number of the last message that it answered
}

// NewDevice begins an attempt, and returns its first message.
func NewDevice(eui uint64, psk mac.Key, random *rand.Rand) (*Device, *Message) {
	d := &Device{exchange: exchange{idP: eui, randP: randomBlock(random)}}
	d.setKey(psk)
	return d, &Message{Type: Joining, Device: eui}
}

// Handle takes a message from the agent, and returns any answer.
func (d *Device) Handle(m *Message) (*Message, Outcome) {
	var answer []byte
	switch eap := m.EAP; {
	case m.Device != d.idP:
	case m.Type == Decline && d.answered > 0:
		return nil, Declined
	case m.Type == Accepted && d.answered == 3 && len(eap) == 4 && eap[0] == success:
		return nil, Joined
	case m.Type == Challenge && number(eap) == 1 && len(eap) == prefixBytes+identityBytes:
		d.randS, d.idS, d.answered = block(eap[6:]), binary.BigEndian.Uint64(eap[prefixBytes:]), 1
		body := slices.Concat(d.randP[:], d.macP(), identity(d.idP))
		answer = append(d.prefix(2, eap[1], len(body)), body...)
	case m.Type == Challenge && number(eap) == 3 && d.answered > 0 && d.continuedBy(eap) && bytes.HasPrefix(eap[prefixBytes:], d.macS()):
		nonce, plain, _ := d.open(eap, prefixBytes+blockBytes)
		if given, ok := readItems(plain); ok {
			d.Membership, d.answered = given, 3
			answer = d.protected(4, eap[1], nil, nonce+1, allAccepted)
		}
	}
	if answer == nil {
		return nil, Pending
	}
	return &Message{Joining, d.idP, answer}, Pending
}
