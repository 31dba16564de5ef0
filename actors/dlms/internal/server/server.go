package server

import (
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

// MaxAssociations is how many a meter keeps. One more ends the one that has been idle for longest.
const MaxAssociations = 16

// Policy is the least that a client must show in order to manage a meter.
type Policy uint8

// Each policy also admits the clients of the next.
const (
	Password Policy = iota
	Ciphered        // a password, and every APDU encrypted
	GMAC            // HLS-GMAC, and every APDU encrypted
)

// Terms are what a meter and its managing clients agree on beforehand.
type Terms struct {
	Password string
	Policy   Policy
	Keys     suite0.Keys
	MaxAPDU  int
}

// Client is who asks, as far as objects need to know.
type Client struct {
	Port        uint16
	Title       []byte
	Context     byte
	Mechanism   byte
	Conformance uint32
	Manages     bool
}

// Device is the objects of a meter.
type Device interface {
	Serve(who *Client, service apdu.Service, item *apdu.Item) apdu.Answer
}

// Server holds the associations, which a restart ends.
type Server struct {
	*Terms
	Title    []byte
	Counters *Counters
	Device   Device
	Random   func() uint64 // for challenges

	associations []*association // the latest used is last
}

type association struct {
	Client
	channel   uint64
	maxAPDU   int // that the client takes
	dedicated *dedicatedKey
	// While HLS waits for the client's proof: the challenges to it and from it.
	challenge, clientChallenge []byte
	transfer                   *transfer
}

type dedicatedKey struct {
	key  [16]byte
	next uint64 // the lowest counter that is new
}

// Answer takes a wrapped APDU and returns one, whatever it was given. A channel
// stands for a connection: associations on different ones are apart.
func (s *Server) Answer(channel uint64, wrapped []byte) []byte {
	in, err := apdu.Unwrap(wrapped)
	out := apdu.Wrapped{From: in.To, To: in.From}
	switch {
	case err != nil || len(in.APDU) == 0:
		out.APDU = apdu.Malformed.Encode()
	case len(in.APDU) > s.MaxAPDU && in.APDU[0] != apdu.TagAARQ:
		out.APDU = apdu.TooLong.Encode()
	default:
		out.APDU = s.answer(channel, in)
	}
	return out.Append(nil)
}

func (s *Server) answer(channel uint64, in apdu.Wrapped) []byte {
	var a *association
	if in.To == apdu.LogicalDevice {
		a = s.take(channel, in.From)
	}
	var answer []byte
	switch {
	case in.APDU[0] == apdu.TagAARQ:
		a, answer = s.associate(channel, in)
	case apdu.IsRelease(in.APDU, apdu.TagRLRQ):
		a, answer = nil, apdu.Released()
	case !apdu.IsRequest(in.APDU) && !suite0.IsSealed(in.APDU):
		answer = apdu.UnknownService.Encode()
	case a == nil:
		answer = apdu.NotPossible.Encode()
	default:
		answer = s.serveProtected(a, in.APDU)
	}
	if a != nil {
		s.associations = append(s.associations[max(len(s.associations)+1-MaxAssociations, 0):], a)
	}
	return answer
}

// take removes an association from the list, and returns it or nil.
func (s *Server) take(channel uint64, port uint16) *association {
	i := slices.IndexFunc(s.associations, func(a *association) bool { return a.channel == channel && a.Port == port })
	if i < 0 {
		return nil
	}
	a := s.associations[i]
	s.associations = slices.Delete(s.associations, i, i+1)
	return a
}

// Close ends the associations of a channel.
func (s *Server) Close(channel uint64) {
	s.associations = slices.DeleteFunc(s.associations, func(a *association) bool { return a.channel == channel })
}

// Overhear takes a broadcast, which has no association and gets no answer. It can only transfer an image.
func (s *Server) Overhear(wrapped []byte) {
	in, err := apdu.Unwrap(wrapped)
	if err != nil || in.From != apdu.BroadcastClient {
		return
	}
	a := &association{Client: Client{Port: in.From, Manages: true}}
	plain, _, refusal := s.unprotect(a, in.APDU)
	request, err := apdu.DecodeRequest(plain)
	if refusal != nil || err != nil || request.Service != apdu.Action || request.Part != apdu.Whole {
		return
	}
	for i := range request.Items {
		if item := &request.Items[i]; item.Object == apdu.ImageTransfer && item.Index <= apdu.ImageBlock {
			s.Device.Serve(&a.Client, apdu.Action, item)
		}
	}
}

// Push wraps a notification, protected if the policy asks for that.
func (s *Server) Push(notification []byte) []byte {
	if s.Policy != Password {
		notification = s.Keys.Seal(suite0.Style{Control: suite0.Encrypted, General: true}, s.Title, s.Counters.send(), notification)
	}
	return apdu.Wrapped{From: apdu.LogicalDevice, To: apdu.ManagingClient, APDU: notification}.Append(nil)
}
