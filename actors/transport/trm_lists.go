package transport

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A bridge gathers changes before it sends them up. Costs drift all the time,
// so alone they wait much longer than logins, logouts and status bits.
const (
	urgentListDelay = time.Second
	costListDelay   = 5 * time.Minute
	// listPatience, plus some crossings of the link, passes before a master asks again.
	listPatience = 15 * time.Second
)

// master is a station at which this one is logged in and, in a bridge, what it
// has been told.
type master struct {
	link.Peer
	told    uint32 // the number of the last list that it got; 0 if it needs a full one
	changed map[uint32]struct{}
	urgent  bool
	sending bool
	timer   kernel.Timer
}

// bridgeList is what a master has of one bridge's login list.
type bridgeList struct {
	serial        uint32
	epoch, number uint32
	devices       map[uint32]struct{}
	requests      int
	timer         kernel.Timer
}

type (
	listDue     struct{ master *master }
	listOverdue struct{ bridge *bridgeList }
)

func (t *trm) master(serial uint32) *master {
	if i := slices.IndexFunc(t.masters, func(m *master) bool { return m.Serial == serial }); i >= 0 {
		return t.masters[i]
	}
	return nil
}

func (t *trm) meetMaster(peer link.Peer) {
	if m := t.master(peer.Serial); m != nil {
		m.Peer = peer
		return
	}
	m := &master{Peer: peer}
	t.masters = append(t.masters, m)
	if t.isBridge() {
		t.planList(m, true)
	}
}

func (t *trm) forgetMaster(serial uint32) {
	if m := t.master(serial); m != nil {
		m.timer.Stop()
		t.masters = slices.DeleteFunc(t.masters, func(other *master) bool { return other == m })
	}
}

// touch notes that the masters' picture of a device is out of date.
func (t *trm) touch(serial uint32, urgent bool) {
	for _, m := range t.masters {
		put(&m.changed, serial, struct{}{})
		t.planList(m, urgent)
	}
}

func (t *trm) planList(m *master, urgent bool) {
	m.urgent = m.urgent || urgent
	due := t.TRM.Now() + costListDelay
	if m.urgent {
		due = t.TRM.Now() + urgentListDelay
	}
	if !m.sending && (!m.timer.Running() || due < m.timer.Due()) {
		m.timer.Set(t.TRM, due, &listDue{m})
	}
}

// sendList sends one list at a time, so that changes arrive in order.
func (t *trm) sendList(m *master) {
	t.lists++
	list := wire.List{Epoch: t.TRM.Incarnation(), Number: t.lists, Base: m.told}
	serials := sortedKeys(m.changed)
	if m.told == 0 {
		serials = t.table.serials()
	}
	for _, serial := range serials {
		entry := wire.Entry{Serial: serial}
		if routes := t.table.routes(serial); len(routes) > 0 {
			entry.Hops, entry.Cost, entry.Status = routes[0].Hops, routes[0].Cost, routes[0].Status
		}
		list.Entries = append(list.Entries, entry)
	}
	m.told, m.changed, m.urgent, m.sending = t.lists, nil, false, true
	t.QM.Send(&sendList{hop{link.SlaveSide, m.Serial}, wire.LoginList, list.Append(nil)})
}

func (t *trm) listSent(sent *listSent) {
	m := t.master(sent.hop.peer)
	if m == nil {
		return
	}
	m.sending = false
	if !sent.ok {
		m.told = 0
	}
	if m.told == 0 || len(m.changed) > 0 {
		t.planList(m, m.told == 0)
	}
}

// requestList asks a bridge for its full list, again and again until it comes.
func (t *trm) requestList(b *bridgeList) {
	t.QM.Send(&sendList{hop: hop{link.MasterSide, b.serial}, kind: wire.ListRequest})
	patience := listPatience + 16*t.table.slaves[b.serial].Transit
	b.timer.Set(t.TRM, t.TRM.Now()+patience<<min(b.requests, 3), &listOverdue{b})
	b.requests++
}

func (t *trm) listArrived(m *listArrived) {
	if m.hop.side == link.SlaveSide {
		if asker := t.master(m.hop.peer); asker != nil {
			asker.told = 0
			t.planList(asker, true)
		}
		return
	}
	b := t.bridges[m.hop.peer]
	list, err := wire.ParseList(m.data)
	switch {
	case b == nil || err != nil:
	case list.Epoch < b.epoch || list.Epoch == b.epoch && list.Number <= b.number:
	case list.Base == 0 || list.Epoch == b.epoch && list.Base == b.number:
		b.timer.Stop()
		b.requests = 0
		t.applyList(b, list)
	case !b.timer.Running():
		t.requestList(b)
	}
}

func (t *trm) applyList(b *bridgeList, list wire.List) {
	b.epoch, b.number = list.Epoch, list.Number
	var unlisted map[uint32]struct{}
	if list.Base == 0 {
		unlisted, b.devices = b.devices, nil
	}
	for _, entry := range list.Entries {
		delete(unlisted, entry.Serial)
		t.applyEntry(b, entry)
	}
	for _, serial := range sortedKeys(unlisted) {
		t.applyEntry(b, wire.Entry{Serial: serial})
	}
}

func (t *trm) applyEntry(b *bridgeList, entry wire.Entry) {
	exists := entry.Hops > 0
	if exists {
		put(&b.devices, entry.Serial, struct{}{})
	} else {
		delete(b.devices, entry.Serial)
	}
	if before := t.table.list(b.serial, entry); exists != (before.Hops > 0) {
		t.routeChanged(entry.Serial, b.serial, exists)
	} else if exists && before != entry {
		t.touch(entry.Serial, before.Status != entry.Status)
	}
}
