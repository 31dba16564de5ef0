package engine

import (
	"maps"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

func (m *merger) mergeDevices() {
	m.devices = make([]result.Device, len(m.Plan.Devices))
	for _, report := range m.reports {
		m.addLogins(report)
		for index, tally := range report.Traffic.Devices {
			d := &m.devices[index]
			d.Offered, d.Delivered, d.Failed = d.Offered+tally.Offered, d.Delivered+tally.Delivered, d.Failed+tally.Failed
			d.LastDeliveredS = max(d.LastDeliveredS, tally.LastDelivered.Seconds())
			// The mean is a sum until every report is in.
			d.LatencyMeanS, d.LatencyMaxS = d.LatencyMeanS+tally.LatencySumS, max(d.LatencyMaxS, tally.LatencyMaxS)
		}
	}
	// A link layer's explanation says more than a logout does, and a dead device more still.
	for _, report := range m.reports {
		m.addLinkNotes(report)
	}
	for _, report := range m.reports {
		m.addInsides(report)
	}
	m.result.Devices = make(map[string]*result.Device, len(m.devices))
	for index := range m.devices {
		m.finishDevice(&m.Plan.Devices[index], &m.devices[index])
	}
}

func (m *merger) addLogins(report *Report) {
	for index, slave := range report.Slaves {
		d := &m.devices[index]
		d.Logins, d.FirstLoginS, d.LoggedIn, d.Hops = slave.Logins, slave.FirstLogin.Seconds(), slave.Hops > 0, slave.Hops
		d.Note = "logged out: " + slave.LastLogout
	}
}

func (m *merger) addLinkNotes(report *Report) {
	for _, segment := range report.Segments {
		for index, reason := range segment.Explanations {
			if reason != "" {
				m.devices[index].Note = reason
			}
		}
		for index, parent := range segment.Parents {
			if parent != plan.None {
				m.devices[index].Parent = m.Plan.Devices[parent].Name
			}
		}
	}
}

func (m *merger) addInsides(report *Report) {
	for index, inside := range report.Devices {
		d := &m.devices[index]
		d.Queued, d.ActorRestarts, d.Gauges = inside.Queued, maps.Clone(inside.Restarts), inside.Gauges
		for _, restarts := range inside.Restarts {
			d.Restarts += restarts
		}
		if inside.Down {
			d.Note = "it is not running"
		}
	}
}

func (m *merger) finishDevice(spec *plan.Device, d *result.Device) {
	segment := spec.Upstream
	if spec.Kind == plan.AccessPoint {
		segment = spec.Downstream
	}
	d.Kind, d.Segment = string(spec.Kind), m.Plan.Segments[segment].Name
	if at := spec.Stand; at != nil {
		d.Label, d.Bus = at.Label, m.Plan.Grids[at.Grid].Buses[at.Bus].ID
	}
	if d.Delivered > 0 {
		d.LatencyMeanS /= float64(d.Delivered)
	}
	switch {
	case d.LoggedIn:
		d.Note = ""
	case d.Note == "" && spec.Kind != plan.AccessPoint:
		d.Note = "no master heard it"
	}
	m.result.Devices[spec.Name] = d
}
