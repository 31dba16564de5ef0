package server

import (
	"crypto/subtle"
	"encoding/binary"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

// Conformance is all that a meter can do.
const Conformance = apdu.CanGet | apdu.CanSet | apdu.CanAction | apdu.CanSelect | apdu.CanList | apdu.CanNotify |
	apdu.CanGetBlocks | apdu.CanSetBlocks | apdu.CanActionBlocks | apdu.CanProtectAny

// leastAPDU leaves room for a block in any protection.
const leastAPDU = 64

// associate returns the AARE for an AARQ, and the association unless that is refused.
func (s *Server) associate(channel uint64, in apdu.Wrapped) (*association, []byte) {
	answer := &apdu.Association{Answer: true, Context: apdu.PlainContext}
	refuse := func(diagnostic byte, why apdu.InitiateError) (*association, []byte) {
		answer.Refused, answer.Diagnostic, answer.Initiate = true, diagnostic, why.Encode()
		return nil, answer.Encode()
	}
	request, err := apdu.DecodeAssociation(in.APDU)
	if err != nil || in.To != apdu.LogicalDevice {
		return refuse(apdu.NoReason, apdu.InitiateOther)
	}
	a := &association{channel: channel, Client: Client{
		Port: in.From, Context: request.Context, Mechanism: request.Mechanism, Manages: request.Mechanism != apdu.NoAuthentication,
	}}
	ciphered := a.Context == apdu.CipheredContext
	if ciphered || a.Manages && s.Policy != Password {
		answer.Context = apdu.CipheredContext
	}
	if len(request.Title) == suite0.TitleBytes {
		a.Title = request.Title
	}
	if ciphered || a.Mechanism == apdu.GMAC {
		answer.Title = s.Title
	}
	if a.Context != answer.Context {
		return refuse(apdu.ContextNotSupported, apdu.InitiateOther)
	} else if answer.Title != nil && a.Title == nil {
		return refuse(apdu.TitleNotRecognised, apdu.InitiateOther)
	}
	plain, style, refusal := s.unprotect(a, request.Initiate)
	if refusal != nil {
		return refuse(apdu.AuthenticationFailure, apdu.InitiateDeciphering)
	}
	if why, agreed := s.negotiate(a, plain); !agreed {
		return refuse(apdu.NoReason, why)
	}
	granted := apdu.Initiate{Answer: true, Version: apdu.Version, Conformance: a.Conformance, MaxAPDU: s.MaxAPDU}
	answer.Initiate = s.protect(a, suite0.Style{Control: style.Control}, granted.Encode())
	if answer.Diagnostic = s.authenticate(a, request.Secret); answer.Diagnostic == apdu.AuthenticationRequired {
		answer.Mechanism, answer.Secret = apdu.GMAC, a.challenge
	} else if answer.Diagnostic != 0 {
		a, answer.Refused = nil, true
	}
	return a, answer.Encode()
}

func (s *Server) negotiate(a *association, initiate []byte) (why apdu.InitiateError, agreed bool) {
	proposed, err := apdu.DecodeInitiate(initiate)
	a.Conformance, a.maxAPDU = proposed.Conformance&Conformance, s.MaxAPDU
	if proposed.MaxAPDU != 0 { // which means no limit
		a.maxAPDU = min(a.maxAPDU, proposed.MaxAPDU)
	}
	if len(proposed.DedicatedKey) == len(s.Keys.Encryption) {
		a.dedicated = &dedicatedKey{key: [16]byte(proposed.DedicatedKey)}
	}
	switch {
	case err != nil || proposed.Answer:
		return apdu.InitiateOther, false
	case proposed.Version < apdu.Version:
		return apdu.VersionTooLow, false
	case a.Conformance&(apdu.CanGet|apdu.CanSet|apdu.CanAction) == 0:
		return apdu.NothingInCommon, false
	}
	return apdu.APDUTooShort, a.maxAPDU >= leastAPDU
}

// authenticate returns the AARE's diagnostic.
func (s *Server) authenticate(a *association, secret []byte) byte {
	const shortestChallenge, longestChallenge = 8, 64
	switch {
	case a.Mechanism == apdu.NoAuthentication && a.Port == apdu.PublicClient:
		return 0
	case a.Mechanism == apdu.NoAuthentication:
		return apdu.MechanismRequired
	case a.Mechanism == apdu.Password && s.Policy != GMAC:
		if subtle.ConstantTimeCompare(secret, []byte(s.Password)) == 1 {
			return 0
		}
	case a.Mechanism != apdu.GMAC:
		return apdu.MechanismNotRecognised
	case len(secret) >= shortestChallenge && len(secret) <= longestChallenge:
		a.clientChallenge = secret
		a.challenge = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, s.Random()), s.Random())
		return apdu.AuthenticationRequired
	}
	return apdu.AuthenticationFailure
}

// checkProof is all that an association can do between the AARE of HLS and its
// own proof. It has one try.
func (s *Server) checkProof(a *association, service apdu.Service, item *apdu.Item) apdu.Answer {
	if service != apdu.Action || item.Object != apdu.CurrentAssociation || item.Index != 1 || a.clientChallenge == nil {
		return apdu.Answer{Result: apdu.Denied}
	}
	theirs := a.clientChallenge
	if a.clientChallenge = nil; !s.Keys.Proves(item.Value.Bytes, a.Title, a.challenge) {
		return apdu.Answer{Result: apdu.Denied}
	}
	a.challenge = nil
	return apdu.Answer{Value: axdr.Bytes(s.Keys.Prove(s.Title, s.Counters.send(), theirs))}
}
