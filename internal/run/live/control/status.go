package control

import (
	"net/http"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/meterports"
	"github.com/remplictl/rempli/internal/run/live/tunnel"
	"github.com/remplictl/rempli/internal/show/output"
)

// Status is a live network at one moment.
type Status struct {
	Name string `json:"name"`
	live.Clock
	DurationS   float64       `json:"duration_s"` // 0 means until stopped
	Seed        uint64        `json:"seed"`
	Fingerprint string        `json:"fingerprint"`
	Results     string        `json:"results"`
	Counts      result.Counts `json:"counts"`
	Slaves      int           `json:"slaves"`
	LoggedIn    int           `json:"logged_in"`
	Reachable   int           `json:"reachable"`   // nodes and bridges that are on, logged in, and on an access point's routes
	NotRunning  []string      `json:"not_running"` // devices with an actor down or hung

	Address  string             `json:"address"`
	RCI      RCIStatus          `json:"rci"`
	Tunnels  []tunnel.Status    `json:"tunnels"`
	Meters   *meterports.Status `json:"meters,omitempty"`
	Commands Commands           `json:"commands"`

	Segments   map[string]*result.Segment `json:"segments"`
	Traffic    map[string]*result.Traffic `json:"traffic"`
	Faults     map[string]*Fault          `json:"faults"`
	Violations []result.Violation         `json:"violations"`
	Events     []result.Event             `json:"events"` // the latest
}

// RCIStatus says where the RCI is served.
type RCIStatus struct {
	Address  string            `json:"address"` // the shared port
	Exposed  map[string]string `json:"exposed"` // by device
	Channels int               `json:"channels"`
}

// Commands counts those from outside: the RCI's, the tunnels' and this API's.
type Commands struct {
	Open      int   `json:"open"`
	Succeeded int64 `json:"succeeded"`
	Failed    int64 `json:"failed"`
}

// Fault is a fault of the topology or an injected one, with its figures so far.
type Fault struct {
	result.Fault
	Name        string   `json:"name"`
	Description string   `json:"description"`
	Injected    bool     `json:"injected"`
	Active      bool     `json:"active"`            // it was injected, and holds or may strike again
	Targets     []string `json:"targets,omitempty"` // devices
}

func (s *Server) status(*http.Request) (any, error) {
	taken, err := s.snapshot()
	if err != nil {
		return nil, err
	}
	return s.statusOf(taken), nil
}

func (s *Server) statusOf(taken *snapshot) *Status {
	p, r := s.network.Plan, taken.result
	status := &Status{
		Name: p.Name, Clock: taken.clock, DurationS: p.Duration.Seconds(), Seed: p.Seed, Fingerprint: r.Fingerprint, Results: s.Results,
		Counts: r.Counts, Reachable: len(taken.reachable), NotRunning: []string{},
		Address: s.listener.Addr().String(), RCI: s.RCI(), Tunnels: s.Tunnels.Status(), Commands: Commands{Open: taken.openCommands},
		Segments: r.Segments, Traffic: r.Traffic, Faults: map[string]*Fault{}, Violations: r.Violations, Events: r.Timeline,
	}
	if s.Meters != nil {
		status.Meters = s.Meters()
	}
	for _, segment := range r.Segments {
		status.Slaves, status.LoggedIn = status.Slaves+segment.Slaves, status.LoggedIn+segment.LoggedIn
	}
	for i := range p.Devices {
		if taken.troubled[p.Devices[i].Name] != nil {
			status.NotRunning = append(status.NotRunning, p.Devices[i].Name)
		}
	}
	for outcome, count := range taken.outcomes {
		if outcome.Failure == "" {
			status.Commands.Succeeded += count
		} else {
			status.Commands.Failed += count
		}
	}
	for i := range p.Faults {
		status.Faults[p.Faults[i].Name] = describeFault(p, r, p.Faults[i], 0)
	}
	for _, injected := range taken.injected {
		fault := describeFault(p, r, *injected.fault, injected.at)
		fault.Injected, fault.Active, status.Faults[fault.Name] = true, injected.active, fault
	}
	return status
}

func describeFault(p *plan.Plan, r *result.Result, f plan.Fault, origin time.Duration) *Fault {
	f.At += origin.Round(time.Millisecond)
	fault := &Fault{Name: f.Name, Description: output.DescribeFault(p, &f), Fault: result.Fault{Kind: string(f.Kind), Affected: []string{}, Unrecovered: []string{}}}
	if measured := r.Faults[f.Name]; measured != nil {
		fault.Fault = *measured
	}
	for _, target := range f.Targets {
		if target.Device != plan.None {
			fault.Targets = append(fault.Targets, p.Devices[target.Device].Name)
		}
	}
	return fault
}
