package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/world"
)

const (
	maxRequestDevices = 10_000
	maxRequestBytes   = 4 << 20 // to all devices together
)

// serviceNames are the transport layer's services, as topologies and metrics name them.
var serviceNames = []string{
	transport.Request: "request", transport.Send: "send", transport.Multicast: "multicast",
	transport.Status: "status", transport.Logins: "logins", transport.Alarm: "alarm",
}

// Request asks for one operation with each of some devices.
type Request struct {
	Devices     []string `json:"devices"` // names, globs or node addresses: the targets, or the sources of alarms
	Service     string   `json:"service,omitempty"`
	From        string   `json:"from,omitempty"`
	Priority    string   `json:"priority,omitempty"`
	Timeout     string   `json:"timeout,omitempty"`
	Application uint16   `json:"application,omitempty"`
	Data        []byte   `json:"data,omitempty"`
	Size        int      `json:"size,omitempty"` // zeros are added to Data up to this
}

// Replies has one for each device of a request.
type Replies struct {
	Replies []Reply `json:"replies"`
}

// Reply is how one operation ended.
type Reply struct {
	Device   string  `json:"device"`
	From     string  `json:"from,omitempty"`
	OK       bool    `json:"ok"`
	Failure  string  `json:"failure,omitempty"`
	Text     string  `json:"text,omitempty"`
	LatencyS float64 `json:"latency_s"`
	Data     []byte  `json:"data,omitempty"`
	Status   *uint8  `json:"status,omitempty"`
}

func (s *Server) request(ctx context.Context, r *Request) (any, error) {
	devices, err := s.subjects(r)
	if err != nil {
		return nil, err
	}
	command, err := s.command(r)
	if err != nil {
		return nil, err
	}
	replies, arrived := make([]Reply, len(devices)), make(chan struct{}, len(devices))
	for i, device := range devices {
		subject := &s.network.Plan.Devices[device]
		if command.To = []uint32{subject.Address}; command.Service == transport.Alarm {
			command.Device, command.To = device, nil
		}
		service := command.Service
		command.Done = func(reply *world.Reply) {
			replies[i] = s.describeReply(subject.Name, service, reply)
			arrived <- struct{}{}
		}
		s.network.Issue(command)
	}
	for range devices {
		select {
		case <-arrived:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return Replies{replies}, nil
}

func (s *Server) subjects(r *Request) ([]int, error) {
	if len(r.Devices) == 0 {
		return nil, errors.New(`a request needs "devices", a list of names`)
	}
	devices, err := s.matching(r.Devices)
	devices = slices.DeleteFunc(devices, func(i int) bool { return s.network.Plan.Devices[i].Address == 0 })
	switch {
	case err != nil:
		return nil, err
	case len(devices) == 0:
		return nil, fmt.Errorf("only nodes and bridges take part in requests, and %.200q names none", r.Devices)
	case len(devices) > maxRequestDevices || r.Size < 0 || max(r.Size, len(r.Data)) > maxRequestBytes/len(devices):
		return nil, fmt.Errorf("one call serves at most %d devices and from 0 to %d bytes in all. The RCI takes more", maxRequestDevices, maxRequestBytes)
	}
	return devices, nil
}

func (s *Server) command(r *Request) (c world.Command, err error) {
	c = world.Command{Device: live.HeadEnd, Application: uint32(r.Application), Data: append(r.Data, make([]byte, max(r.Size-len(r.Data), 0))...)}
	service := slices.Index(serviceNames, cmp.Or(r.Service, "request"))
	if c.Service = transport.Service(service); service < 0 || c.Service == transport.Logins || c.Service == transport.Multicast {
		return c, fmt.Errorf("the service is request, send, status or alarm, not %.40q", r.Service)
	}
	for c.Priority < link.Priorities && c.Priority.String() != cmp.Or(r.Priority, "normal") {
		c.Priority++
	}
	if c.Priority == link.Priorities {
		return c, fmt.Errorf("the priority is critical, emergency, normal or background, not %.40q", r.Priority)
	}
	if c.Timeout, err = durationOr(r.Timeout, 0); err != nil || r.From == "" {
		return c, err
	}
	if c.Device, err = s.network.Named(r.From); err != nil {
		return c, err
	} else if s.network.Plan.Devices[c.Device].Kind != plan.AccessPoint || c.Service == transport.Alarm {
		return c, errors.New("from names the access point that issues a request, send or status")
	}
	return c, nil
}

func (s *Server) describeReply(device string, service transport.Service, reply *world.Reply) Reply {
	described := Reply{
		Device: device, OK: reply.Failure == "", Failure: string(reply.Failure), Text: reply.Failure.Error(),
		LatencyS: reply.Latency.Round(time.Microsecond).Seconds(), Data: reply.Data,
	}
	if reply.Device != live.HeadEnd {
		described.From = s.network.Plan.Devices[reply.Device].Name
	}
	if service == transport.Status && described.OK {
		described.Status = &reply.Status
	}
	return described
}
