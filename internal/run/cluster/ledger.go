package cluster

import (
	"maps"
	"slices"
	"sync"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
)

// ledger collects what the workers have done of one job.
type ledger struct {
	progress func(done float64) // or nil
	weight   int                // of the whole plan

	mutex   sync.Mutex
	done    float64
	reports []*engine.Report
	shares  map[string]*share // by worker
}

type share struct {
	result.Placement
	threads int
}

// track returns the function that takes the progress of one attempt at that weight of devices.
func (l *ledger) track(weight int) func(done float64) {
	var before float64
	return func(done float64) {
		if l.progress == nil {
			return
		}
		l.mutex.Lock()
		defer l.mutex.Unlock()
		l.done += (done - before) * float64(weight) / float64(l.weight)
		before = done
		l.progress(min(max(l.done, 0), 1))
	}
}

func (l *ledger) share(worker string) *share {
	if l.shares[worker] == nil {
		l.shares[worker] = &share{Placement: result.Placement{Worker: worker}}
	}
	return l.shares[worker]
}

func (l *ledger) add(worker string, t *task, answer *notice) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.reports = append(l.reports, answer.Reports...)
	s := l.share(worker)
	s.Islands, s.Shards, s.threads = s.Islands+len(t.Islands), s.Shards+len(answer.Reports), max(s.threads, answer.Threads)
	if t.Split != nil {
		s.SplitShards += len(answer.Reports)
	}
}

func (l *ledger) noteLoss(v *visit) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if v.lost() {
		l.share(v.address).Lost = true
	}
}

func (l *ledger) placement() (placement []result.Placement, threads int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, worker := range slices.Sorted(maps.Keys(l.shares)) {
		placement, threads = append(placement, l.shares[worker].Placement), threads+l.shares[worker].threads
	}
	return placement, threads
}
