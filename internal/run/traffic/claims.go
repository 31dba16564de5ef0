package traffic

import (
	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// Some successes are only the network's word. These checks ask the witness at the other end.

// provingBytes of a response follow from nothing but its arrival at the driver.
const provingBytes = 8

// needsProof reports whether a block's operations could be said to succeed without having arrived.
func needsProof(block *plan.Traffic) bool {
	return block.Kind == plan.Alarm || block.Kind == plan.Request && block.Application == "" && block.ResponseSize < provingBytes
}

// attest tells whoever may hold an order that it has arrived. The note is never slower than the answer.
func (w *Witness) attest(traffic, subject int, label link.Label) {
	o := w.office
	for _, issuer := range o.candidates(traffic, subject) {
		o.send(kernel.ShardID(o.plan.Devices[issuer].Home()), &note{Kind: noteProof, Label: label, Device: issuer})
	}
}

func (w *Witness) takeProof(n *note) {
	if held, holds := w.held[n.Label]; holds {
		held.arrived = true
		w.held[n.Label] = held
	}
}

// checkStatus hands bits that are not the driver's to the witness of their device, which knows what may excuse them.
func (w *Witness) checkStatus(outcome *transport.Outcome) {
	o := w.office
	subject := o.subject(outcome.Label)
	if d := &o.plan.Devices[subject]; outcome.Status != driver.StatusBits(d.Address) {
		o.send(kernel.ShardID(d.Home()), &note{Kind: noteOddStatus, Label: outcome.Label, Device: subject, Digest: uint64(outcome.Status)})
	}
}

// judgeStatus excuses 0 once any actor of the device has failed, since the device may
// have shown it then, and a master may keep it for as long as it hears no better.
func (w *Witness) judgeStatus(n *note) {
	if blank := n.Digest == 0; !w.statusFromOutside && (!blank || !w.everStopped && w.tree.Healthy()) {
		w.corrupted(n.Label, "got the wrong status bits")
	}
}

// StatusSetFromOutside says that a client of a live network chooses the device's status bits.
func (w *Witness) StatusSetFromOutside() { w.statusFromOutside = true }
