package cluster

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/cluster/mesh"
	"github.com/remplictl/rempli/internal/run/engine"
)

// noticeEvery spaces a worker's notices of progress and of its cluster.
const noticeEvery = 200 * time.Millisecond

// session is a worker's side of one caller's visit. All its work ends with the link.
type session struct {
	worker *Worker
	member *mesh.Member
	link   *mesh.Link
	cores  *engine.Cores // the caller's part of the worker's, for all its jobs
	jobs   map[uint64]*heldJob
	calls  sync.WaitGroup
	ends   sync.Map // the ID of each call under way to its *callEnds
}

type callEnds struct{ stop, abandon context.CancelFunc }

// heldJob is a plan that a worker keeps for the tasks to come.
type heldJob struct {
	cores *engine.Cores

	mutex   sync.Mutex
	layout  *engine.Layout // nil until loaded
	covered map[int]bool   // the segments whose medium has come
}

func (w *Worker) serve(member *mesh.Member, link *mesh.Link) {
	s := &session{worker: w, member: member, link: link, jobs: map[uint64]*heldJob{}}
	w.log.Info("a caller connected")
	defer context.AfterFunc(w.open, link.Close)()
	go s.announce()
	var err error
	for err == nil {
		var o order
		if err = receive(link, &o); err == nil {
			s.obey(&o)
		}
	}
	unfinished := 0
	s.ends.Range(func(_, _ any) bool { unfinished++; return true })
	link.Close()
	s.calls.Wait()
	switch {
	case w.open.Err() != nil:
		w.log.Info("stopping", "dropped_tasks", unfinished)
	case unfinished > 0:
		w.log.Warn("a caller vanished, and its work was dropped", "tasks", unfinished, "reason", err)
	default:
		w.log.Info("a caller left")
	}
	clear(s.jobs)
	debug.FreeOSMemory()
}

func (s *session) announce() {
	var told []string
	for ok := true; ok; ok = sleep(s.link.Context(), noticeEvery) {
		if members := s.member.Members(); !slices.Equal(members, told) {
			told = members
			s.link.Send(encode(&notice{Roster: &roster{s.worker.Threads(), members}}))
		}
	}
}

func (s *session) obey(o *order) {
	switch o.Kind {
	case orderLoad:
		if s.cores == nil {
			s.cores = s.worker.cores.Limited(o.Threads)
		}
		job := &heldJob{cores: s.cores.Account(), covered: map[int]bool{}}
		s.jobs[o.Job] = job
		s.begin(o.ID, func(_, _ context.Context, _ *notice) error { return job.load(o.Plan, s.worker.parts) })
	case orderRun:
		job := s.jobs[o.Job]
		s.begin(o.ID, func(alive, running context.Context, answer *notice) error {
			return s.run(alive, running, job, o.Task, answer)
		})
	case orderStop, orderAbandon:
		found, _ := s.ends.Load(o.ID)
		if ends, ok := found.(*callEnds); ok && o.Kind == orderStop {
			ends.stop()
		} else if ok {
			ends.abandon()
		}
	case orderForget:
		delete(s.jobs, o.Job)
	}
}

// begin starts a call. running ends when the caller wants what there is, and alive when it wants nothing.
func (s *session) begin(id uint64, do func(alive, running context.Context, answer *notice) error) {
	alive, abandon := context.WithCancel(s.link.Context())
	running, stop := context.WithCancel(alive)
	s.ends.Store(id, &callEnds{stop, abandon})
	s.calls.Go(func() {
		defer abandon()
		answer := &notice{ID: id, Final: true}
		err := func() (err error) {
			defer recovered(&err)
			return do(alive, running, answer)
		}()
		if err != nil {
			answer.Failure, answer.Passing = err.Error(), errors.Is(err, errPeerLost)
		}
		if s.ends.Delete(id); alive.Err() == nil {
			s.link.Send(encode(answer))
		}
	})
}

func (s *session) run(alive, running context.Context, job *heldJob, t *task, answer *notice) (err error) {
	layout, err := job.cover(t.Media, s.worker.parts)
	if err != nil {
		return err
	}
	told := time.Now()
	progress := func(done float64) {
		if time.Since(told) > noticeEvery {
			told = time.Now()
			s.link.Send(encode(&notice{ID: answer.ID, Progress: done}))
		}
	}
	s.worker.log.Debug("running a task", "topology", layout.Plan.Name, "shards", len(t.Media), "split", t.Split != nil)
	if t.Split != nil {
		answer.Reports, err = runPart(alive, running, s.member, layout, t.Split, progress)
	} else {
		answer.Reports, err = layout.RunIslands(running, job.cores, t.Islands, engine.Options{Progress: progress})
	}
	answer.Threads = job.cores.Peak()
	return err
}

func (j *heldJob) load(encoded []byte, parts plan.Parts) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	var p plan.Plan
	if err := decode(encoded, &p); err != nil {
		return err
	}
	if err := p.Rebuild(parts); err != nil {
		return err
	}
	j.layout = engine.NewLayout(&p)
	return nil
}

// cover puts channel models into the outline, each once: an earlier task may be reading it.
func (j *heldJob) cover(media map[int]plan.Medium, parts plan.Parts) (*engine.Layout, error) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	p := j.layout.Plan
	for segment, medium := range media {
		if j.covered[segment] {
			continue
		}
		p.Segments[segment].Medium = medium
		if err := p.RebuildMedium(&p.Segments[segment], parts); err != nil {
			return nil, err
		}
		j.covered[segment] = true
	}
	return j.layout, nil
}
