package traffic

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/supervision"
)

// auditPeriod is how often held orders are checked for being overdue.
const auditPeriod = time.Minute

// Witness watches one device's driver. It implements [driver.Witness].
type Witness struct {
	office   *Office
	device   int
	tree     *supervision.Tree
	driver   *kernel.Cell
	held     map[link.Label]heldOrder
	auditing bool
	jobs     *Witness // of an access point's concentrator

	everStopped, statusFromOutside bool
}

type heldOrder struct {
	ledger   kernel.ShardID
	deadline kernel.Time
	// putOff is the timeout of an order that an ailing device may not have begun to count.
	putOff  kernel.Time
	answer  *uint64 // the digest of what an application has answered
	arrived bool    // see needsProof
}

// Witness makes a device's witness and the settings of its driver.
func (o *Office) Witness(device int) (*Witness, *driver.Config) {
	w := &Witness{office: o, device: device}
	o.witnesses[device] = w
	return w, &driver.Config{Address: o.plan.Devices[device].Address, ResponseSizes: o.responseSizes, Witness: w}
}

// Watch tells the witness where the device's driver runs.
func (w *Witness) Watch(tree *supervision.Tree, driver *kernel.Cell) { w.tree, w.driver = tree, driver }

func (w *Witness) order(n *note) {
	if n.Task != nil && w.jobs != nil {
		w = w.jobs
	}
	o := w.office
	if slices.ContainsFunc(w.tree.Cells(), (*kernel.Cell).Down) && w.canPassOn(n.Label) {
		o.send(n.Ledger, &note{Kind: noteDown, Label: n.Label})
		return
	}
	if w.held == nil {
		w.held = map[link.Label]heldOrder{}
	}
	timeout, block := max(n.At-o.shard.Now(), 0), o.block(n.Label)
	held := heldOrder{ledger: n.Ledger, deadline: o.shard.Now() + timeout}
	if !w.tree.Healthy() {
		held.putOff = max(timeout, 1)
	}
	w.held[n.Label] = held
	order := &driver.Order{Service: plan.TrafficKinds[block.Kind], Priority: block.Priority, Label: n.Label, Size: block.Size, Timeout: timeout, Repair: block.Repair}
	if block.Kind != plan.Alarm {
		order.To = n.Addresses
	}
	if n.Task != nil {
		w.driver.Send(w.job(n))
	} else {
		w.driver.Send(order)
	}
	if !w.auditing {
		w.auditing = true
		o.shard.At(o.shard.Now()+auditPeriod, w.audit)
	}
}

// canPassOn reports whether a device with an actor down declines an order. An
// alarm has no other source, and waits for the transport layer if it can.
func (w *Witness) canPassOn(label link.Label) bool {
	return w.office.block(label).Kind != plan.Alarm || w.driver.Down()
}

func (w *Witness) heldLabels() []link.Label {
	return slices.SortedFunc(maps.Keys(w.held), func(a, b link.Label) int {
		return cmp.Or(cmp.Compare(a.Application, b.Application), cmp.Compare(a.Tag, b.Tag))
	})
}

// audit finds operations that a sound device has left without an outcome.
func (w *Witness) audit() {
	shard := w.office.shard
	for _, label := range w.heldLabels() {
		switch held := w.held[label]; {
		case !w.tree.Healthy():
		case held.putOff > 0:
			held.deadline, held.putOff = shard.Now()+held.putOff, 0
			w.held[label] = held
		case shard.Now() > held.deadline+time.Second:
			w.violate("no_outcome", label, "is past its timeout without an outcome")
			w.Concluded(&transport.Outcome{Label: label, Failure: transport.Timeout})
		}
	}
	if w.auditing = len(w.held) > 0; w.auditing {
		shard.At(shard.Now()+auditPeriod, w.audit)
	}
}

// Stopped is for when an actor of the device has crashed or been halted. The
// orders that a driver holds are lost with it.
func (w *Witness) Stopped(cell *kernel.Cell) {
	w.everStopped = true
	if cell == w.driver && len(w.held) > 0 {
		for _, label := range w.heldLabels() {
			w.Concluded(&transport.Outcome{Label: label, Failure: transport.Restarted})
		}
	}
}

// Concluded implements [driver.Witness].
func (w *Witness) Concluded(outcome *transport.Outcome) {
	o := w.office
	order, held := w.held[outcome.Label]
	if !held {
		w.violate("second_outcome", outcome.Label, "ended twice")
		return
	}
	delete(w.held, outcome.Label)
	if outcome.Failure == 0 {
		w.checkAnswer(order, outcome)
	}
	o.send(order.ledger, &note{Kind: noteOutcome, Label: outcome.Label, At: o.shard.Now(), Failure: outcome.Failure, Addresses: outcome.Unreached})
}

func (w *Witness) violate(kind string, label link.Label, text string) {
	o := w.office
	o.shard.Violate(kind, o.plan.Devices[w.device].Name, fmt.Sprintf("operation %d of traffic %q %s", label.Tag, o.block(label).Name, text))
}
