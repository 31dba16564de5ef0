package cycle

import (
	"flag"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

func checkSchedules(t *testing.T, property func(*rapid.T, *Schedule)) {
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		_ = flag.Set("rapid.seed", "1")
	}
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, least, most int) int { return rapid.IntRange(least, most).Draw(t, name) }
		order := draw("superframe order", 0, 14)
		property(t, New(draw("beacon order", order, min(order+9, 14)), order, draw("prioritized", 1, 3), draw("coordinator", 1, 3),
			draw("per device", 1, 7), draw("bit rate", max(2_000_000>>order, 1000), 2_000_000)))
	})
}

func TestTheDraftsExample(t *testing.T) {
	s := New(10, 4, 2, 3, 1, 250_000)
	if s.Superframes != 64 || s.BidirectionalSlots() != 10 || s.Interval() != 15_728_640*time.Microsecond {
		t.Errorf("%d superframes of %d bidirectional slots in %v", s.Superframes, s.BidirectionalSlots(), s.Interval())
	}
	for slot, want := range []Kind{Beacon, Prioritized, Prioritized, Coordinator, Coordinator, Coordinator, Bidirectional} {
		if got := s.Kind(Superframe + Turn(2*slot)); got != want {
			t.Errorf("slot %d is of kind %d, want %d", slot, got, want)
		}
	}
}

// A walk over the whole cycle is the independent answer for the arithmetic that jumps.
func TestEachDeviceHasSlotsOfItsOwn(t *testing.T) {
	checkSchedules(t, func(t *rapid.T, s *Schedule) {
		reference, way := rapid.IntRange(0, s.Superframes-1).Draw(t, "reference"), Way(rapid.IntRange(0, 1).Draw(t, "way"))
		from := Turn(rapid.Int64Range(0, 1<<30).Draw(t, "from"))
		owned := map[uint16][]Turn{}
		for turn := from; turn < from+s.Turns(); turn++ {
			if s.Kind(turn) == Bidirectional && s.Way(turn) == way {
				owned[s.Owner(turn, reference)] = append(owned[s.Owner(turn, reference)], turn)
			}
		}
		for address := uint16(1); int(address) <= s.Devices(); address++ {
			turns, primary := owned[address], s.NextPrimary(from, reference, address, way)
			if len(turns) != s.perDevice || s.NextOwned(from, reference, address, way) != turns[0] || s.Owner(primary, reference) != address {
				t.Fatalf("device %d owns %v, and its primary turn is %d", address, turns, primary)
			}
		}
	})
}

func TestATurnHoldsAFrameAndItsAcknowledgement(t *testing.T) {
	checkSchedules(t, func(t *rapid.T, s *Schedule) {
		for turn := Turn(0); turn < Superframe; {
			next := turn + 1
			if s.Kind(turn) != Bidirectional {
				next++
			}
			switch {
			case s.AckStart(turn)+s.AirTime(frame.LinkAckBytes)+s.Guard() > s.Duration(next):
				t.Fatalf("turn %d overruns", turn)
			case s.AcksIn(turn) >= s.FrameStart(next), s.FrameEnd(turn)-s.FrameStart(turn) < s.Lookahead():
				t.Fatalf("turn %d leaves no room for the lookahead", turn)
			case s.Open(s.Commit(next)-1) != next || s.Open(s.Commit(next)) != next+1:
				t.Fatalf("turn %d does not close at its commit time", next)
			}
			turn = next
		}
		if s.Room(Coordinator) != frame.MaxBytes || s.Room(Bidirectional) < 64 {
			t.Fatalf("turns hold %d and %d bytes", s.Room(Coordinator), s.Room(Bidirectional))
		}
	})
}
