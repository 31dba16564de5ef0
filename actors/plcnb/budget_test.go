package plcnb_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// busyChain keeps the centre's queues to the given meters full, and has each answer with that many bytes.
func busyChain(t *testing.T, meters, answerBytes int, busy ...int) (arrived map[int]int, frames []seen) {
	t.Helper()
	config := plcnb.DefaultConfig()
	config.Interrogation, config.BitErrorRate = true, 0
	rig := formed(t, &config, chain(meters))
	rig.Advance(30 * time.Minute)
	centre, tapped, arrived := rig.Masters[0], tap(t, rig), map[int]int{}
	var sent []*linkrig.Frame
	centre.Watch = func(message any) {
		if _, ok := message.(*link.Sent); ok {
			for i, f := range sent {
				if f.Answered {
					sent[i] = centre.Send(f.Peer, link.Normal, 8)
				}
			}
		}
	}
	for _, index := range busy {
		meter := rig.Stations[index]
		meter.Watch = func(message any) {
			if _, ok := message.(*link.Received); ok {
				if arrived[index]++; answerBytes > 0 {
					meter.Send(centre.Serial, link.Normal, answerBytes)
				}
			}
		}
		sent = append(sent, centre.Send(meter.Serial, link.Normal, 8))
	}
	rig.Advance(time.Hour)
	return arrived, *tapped
}

// A dialog of 8 bytes over 6 hops puts 6 x (55 + 47 + 2 x 15) bytes and 24 SIFS on the line: 3.0 s.
// An hour has 120 periods of 15 s, so 4 a period fit, and checks may take the place of a fifth of them.
func TestShortDialogsFillAnInterrogationPeriod(t *testing.T) {
	if arrived, _ := busyChain(t, 6, 0, 6); arrived[6] < 120*4*4/5 {
		t.Errorf("%d dialogs in an hour", arrived[6])
	}
}

func TestShortDialogsDoNotStarveALongOne(t *testing.T) {
	if arrived, _ := busyChain(t, 14, 0, 1, 2, 14); arrived[14] < 60 || arrived[1] < 60 {
		t.Errorf("dialogs in an hour, by hops: %v", arrived)
	}
}

func TestLongAnswersKeepOutOfTheContentionPeriod(t *testing.T) {
	arrived, frames := busyChain(t, 6, 128, 3, 6)
	const cycle, contention = 30 * time.Second, 15 * time.Second
	for _, f := range frames {
		if f.Kind == frame.Answer && f.end%cycle < contention {
			t.Fatalf("an answer of %d bytes ends at %v", len(f.Payload), f.end)
		}
	}
	if arrived[3] < 100 || arrived[6] < 100 {
		t.Errorf("dialogs in an hour, by hops: %v", arrived)
	}
}
