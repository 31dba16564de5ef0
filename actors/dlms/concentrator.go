package dlms

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/client"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

// Job asks a concentrator for one try at a task. It ends in one outcome, unless the concentrator stops first.
type Job struct {
	Task     Task
	Label    link.Label
	To       []uint32 // one meter, or those of a broadcast
	Settings *Settings
	Priority link.Priority
	Timeout  kernel.Time // for each APDU and its answer
	Deadline kernel.Time // for the whole job
}

// Witness stands outside the access point and is shown what its concentrator does.
type Witness interface {
	// Found is called as soon as a day is read or another task is done, before the association is released.
	Found(label link.Label, finding *Finding)
	// Filled counts blocks of an image that had to be sent to one meter.
	Filled(label link.Label, blocks int)
	// Concluded ends a job. A meter's refusal is [transport.Refused].
	Concluded(outcome *transport.Outcome)
	// Alarmed is shown each alarm that a meter pushes.
	Alarmed(alarm *transport.Indication)
}

// Concentrator is the part of a DLMS client that outlasts restarts and power cuts.
type Concentrator struct {
	Serial  uint32
	Begins  time.Time // as in [Meter]
	Witness Witness

	parties map[partyKey]*client.Party
	image   *client.Image // the latest, since signing one takes a while
}

// Jobs that may overtake each other have a system title each, or a meter would take the slower for a replay.
type partyKey struct {
	application uint32
	settings    *Settings
}

// New makes an incarnation of the concentrator that runs in cell. It takes a *[Job] as a message.
func (c *Concentrator) New(cell, rcim *kernel.Cell) actor.Actor {
	return &concentratorActor{Concentrator: c, cell: cell, rcim: rcim, awaited: map[uint64]*runningJob{}}
}

type concentratorActor struct {
	*Concentrator
	cell, rcim *kernel.Cell
	awaited    map[uint64]*runningJob // by the ID of its command
	lastID     uint64
	lowestCost map[uint32]kernel.Time // of the route to each meter behind a bridge
}

type runningJob struct {
	*Job
	party   *client.Party
	session *client.Session // nil in a broadcast
	broadcast
}

func (a *concentratorActor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *Job:
		a.begin(m)
	case *transport.Outcome:
		if job := a.awaited[m.ID]; job != nil {
			delete(a.awaited, m.ID)
			a.take(job, m)
		}
	case *lookAgain:
		a.proceedBroadcast(m.job)
	case *transport.Indication:
		a.Witness.Alarmed(m)
		a.rcim.Send(&transport.Respond{Transaction: m.Transaction})
	case *transport.Reset:
		lost := a.awaited
		a.awaited = map[uint64]*runningJob{}
		for _, id := range slices.Sorted(maps.Keys(lost)) {
			a.end(lost[id], transport.Restarted)
		}
	case *actor.Started:
		a.lastID = uint64(a.cell.Incarnation()) << 40
	default:
		a.cell.Unhandled(m)
	}
}

func (a *concentratorActor) party(job *Job) *client.Party {
	key := partyKey{job.Label.Application, job.Settings}
	if a.parties == nil {
		a.parties = map[partyKey]*client.Party{}
	}
	if a.parties[key] == nil {
		title := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32([]byte("DC"), a.Serial), uint16(len(a.parties)))
		a.parties[key] = &client.Party{Terms: job.Settings.terms(), Title: title, Random: a.cell.Rand().Uint64}
	}
	return a.parties[key]
}

func (a *concentratorActor) imageOf(task *Task) *client.Image {
	if a.image == nil || a.image.Name != task.Image || a.image.Bytes != task.ImageBytes {
		a.image = task.image()
	}
	return a.image
}

func (a *concentratorActor) begin(job *Job) {
	running, since := &runningJob{Job: job, party: a.party(job)}, a.cell.Now()
	if job.Task.Kind == Broadcast {
		a.proceedBroadcast(running)
		return
	}
	running.session = running.party.Open(func(s *client.Session) { a.work(s, job, since) })
	a.proceed(running)
}

// work gives a session that has just been associated its task.
func (a *concentratorActor) work(s *client.Session, job *Job, since kernel.Time) {
	done := func() { a.Witness.Found(job.Label, &Finding{Task: job.Task, Since: since}) }
	switch task := &job.Task; task.Kind {
	case ReadDays:
		midnights := make([]time.Time, len(task.Days))
		for i, day := range task.Days {
			midnights[i] = fixedZone(a.Begins).Add(day)
		}
		s.ReadDays(midnights, func(i int, rows axdr.Value) {
			a.Witness.Found(job.Label, &Finding{Task{Kind: ReadDays, Days: task.Days[i : i+1]}, since, len(rows.Items), digest(rows)})
		})
	case Upgrade:
		s.Upgrade(a.imageOf(task), func(blocks int) { a.Witness.Filled(job.Label, blocks) }, done)
	default:
		s.Switch(task.Kind == Reconnect, done)
	}
}

// proceed sends a session's next APDU, or ends its job.
func (a *concentratorActor) proceed(job *runningJob) {
	if request := job.session.Request(); request != nil {
		a.issue(job, transport.Request, Envelope(0, request))
	} else {
		a.end(job, 0)
	}
}

func (a *concentratorActor) issue(job *runningJob, service transport.Service, data []byte) {
	timeout := min(job.Timeout, job.Deadline-a.cell.Now())
	if timeout <= 0 {
		a.end(job, transport.Timeout)
		return
	}
	a.lastID++
	a.awaited[a.lastID] = job
	a.rcim.Send(&transport.Command{
		Driver: a.cell, ID: a.lastID, Service: service, To: job.To, Priority: job.Priority, Label: job.Label, Data: data, Timeout: timeout,
	})
}

func (a *concentratorActor) take(job *runningJob, outcome *transport.Outcome) {
	failure := outcome.Failure
	if failure == 0 && job.session != nil {
		failure = failureOf(job.session.Take(outcome.Data))
	}
	switch {
	case failure != 0:
		a.end(job, failure)
	case job.session == nil:
		a.takeBroadcast(job, outcome)
	default:
		a.proceed(job)
	}
}

func failureOf(err error) transport.Failure {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, client.ErrForgotten):
		return transport.Restarted
	case errors.Is(err, client.ErrRefused):
		return transport.Refused
	}
	return transport.Garbled
}

func (a *concentratorActor) end(job *runningJob, failure transport.Failure) {
	a.Witness.Concluded(&transport.Outcome{Label: job.Label, Failure: failure, Unreached: job.unreached})
}
