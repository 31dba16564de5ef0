package transport

import (
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

const (
	firstAlarmPause = time.Second
	maxAlarmPause   = 30 * time.Second
	// alarmMemory outlasts an alarm's timeout, for a copy that is still on its way.
	alarmMemory = time.Hour
)

// raisedAlarm is an alarm at its source, which tries one route after another
// until an access point confirms or time runs out.
type raisedAlarm struct {
	at           kernel.Time
	attempts     uint32
	waitingAfter Failure // set between attempts
}

type alarmRetry struct{ number uint64 }

func (r *rcim) attemptAlarm(op *operation) {
	if op == nil {
		return
	}
	a := op.alarm
	r.submit(op, wire.Header{Type: wire.Alarm, Device: r.Serial, RaisedAt: a.at, Number: uint32(op.number), Attempt: a.attempts}, nil)
	a.attempts, a.waitingAfter = a.attempts+1, 0
}

func (r *rcim) retryAlarm(op *operation, failure Failure) {
	if a := op.alarm; a.waitingAfter == 0 {
		a.waitingAfter = failure
		r.RCIM.After(min(firstAlarmPause*time.Duration(a.attempts), maxAlarmPause), &alarmRetry{op.number})
	}
}

// admitAlarm fills in the indication of an alarm at an access point, unless a
// driver has confirmed that alarm already.
func (r *rcim) admitAlarm(m *arrived, in *Indication) bool {
	id := alarmID{m.header.Device, m.header.Number, m.header.RaisedAt}
	confirmed, seen := r.alarmLog.note(id, r.RCIM.Now(), m.back.deadline+alarmMemory)
	if confirmed {
		r.QM.Send(&reply{back: m.back, Label: m.Label})
		return false
	}
	in.Service, in.From = Alarm, r.Directory.addresses[id.source]
	in.MaybeRepeat = seen || id.raisedAt < r.startedAt
	in.Transaction = &Transaction{back: m.back, alarm: &id, rcim: r.RCIM.Incarnation()}
	return true
}

type alarmID struct {
	source, number uint32
	raisedAt       kernel.Time
}

// alarmLog is an access point's memory of recent alarms.
type alarmLog struct {
	confirmed map[alarmID]bool
	expiries  []alarmExpiry
}

type alarmExpiry struct {
	id alarmID
	at kernel.Time
}

func (l *alarmLog) note(id alarmID, now, keepUntil kernel.Time) (confirmed, seen bool) {
	for len(l.expiries) > 0 && l.expiries[0].at < now {
		delete(l.confirmed, l.expiries[0].id)
		l.expiries = l.expiries[1:]
	}
	if confirmed, seen = l.confirmed[id]; !seen {
		put(&l.confirmed, id, false)
		l.expiries = append(l.expiries, alarmExpiry{id, keepUntil})
	}
	return confirmed, seen
}

func (l *alarmLog) confirm(id alarmID) {
	if _, seen := l.confirmed[id]; seen {
		l.confirmed[id] = true
	}
}
