package serve

import (
	"context"
	"fmt"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/meterports"
	"github.com/remplictl/rempli/internal/run/live/rciserver"
	"github.com/remplictl/rempli/internal/run/live/tunnel"
)

// Site is a network with its servers.
type Site struct {
	Network *live.Network
	Control string // where a program on this machine finds the API
	RCI     control.RCIStatus
	Tunnels tunnel.Tunnels
	Meters  *meterports.Server

	rci      *rciserver.Server
	api      *control.Server
	withdraw func()
	outcome  *result.Result
}

// Serve hands the ports to their servers, and sets up the network's signpost. results is its folder.
func (p *Ports) Serve(network *live.Network, results string) *Site {
	s := &Site{
		Network: network, Control: gate.Reachable(p.control), RCI: control.RCIStatus{Address: p.rci.Addr().String(), Exposed: map[string]string{}},
		Tunnels: tunnel.Serve(network, p.tunnels), Meters: p.meters.Serve(network), rci: rciserver.New(network, p.token), withdraw: func() {},
	}
	s.rci.Serve(p.rci, live.HeadEnd)
	for device, listener := range p.exposed {
		s.RCI.Exposed[network.Plan.Devices[device].Name] = listener.Addr().String()
		s.rci.Serve(listener, device)
	}
	s.api = control.Serve(network, p.control, control.Config{Token: p.token, Results: results, Tunnels: s.Tunnels, Meters: s.Meters.Status, RCI: func() control.RCIStatus {
		status := s.RCI
		status.Channels = s.rci.Channels()
		return status
	}})
	if withdraw, err := (control.Signpost{ID: s.api.ID, Name: network.Plan.Name, Address: s.Control}).Put(); err != nil {
		network.Warn(fmt.Sprintf("other commands will need --address %s, since this cannot be noted for them (%v). %s names another folder.", s.Control, err, control.FolderVariable))
	} else {
		s.withdraw = withdraw
	}
	return s
}

// Run is [live.Network.Run], after which only the API is left.
func (s *Site) Run(ctx context.Context) (_ *result.Result, err error) {
	s.outcome, err = s.Network.Run(ctx)
	s.withdraw()
	s.rci.Close()
	s.Tunnels.Close()
	s.Meters.Close()
	return s.outcome, err
}

// Close is for after Run, when the results have been saved, or with the reason why not.
func (s *Site) Close(unsaved error) { s.api.Close(s.outcome, unsaved) }
