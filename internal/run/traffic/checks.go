package traffic

import (
	"bytes"
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// Arrived implements [driver.Witness].
func (w *Witness) Arrived(in *transport.Indication) {
	o := w.office
	traffic, ours := Block(o.plan, in.Label)
	if !ours {
		return
	}
	block := o.block(in.Label)
	subject, round := w.device, o.turn(in.Label)
	if block.Kind != plan.Multicast {
		subject = o.subject(in.Label)
	}
	misplaced := subject != w.device
	switch block.Kind {
	case plan.Alarm:
		misplaced = in.From != o.plan.Devices[subject].Address
	case plan.Multicast:
		_, isTarget := slices.BinarySearch(o.multicastTargets[traffic], w.device)
		misplaced = !isTarget
	}
	if needsProof(block) && !misplaced {
		w.attest(traffic, subject, in.Label)
	}
	key := arrivalKey{traffic, subject, w.device}
	if o.arrivals[key] == nil {
		o.arrivals[key] = &rounds{}
	}
	switch {
	case misplaced || in.Service != plan.TrafficKinds[block.Kind]:
		w.corrupted(in.Label, "was delivered to or from the wrong device")
	case !bytes.Equal(in.Data, driver.Payload(in.Label, false, block.Size)):
		w.corrupted(in.Label, "arrived with wrong bytes")
	case !o.arrivals[key].add(round) && !in.MaybeRepeat:
		o.tally(traffic).Duplicates++
		w.violate("duplicate", in.Label, "was delivered twice")
	case isUnconfirmed(block):
		o.send(o.ledgerShard(traffic, subject), &note{Kind: noteArrival, Label: in.Label, Device: subject, At: o.shard.Now()})
	}
}

func (w *Witness) checkAnswer(order heldOrder, outcome *transport.Outcome) {
	o := w.office
	block := o.block(outcome.Label)
	if needsProof(block) && !order.arrived {
		w.violate("undelivered", outcome.Label, "was confirmed, but never reached the other end")
	}
	switch block.Kind {
	case plan.Request:
		if block.Application != "" && !order.answeredWith(outcome.Data) ||
			block.Application == "" && !bytes.Equal(outcome.Data, driver.Payload(outcome.Label, true, block.ResponseSize)) {
			w.corrupted(outcome.Label, "got a response with wrong bytes")
		}
	case plan.Status:
		w.checkStatus(outcome)
	}
}

func (w *Witness) corrupted(label link.Label, text string) {
	w.office.tally(int(label.Application)-1).Corrupted++
	w.violate("corrupted", label, text)
}

type arrivalKey struct{ traffic, subject, receiver int }

// rounds is a set of round numbers that drops its beginning once that is full.
type rounds struct {
	fullWords uint64
	words     []uint64
}

// add reports whether the round is new.
func (r *rounds) add(round uint64) bool {
	if round/64 < r.fullWords {
		return false
	}
	word, bit := round/64-r.fullWords, uint64(1)<<(round%64)
	for uint64(len(r.words)) <= word {
		r.words = append(r.words, 0)
	}
	isNew := r.words[word]&bit == 0
	r.words[word] |= bit
	for len(r.words) > 0 && r.words[0] == math.MaxUint64 {
		r.words, r.fullWords = r.words[1:], r.fullWords+1
	}
	return isNew
}
