package cycle

import (
	"time"

	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// A turn is a guard, room for a frame, a turnaround, room for its link
// acknowledgement and a guard. All are measured in octets of air time.
const (
	guardOctets      = 8
	phyOctets        = 6 // preamble, delimiter and length
	turnaroundOctets = 6
	// TurnOverheadOctets is what a turn needs beside its frame's PSDU.
	TurnOverheadOctets = 2*guardOctets + 2*phyOctets + turnaroundOctets + frame.LinkAckBytes
)

// Duration is the length of that many turns, and so the start of the turn with that number.
func (s *Schedule) Duration(turns Turn) time.Duration { return time.Duration(turns) * s.turn }

// SlotStart is when the turn's slot begins, which is what timestamps give.
func (s *Schedule) SlotStart(t Turn) time.Duration { return s.Duration(t &^ 1) }

// Guard is by how much the clocks of a sender and a receiver may differ.
func (s *Schedule) Guard() time.Duration { return guardOctets * s.octet }

// Window is how long a receiver listens before it decides that a slot is empty.
func (s *Schedule) Window() time.Duration { return (2*guardOctets + phyOctets) * s.octet }

// AirTime is how long a PSDU takes to send.
func (s *Schedule) AirTime(bytes int) time.Duration { return time.Duration(phyOctets+bytes) * s.octet }

// Room is the longest PSDU that a turn of that kind holds.
func (s *Schedule) Room(kind Kind) int {
	length := s.turn
	if kind != Bidirectional {
		length *= 2
	}
	return min(int(length/s.octet)-TurnOverheadOctets, frame.MaxBytes)
}

// Lookahead is the time from a station to the medium, or back. It hides in the
// air time of a frame, and lets an acknowledgement be settled before the next turn.
func (s *Schedule) Lookahead() time.Duration {
	return min(s.turn/4, s.AirTime(s.Room(Bidirectional)))
}

// Commit is when a station must hand over its frame for the turn.
func (s *Schedule) Commit(t Turn) time.Duration { return s.Duration(t) - s.Lookahead() }

// Open is the first turn for which a frame can still be handed over after now.
func (s *Schedule) Open(now time.Duration) Turn { return Turn((now+s.Lookahead())/s.turn) + 1 }

// FrameStart is when the turn's frame goes on the air.
func (s *Schedule) FrameStart(t Turn) time.Duration { return s.Duration(t) + s.Guard() }

// FrameEnd is when the room for the frame ends, and receivers act on it.
func (s *Schedule) FrameEnd(t Turn) time.Duration {
	return s.FrameStart(t) + s.AirTime(s.Room(s.Kind(t)))
}

// AckStart is when the turn's link acknowledgement goes on the air.
func (s *Schedule) AckStart(t Turn) time.Duration { return s.FrameEnd(t) + turnaroundOctets*s.octet }

// AcksIn is when the medium has the acknowledgements of every shard.
func (s *Schedule) AcksIn(t Turn) time.Duration { return s.FrameEnd(t) + s.Lookahead() + 1 }

// AckHeard is when a sender acts on its acknowledgement.
func (s *Schedule) AckHeard(t Turn) time.Duration { return s.AcksIn(t) + s.Lookahead() }
