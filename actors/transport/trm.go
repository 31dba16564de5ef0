package transport

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// backlogPeriod is how often a busy bridge updates its queue status.
const backlogPeriod = time.Second

// trm is the transport route manager.
type trm struct {
	*Stack
	schedulers [2]*scheduler

	// As a master.
	table   routeTable
	bridges map[uint32]*bridgeList

	// As a slave.
	masters      []*master
	lists        uint32 // the number of the last login list sent
	driverStatus uint8
	backlogLevel uint16
	backlogTimer kernel.Timer
}

type sampleBacklog struct{}

func (t *trm) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *queueReady:
		t.scheduler(m.lane.side).add(m)
		t.serve(m.lane.side)
	case *roomFreed:
		t.scheduler(m.lane.side).free(m.lane)
		t.serve(m.lane.side)
	case *heldBack:
		t.table.hold(m.slave, m.count)
	case *findRoute:
		t.QM.Send(t.findRoute(m))
	case *lookUp:
		t.lookUp(m)
	case *link.Up:
		t.linkUp(m)
	case *link.Login:
		t.meet(m.Side, m.Peer)
	case *link.Update:
		t.meet(m.Side, m.Peer)
	case *link.Logout:
		t.forget(hop{m.Side, m.Peer})
	case *listArrived:
		t.listArrived(m)
	case *listSent:
		t.listSent(m)
	case *listDue:
		t.sendList(m.master)
	case *listOverdue:
		t.requestList(m.bridge)
	case *sampleBacklog:
		t.sampleBacklog()
	case *SetStatus:
		t.driverStatus = m.Bits
		t.showStatus()
	case *started:
		t.qmStarted()
	case *actor.Started:
		for _, sibling := range []*kernel.Cell{t.NLI, t.QM, t.RCIM} {
			sibling.Send(&started{t.TRM})
		}
	default:
		t.TRM.Unhandled(m)
	}
}

func (t *trm) isBridge() bool {
	return t.Links[link.MasterSide] != nil && t.Links[link.SlaveSide] != nil
}

func (t *trm) scheduler(side link.Side) *scheduler {
	if t.schedulers[side] == nil {
		t.schedulers[side] = &scheduler{}
	}
	return t.schedulers[side]
}

func (t *trm) serve(side link.Side) {
	s := t.scheduler(side)
	for q := s.next(); q != nil; q = s.next() {
		t.QM.Send((*serveQueue)(q))
	}
	if side == link.MasterSide && t.isBridge() && !t.backlogTimer.Running() {
		t.backlogTimer.Set(t.TRM, t.TRM.Now()+backlogPeriod, &sampleBacklog{})
	}
}

func (t *trm) sampleBacklog() {
	level := uint16(bits.Len(uint((t.scheduler(link.MasterSide).backlog() + t.table.heldInAll) / 2)))
	if level != t.backlogLevel {
		t.backlogLevel = level
		t.showStatus()
	}
	if level > 0 {
		t.backlogTimer.Set(t.TRM, t.TRM.Now()+backlogPeriod, &sampleBacklog{})
	}
}

func (t *trm) showStatus() {
	if t.Links[link.SlaveSide] == nil {
		return
	}
	status := uint16(t.driverStatus) | t.backlogLevel<<statusBacklogShift
	if t.isBridge() {
		status |= statusBridge
	}
	t.NLI.Send(&link.SetStatus{Status: status})
}

func (t *trm) linkUp(m *link.Up) {
	if m.Side == link.MasterSide {
		for _, serial := range sortedKeys(t.table.slaves) {
			t.forget(hop{m.Side, serial})
		}
	} else {
		for len(t.masters) > 0 {
			t.forget(hop{m.Side, t.masters[0].Serial})
		}
		t.showStatus()
	}
	t.scheduler(m.Side).reset(m.Capacity)
	t.serve(m.Side)
}

// qmStarted takes back the room and the lists that were given to the old QM.
func (t *trm) qmStarted() {
	t.table.held, t.table.heldInAll = nil, 0
	for side, s := range t.schedulers {
		if s != nil {
			s.reset(s.capacity)
			t.serve(link.Side(side))
		}
	}
	for _, m := range t.masters {
		if m.sending {
			t.listSent(&listSent{hop{link.SlaveSide, m.Serial}, false})
		}
	}
}

func (t *trm) meet(side link.Side, peer link.Peer) {
	if side == link.SlaveSide {
		t.meetMaster(peer)
		return
	}
	before, known := t.table.slaves[peer.Serial]
	put(&t.table.slaves, peer.Serial, peer)
	if !known {
		t.routeChanged(peer.Serial, peer.Serial, true)
	} else {
		t.touch(peer.Serial, uint8(before.Status) != uint8(peer.Status))
	}
	if isBridge(peer) && t.bridges[peer.Serial] == nil {
		bridge := &bridgeList{serial: peer.Serial}
		put(&t.bridges, peer.Serial, bridge)
		t.requestList(bridge)
	}
}

func (t *trm) forget(h hop) {
	if h.side == link.SlaveSide {
		t.forgetMaster(h.peer)
		return
	}
	if bridge := t.bridges[h.peer]; bridge != nil {
		t.applyList(bridge, wire.List{})
		bridge.timer.Stop()
		delete(t.bridges, h.peer)
	}
	if _, known := t.table.slaves[h.peer]; known {
		delete(t.table.slaves, h.peer)
		t.routeChanged(h.peer, h.peer, false)
	}
}

func (t *trm) routeChanged(serial, via uint32, exists bool) {
	t.touch(serial, true)
	if t.OnRoute != nil {
		t.OnRoute(serial, via, exists)
	}
}

// findRoute decides once for a whole PDU.
func (t *trm) findRoute(m *findRoute) *routeFound {
	found := &routeFound{queue: m.queue, Label: m.Label}
	switch m.kind {
	case wire.Multicast:
		if found.groups, found.unreached = t.table.group(m.targets); len(found.groups) > 0 {
			found.hop = hop{link.MasterSide, link.Broadcast}
		}
	case wire.Alarm:
		if len(t.masters) > 0 {
			slices.SortFunc(t.masters, func(a, b *master) int {
				return cmp.Or(cmp.Compare(linkCost(a.Peer), linkCost(b.Peer)), cmp.Compare(a.Serial, b.Serial))
			})
			// The cheapest first. Later attempts draw, so that every path through several levels gets its turn.
			choice := 0
			if m.attempt > 0 {
				choice = t.TRM.Rand().IntN(len(t.masters))
			}
			found.hop = hop{link.SlaveSide, t.masters[choice].Serial}
		}
	default:
		if routes := t.table.routesBehind(m.serial, t.table.held); len(routes) > 0 {
			found.hop = hop{link.MasterSide, routes[0].Via}
		}
	}
	return found
}

func (t *trm) lookUp(m *lookUp) {
	routes := t.table.routes(m.serial)
	if m.serial == 0 {
		routes = slices.CompactFunc(t.allRoutes(), func(a, b Route) bool { return a.Serial == b.Serial })
	}
	t.RCIM.Send(&lookedUp{m.operation, routes, m.Label})
}

func (t *trm) allRoutes() []Route {
	var routes []Route
	for _, serial := range t.table.serials() {
		routes = append(routes, t.table.routes(serial)...)
	}
	return routes
}
