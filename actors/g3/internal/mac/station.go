package mac

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// Rank orders a station's queues; a lower one goes first.
type Rank uint8

// The ranks.
const (
	Critical Rank = iota
	Urgent
	Management
	Normal
	Background

	ranks = 5
)

// Outgoing is a frame to be sent.
type Outgoing struct {
	Type         Type
	To           Address
	Secured      bool
	Rank         Rank
	HighPriority bool // in contention
	Purpose      Purpose
	Originator   Short // of a route request
	Payload      []byte
	Expires      time.Duration // when it is no longer worth its turn; 0 is never
	Done         func(Status)  // may be nil
}

// Incoming is a frame that has passed the checks of security and repetition.
type Incoming struct {
	*Indication
	Header
	Payload   []byte
	Neighbour *Neighbour // of a secured frame
}

// Station is the upper part of one incarnation of a station's MAC: its queues,
// security and tone maps.
type Station struct {
	Band       *phy.Band
	ToneMapTTL time.Duration
	Modem      Modem
	Clock      Clock
	Cipher     *Cipher
	Counter    *uint32 // the frame counter, which outlasts a power cut
	// Acknowledged is told of each neighbour that acknowledges a frame.
	Acknowledged func(Short)

	Neighbours
	PAN    uint16
	filter Filter
	key    Key

	queues   [ranks][]*Outgoing
	sending  *Outgoing
	token    uint32
	sequence uint8
}

// Start begins as a device that has not joined.
func (s *Station) Start(eui uint64, random *rand.Rand) {
	s.token, s.sequence, s.filter.EUI = random.Uint32(), uint8(random.Uint32()), eui
	s.Leave()
}

// Join makes the station a member.
func (s *Station) Join(address Short, key Key, hearsBeacons bool) {
	s.filter, s.key = Filter{s.filter.EUI, true, address, hearsBeacons}, key
	s.Modem.Listen(s.filter)
}

// Leave forgets the network, and drops all frames without telling their senders.
func (s *Station) Leave() {
	s.filter, s.key = Filter{EUI: s.filter.EUI, Beacons: true}, Key{}
	s.Neighbours, s.queues, s.sending = Neighbours{}, [ranks][]*Outgoing{}, nil
	s.Modem.Listen(s.filter)
}

// Restore is for a modem that has lost its filter and its frame.
func (s *Station) Restore() {
	s.Modem.Listen(s.filter)
	s.Confirm(&Confirm{Token: s.token, Status: Dropped})
}

// Short is a member's address.
func (s *Station) Short() Short { return s.filter.Short }

// Queued counts the waiting frames of a rank.
func (s *Station) Queued(rank Rank) int { return len(s.queues[rank]) }

// Send queues a frame.
func (s *Station) Send(out *Outgoing) {
	s.queues[out.Rank] = append(s.queues[out.Rank], out)
	s.sendNext()
}

// Replace puts a frame in the place of a waiting one of the same rank, purpose and originator,
// whose sender is not told. It reports whether there was one.
func (s *Station) Replace(out *Outgoing) bool {
	queue := s.queues[out.Rank]
	at := slices.IndexFunc(queue, func(old *Outgoing) bool { return old.Purpose == out.Purpose && old.Originator == out.Originator })
	if at >= 0 {
		queue[at] = out
	}
	return at >= 0
}

func (s *Station) sendNext() {
	for s.sending == nil {
		rank := slices.IndexFunc(s.queues[:], func(queue []*Outgoing) bool { return len(queue) > 0 })
		if rank < 0 {
			return
		}
		out := s.queues[rank][0]
		s.queues[rank] = slices.Delete(s.queues[rank], 0, 1)
		if out.Expires == 0 || out.Expires > s.Clock.Now() {
			s.sending = out
			s.Modem.Send(s.request(out))
		} else if out.Done != nil {
			out.Done(Dropped)
		}
	}
}

// request secures a frame only when its turn has come, so that frame counters leave in order.
func (s *Station) request(out *Outgoing) *Request {
	s.token, s.sequence = s.token+1, s.sequence+1
	h := Header{Type: out.Type, Secured: out.Secured, Sequence: s.sequence, PAN: s.PAN, To: out.To, From: Extended(s.filter.EUI)}
	h.WantsAck = !h.Broadcast()
	if s.filter.Member {
		h.From = s.filter.Short.Address()
	} else if h.Broadcast() {
		h.PAN, h.From = uint16(Everyone), Address{} // a beacon request
	}
	r := &Request{Token: s.token, Scheme: s.Band.Sturdiest(), HighPriority: out.HighPriority, Purpose: out.Purpose}
	if r.Frame = make([]byte, 0, len(out.Payload)+24); !out.Secured {
		r.Frame = append(h.Append(r.Frame), out.Payload...)
		return r
	}
	if to, _ := out.To.Short(); h.WantsAck {
		if n := s.Find(to); n.Fresh(s.Clock.Now()) {
			r.Scheme = n.Scheme
		} else {
			r.WantsToneMap = true
		}
	}
	r.Frame = s.Cipher.Seal(r.Frame, &s.key, &h, *s.Counter, out.Payload)
	*s.Counter++
	return r
}

// Confirm takes the modem's word on the frame that it held.
func (s *Station) Confirm(c *Confirm) {
	out := s.sending
	if out == nil || c.Token != s.token {
		return
	}
	if to, short := out.To.Short(); short && to != Everyone {
		if n := s.Find(to); n != nil && (c.FellBack || c.Status == NoAck) {
			n.Distrust()
		}
		if c.Status == Success {
			s.Acknowledged(to)
		}
	}
	s.sending = nil
	if out.Done != nil {
		out.Done(c.Status)
	}
	s.sendNext()
}

// Receive checks a frame, and reports whether the layers above are to have it.
func (s *Station) Receive(heard *Indication) (in Incoming, ok bool) {
	length := in.Read(heard.Frame)
	in.Indication, in.Payload = heard, heard.Frame[length:]
	from, short := in.From.Short()
	now := s.Clock.Now()
	switch {
	case length == 0:
		return in, false
	case in.Secured:
		var counter uint32
		if in.Payload, counter, ok = s.Cipher.Open(&s.key, &in.Header, length, heard.Frame); !ok || !short || !s.filter.Member {
			return in, false
		}
		in.Neighbour = s.Hear(from, heard.LQI, now)
		in.Neighbour.Serial = heard.Serial
		if heard.Advice.Tones != 0 {
			s.advise(from, in.Neighbour, ToneMap{heard.Advice, heard.LQI})
		}
		return in, in.Neighbour.Admit(counter)
	case in.Type == Command && short && s.filter.Member:
		if toneMap, ok := ReadToneMap(in.Payload, s.Band); ok {
			n := s.Hear(from, heard.LQI, now)
			n.Serial = heard.Serial
			n.Learn(toneMap, now+s.ToneMapTTL)
		}
		return in, false
	}
	return in, !in.WantsAck || !s.Repeated(&in.Header, now)
}

func (s *Station) advise(to Short, n *Neighbour, toneMap ToneMap) {
	if n.advising {
		return
	}
	n.advising = true
	s.Send(&Outgoing{Type: Command, To: to.Address(), Rank: Management, Purpose: ForToneMaps, Payload: toneMap.Append(nil, s.Band), Done: func(Status) { n.advising = false }})
}
