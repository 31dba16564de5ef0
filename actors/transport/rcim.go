package transport

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// maxOperations is how many commands a device has under way at most.
const maxOperations = 1 << 18

// rcim is the RCI manager.
type rcim struct {
	*Stack
	operations map[uint64]*operation
	numbers    counter
	status     uint8
	startedAt  kernel.Time
	alarmLog   alarmLog
}

// operation is a command that awaits its outcome.
type operation struct {
	*Command
	number    uint64
	deadline  kernel.Time
	timer     kernel.Timer
	unreached []uint32
	alarm     *raisedAlarm
}

type operationExpired struct{ number uint64 }

func (r *rcim) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *Command:
		r.begin(m)
	case *concluded:
		r.concluded(m)
	case *lookedUp:
		r.lookedUp(m)
	case *operationExpired:
		r.expire(r.operations[m.number])
	case *alarmRetry:
		r.attemptAlarm(r.operations[m.number])
	case *arrived:
		r.indicate(m)
	case *Respond:
		r.respond(m)
	case *SetStatus:
		r.status = m.Bits
		r.TRM.Send(m)
	case *started:
		r.siblingStarted(m.who)
	case *actor.Started:
		r.startedAt = r.RCIM.Now()
		for _, driver := range r.Drivers {
			driver.Cell.Send(&Reset{})
		}
	default:
		r.RCIM.Unhandled(m)
	}
}

func (r *rcim) begin(c *Command) {
	if failure := r.vet(c); failure != 0 {
		c.Driver.Send(&Outcome{ID: c.ID, Label: c.Label, Failure: failure})
		return
	}
	op := &operation{Command: c, number: r.numbers.next(r.RCIM), deadline: r.RCIM.Now() + c.Timeout}
	put(&r.operations, op.number, op)
	op.timer.Set(r.RCIM, op.deadline, &operationExpired{op.number})
	switch c.Service {
	case Request:
		r.submit(op, wire.Header{Type: wire.Request, Device: r.Directory.serials[c.To[0]]}, nil)
	case Send:
		r.submit(op, wire.Header{Type: wire.Unconfirmed, Device: r.Directory.serials[c.To[0]]}, nil)
	case Multicast:
		var targets []uint32
		for _, address := range c.To {
			if serial, known := r.Directory.serials[address]; known {
				targets = append(targets, serial)
			} else {
				op.unreached = append(op.unreached, address)
			}
		}
		r.submit(op, wire.Header{Type: wire.Multicast, Repair: c.Repair}, targets)
	case Status:
		r.TRM.Send(&lookUp{op.number, r.Directory.serials[c.To[0]], c.Label})
	case Logins:
		r.TRM.Send(&lookUp{op.number, 0, c.Label})
	case Alarm:
		op.alarm = &raisedAlarm{at: r.RCIM.Now()}
		r.attemptAlarm(op)
	}
}

func (r *rcim) vet(c *Command) Failure {
	isAccessPoint := r.Links[link.SlaveSide] == nil
	unicast := c.Service == Request || c.Service == Send || c.Service == Status
	switch {
	case c.Service > Alarm, (c.Service == Alarm) == isAccessPoint, c.Priority >= link.Priorities, unicast && len(c.To) != 1:
		return Refused
	case len(c.Data) > MaxPDUBytes:
		return TooLarge
	case len(r.operations) >= maxOperations:
		return QueueFull
	case unicast && r.Directory.serials[c.To[0]] == 0:
		return NoRoute
	}
	return 0
}

func (r *rcim) submit(op *operation, header wire.Header, targets []uint32) {
	header.Priority, header.Length = op.Priority, len(op.Data)
	header.Application, header.Tag = op.Label.Application, op.Label.Tag
	r.QM.Send(&submit{op.number, header, targets, op.Data, op.deadline, op.Label})
}

func (r *rcim) concluded(m *concluded) {
	op := r.operations[m.operation]
	if op == nil {
		return
	}
	for _, serial := range m.unreached {
		op.unreached = append(op.unreached, r.Directory.addresses[serial])
	}
	if op.alarm != nil && m.failure != 0 {
		r.retryAlarm(op, m.failure)
		return
	}
	r.end(op, &Outcome{Failure: m.failure, Data: m.data, Unreached: op.unreached})
}

func (r *rcim) lookedUp(m *lookedUp) {
	switch op := r.operations[m.operation]; {
	case op == nil:
	case op.Service == Logins:
		r.end(op, &Outcome{Routes: r.Directory.address(m.routes)})
	case len(m.routes) == 0:
		r.end(op, &Outcome{Failure: NoRoute})
	default:
		r.end(op, &Outcome{Status: m.routes[0].Status})
	}
}

func (r *rcim) expire(op *operation) {
	switch {
	case op == nil:
	case op.alarm != nil && op.alarm.waitingAfter != 0:
		r.end(op, &Outcome{Failure: op.alarm.waitingAfter})
	default:
		r.end(op, &Outcome{Failure: Timeout})
	}
}

func (r *rcim) end(op *operation, outcome *Outcome) {
	delete(r.operations, op.number)
	op.timer.Stop()
	outcome.ID, outcome.Label = op.ID, op.Label
	op.Driver.Send(outcome)
	op.Command = nil // the stopped timer would keep the data alive
}

// siblingStarted deals with the operations that died with QM or TRM.
func (r *rcim) siblingStarted(who *kernel.Cell) {
	if who == r.TRM {
		r.TRM.Send(&SetStatus{r.status})
	}
	for _, number := range sortedKeys(r.operations) {
		op := r.operations[number]
		if atTRM := op.Service == Status || op.Service == Logins; atTRM == (who == r.TRM) {
			r.concluded(&concluded{operation: number, failure: Restarted})
		}
	}
}

func (r *rcim) indicate(m *arrived) {
	in := &Indication{Priority: m.header.Priority, Label: m.Label, Data: m.data}
	switch m.header.Type {
	case wire.Request:
		in.Service, in.Transaction = Request, &Transaction{back: m.back, rcim: r.RCIM.Incarnation()}
	case wire.Unconfirmed:
		in.Service = Send
	case wire.Multicast:
		in.Service = Multicast
	default:
		if !r.admitAlarm(m, in) {
			return
		}
	}
	served := false
	for _, driver := range r.Drivers {
		if driver.Serves == nil || driver.Serves(m.Label.Application) {
			driver.Cell.Send(in)
			if served = true; in.Service == Request {
				break
			}
		}
	}
	if !served && in.Transaction != nil {
		r.QM.Send(&reply{back: m.back, failure: Refused, Label: m.Label})
	}
}

func (r *rcim) respond(m *Respond) {
	t := m.Transaction
	if t == nil || t.answered || t.rcim != r.RCIM.Incarnation() {
		return
	}
	t.answered = true
	answer := &reply{back: t.back, data: m.Data, Label: t.back.label}
	if t.alarm != nil {
		r.alarmLog.confirm(*t.alarm)
	}
	if len(m.Data) > MaxPDUBytes {
		answer.failure, answer.data = TooLarge, nil
	}
	r.QM.Send(answer)
}
