package traffic

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// Serves says which application numbers go to the device's applications of a
// kind, or with "" to its driver.
func (w *Witness) Serves(kind string) func(number uint32) bool {
	p := w.office.plan
	return func(number uint32) bool {
		if w.office.SpeaksDLMS(number) {
			return false
		}
		if block, ours := Block(p, link.Label{Application: number}); ours {
			return p.Traffic[block].Application == kind
		}
		if number > 0 && number <= p.Numbers() {
			return number == p.NumberOf(kind)
		}
		return kind == ""
	}
}

// Host runs an application so that the witness sees what traffic blocks bring it, and what it answers.
func (w *Witness) Host(kind string, cell, rcim *kernel.Cell, count func(string, float64), produce func(*driver.Host) actor.Actor) actor.Actor {
	o := w.office
	host := &driver.Host{Cell: cell, Address: o.plan.Devices[w.device].Address, Count: count}
	host.Issue = func(command *transport.Command) {
		own := *command
		own.Driver, own.Label.Application = cell, o.plan.NumberOf(kind)
		rcim.Send(&own)
	}
	host.Respond = func(to *transport.Indication, data []byte) {
		if to.Transaction == nil {
			return
		}
		if block, ours := Block(o.plan, to.Label); ours && o.plan.Traffic[block].Kind == plan.Request {
			w.announceAnswer(block, to.Label, data)
		}
		rcim.Send(&transport.Respond{Transaction: to.Transaction, Data: slices.Clone(data)})
	}
	return hosted{produce(host), w}
}

type hosted struct {
	application actor.Actor
	witness     *Witness
}

func (h hosted) Receive(ctx actor.Context) {
	if in, arrived := ctx.Message().(*transport.Indication); arrived {
		h.witness.Arrived(in)
	}
	h.application.Receive(ctx)
}

// announceAnswer tells each access point that may have asked what an
// application has answered. The note is never slower than the answer.
func (w *Witness) announceAnswer(block int, label link.Label, data []byte) {
	o := w.office
	for _, issuer := range o.candidates(block, w.device) {
		o.send(kernel.ShardID(o.plan.Devices[issuer].Home()), &note{Kind: noteAnswer, Label: label, Device: issuer, Digest: xxhash.Sum64(data)})
	}
}

// expectAnswer keeps the first answer to an order that the device holds, as the transport layer does.
func (w *Witness) expectAnswer(n *note) {
	if held, holds := w.held[n.Label]; holds && held.answer == nil {
		held.answer = &n.Digest
		w.held[n.Label] = held
	}
}

func (h heldOrder) answeredWith(data []byte) bool {
	return h.answer != nil && *h.answer == xxhash.Sum64(data)
}
