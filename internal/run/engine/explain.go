package engine

import (
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/internal/run/why"
)

// Explain adds each device's path and cause to the result that was merged from
// these reports. A live run also hands it the faults that were injected.
func (l *Layout) Explain(r *result.Result, reports []*Report, injected ...*plan.Fault) {
	evidence := &why.Evidence{
		Injected: injected, Shards: make([]why.Shard, len(l.Plan.Segments)),
		Failures: map[int][]traffic.Failure{}, Sessions: map[int][]why.Session{},
	}
	ordered := make([]*Report, len(l.Plan.Segments))
	for _, report := range reports {
		ordered[report.Shard] = report
	}
	for index, report := range ordered {
		if report == nil {
			continue
		}
		evidence.Shards[index] = why.Shard{History: report.History, Reached: report.Reached}
		if report.Circuit != nil {
			evidence.Shards[index].Solved = report.Circuit.solved
		}
		for device, tally := range report.Traffic.Devices {
			if known := evidence.Failures[device]; known != nil {
				evidence.Failures[device] = append(known[:len(known):len(known)], tally.Failures...)
			} else if tally.Failures != nil {
				evidence.Failures[device] = tally.Failures
			}
		}
		for _, e := range report.Events {
			if e.Kind == "login" || e.Kind == "logout" {
				evidence.Sessions[e.Device] = append(evidence.Sessions[e.Device], why.Session{At: e.At, Master: e.Peer, Begins: e.Kind == "login"})
			}
		}
	}
	why.Explain(l.Plan, r, evidence)
}
