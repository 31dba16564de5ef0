package report

import (
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// Status is how a device is at one moment.
type Status string

// A device has the first status of these that applies.
const (
	Off       Status = "off"     // without power, or rebooting
	Crashed   Status = "crashed" // an actor is waiting for its restart
	Waiting   Status = "waiting" // it has not logged in yet
	LoggedOut Status = "logged_out"
	NoRoute   Status = "no_route" // logged in, but no access point has a route to it
	Up        Status = "up"
)

// SiteState is what is known of one site at one moment.
type SiteState struct {
	*result.Device
	Status  Status   `json:"status"`
	Members *summary `json:"members,omitempty"`
	// Why takes the place of the device's own, which is only a part of it. A run so far has none.
	Why *explanation `json:"why,omitempty"`
}

type explanation struct {
	*result.Explanation
	Fine bool `json:"fine"`
}

// summary adds up the devices that one site stands for.
type summary struct {
	LoggedIn     int     `json:"logged_in"`
	Hops         int     `json:"hops"` // the most
	Restarts     int     `json:"restarts"`
	Offered      int64   `json:"offered"`
	Delivered    int64   `json:"delivered"`
	Failed       int64   `json:"failed"`
	LatencyMeanS float64 `json:"latency_mean_s"`
	LatencyMaxS  float64 `json:"latency_max_s"`
}

func (s *summary) add(d *result.Device) {
	if d.LoggedIn {
		s.LoggedIn++
	}
	s.Hops, s.Restarts, s.LatencyMaxS = max(s.Hops, d.Hops), s.Restarts+d.Restarts, max(s.LatencyMaxS, d.LatencyMaxS)
	s.Offered, s.Delivered, s.Failed = s.Offered+d.Offered, s.Delivered+d.Delivered, s.Failed+d.Failed
	if d.Delivered > 0 {
		s.LatencyMeanS += (d.LatencyMeanS - s.LatencyMeanS) * float64(d.Delivered) / float64(s.Delivered)
	}
}

// State is the state of each of n.Sites at the end of r, which may be a run so
// far. Its JSON is what NetworkView.setState takes. A result tells only Waiting,
// LoggedOut and Up apart; a caller that knows more may set the other statuses.
func (n *Network) State(r *result.Result) []SiteState { return n.state(r, devicesOf(n.plan, r)) }

func (n *Network) state(r *result.Result, devices []*result.Device) []SiteState {
	states := make([]SiteState, len(n.Sites))
	for i := range n.Sites {
		site, d := &n.Sites[i], devices[n.Sites[i].device]
		states[i] = SiteState{Device: d, Status: Waiting}
		if d.LoggedIn || site.Kind == plan.AccessPoint {
			states[i].Status = Up
		} else if d.Logins > 0 {
			states[i].Status = LoggedOut
		}
		if e := result.Explain(r, site.Name); e != nil {
			states[i].Why = &explanation{e, e.Cause.Fine()}
		}
		if site.Members > 0 {
			states[i].Members = &summary{}
		}
	}
	for device, site := range n.standIn {
		if site != plan.None {
			states[site].Members.add(devices[device])
		}
	}
	return states
}

// devicesOf lists the devices' results in the order of the plan.
func devicesOf(p *plan.Plan, r *result.Result) []*result.Device {
	devices, nothing := make([]*result.Device, len(p.Devices)), &result.Device{}
	for i := range devices {
		if devices[i] = r.Devices[p.Devices[i].Name]; devices[i] == nil {
			devices[i] = nothing
		}
	}
	return devices
}
