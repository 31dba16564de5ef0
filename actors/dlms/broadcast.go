package dlms

import (
	"cmp"
	"time"

	"github.com/remplictl/rempli/actors/dlms/internal/client"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport"
)

// Nothing confirms a broadcast, so a fast backbone would overrun the bridges to
// slow streets. A bridge's queue shows in the cost of the routes through it, and
// a broadcast does not end while any is above congested times its lowest.
const (
	congested    = 4
	lookInterval = 3 * time.Second
)

// broadcast is the progress of such a job: a look at the routes, the
// announcement, the blocks, and then more looks until the bridges have caught up.
type broadcast struct {
	sent      int // APDUs
	sentAt    kernel.Time
	looked    bool
	bridged   bool // some target is behind a bridge
	unreached []uint32
}

type lookAgain struct{ job *runningJob }

func (a *concentratorActor) proceedBroadcast(job *runningJob) {
	if !job.looked || job.sent > job.Task.Blocks {
		a.issue(job, transport.Logins, nil)
		return
	}
	block := client.Announcement
	if job.sent > 0 {
		block = job.Task.FirstBlock + job.sent - 1
	}
	a.issue(job, transport.Multicast, job.party.Broadcast(a.imageOf(&job.Task), block))
}

func (a *concentratorActor) takeBroadcast(job *runningJob, outcome *transport.Outcome) {
	var wait bool
	switch now := a.cell.Now(); {
	case !job.looked:
		job.looked = true
		a.isCongested(job, outcome.Routes)
	case job.sent <= job.Task.Blocks:
		job.sent, job.sentAt, job.unreached = job.sent+1, now, outcome.Unreached
		wait = job.sent > job.Task.Blocks && job.bridged
	default:
		wait = a.isCongested(job, outcome.Routes) && now < job.sentAt+job.Timeout
		if !wait {
			a.end(job, 0)
			return
		}
	}
	if wait {
		a.cell.After(max(min(lookInterval, job.Deadline-a.cell.Now()), 0), &lookAgain{job})
	} else {
		a.proceedBroadcast(job)
	}
}

func (a *concentratorActor) isCongested(job *runningJob, routes []transport.Route) (is bool) {
	if a.lowestCost == nil {
		a.lowestCost = map[uint32]kernel.Time{}
	}
	isTarget := make(map[uint32]bool, len(job.To))
	for _, address := range job.To {
		isTarget[address] = true
	}
	for _, route := range routes {
		if route.Via != route.Serial && isTarget[route.Address] {
			lowest := min(route.Cost, cmp.Or(a.lowestCost[route.Address], route.Cost))
			a.lowestCost[route.Address], job.bridged, is = lowest, true, is || route.Cost > congested*lowest
		}
	}
	return is
}
