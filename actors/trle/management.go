package trle

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// A radio denies a transmit power outside this range.
const minPowerDBm, maxPowerDBm = -20, 10

// channel is the one radio channel of a PAN: the first of the 2.4 GHz band.
const channel = 11

// maxRequests bounds the management requests that await their responses.
const maxRequests = 8192

// request is a management request that awaits its response. As a message it is its timeout.
type request struct {
	*Operation
	serial  uint32 // of the station asked
	subject frame.ManagementType
	issued  bool                     // otherwise it waits for an earlier one
	entry   *entry                   // its frame, once it is issued
	devices []frame.DeviceDescriptor // from the parts of a response so far
	timeout kernel.Timer
}

// ask is MLME-TRLE-MANAGEMENT.request (clause 6.2.23.1).
func (s *station) ask(op *Operation, serial uint32) {
	r := &request{Operation: op, serial: serial, subject: frame.ManagementType(slices.Index(managementTypes, op.Type))}
	s.requests = append(s.requests, r)
	s.count("management_requests")
	if len(s.requests) > maxRequests {
		s.confirm(r, frame.NotReached, "")
		return
	}
	s.issueWaiting(serial, r.subject)
}

// issueWaiting sends what it may of the requests of one type to one station.
func (s *station) issueWaiting(serial uint32, subject frame.ManagementType) {
	for r := s.nextToIssue(serial, subject); r != nil; r = s.nextToIssue(serial, subject) {
		s.issue(r)
	}
}

// nextToIssue lets only the requests of one operation be out together, so that operations
// take effect in their order, and only one hello, whose answer may fill many cycles.
func (s *station) nextToIssue(serial uint32, subject frame.ManagementType) *request {
	var out *Operation
	for _, r := range s.requests {
		switch {
		case r.serial != serial || r.subject != subject:
		case out != nil && (out != r.Operation || subject == frame.Hello):
			return nil
		case !r.issued:
			return r
		default:
			out = r.Operation
		}
	}
	return nil
}

func (s *station) issue(r *request) {
	r.issued = true
	p := s.role.peerWith(r.serial)
	if p == nil {
		s.confirm(r, frame.NotReached, "")
		return
	}
	command := frame.ManagementRequest{Type: r.subject, PowerDBm: int8(r.PowerDBm)}
	s.transaction++
	r.entry = s.entryFor(p, frame.Command, frame.Grade(r.Grade), command.Encode())
	r.entry.frame.Transaction = new(s.transaction)
	s.post(r.entry)
	s.awaitResponse(r, p)
}

// awaitResponse allows a cycle more for each request that shares the device's slots.
func (s *station) awaitResponse(r *request, p *peer) {
	patience := 2 * s.answerTime(p.Hops)
	for _, other := range s.requests {
		if other.issued && other.serial == r.serial {
			patience += s.schedule.Interval()
		}
	}
	r.timeout.Set(s.cell, s.cell.Now()+patience, r)
}

func (s *station) management(p *peer, rx *radio.Reception) {
	if !s.pib.trleEnabled || rx.Transaction == nil {
		return
	}
	if command, ok := rx.ManagementRequest(); ok {
		s.indicate(asker{p, s.gradeOf(rx), *rx.Transaction}, command)
	} else if response, ok := rx.ManagementResponse(); ok {
		s.hearResponse(p, *rx.Transaction, &response, rx.Pending)
	}
}

// asker is where a response goes, and how.
type asker struct {
	peer        *peer
	grade       frame.Grade
	transaction uint16
}

// indicate is MLME-TRLE-MANAGEMENT.indication (clause 6.2.23.2), and the next higher layer's answer to it.
func (s *station) indicate(from asker, command frame.ManagementRequest) {
	s.count("management_indications")
	response := frame.ManagementResponse{Type: command.Type}
	switch command.Type {
	case frame.Hello:
		response.Devices = s.role.configuration()
	case frame.Device:
		response.Devices = s.role.configuration()[:1]
	case frame.Path: // each repeater on the way adds itself
		if s.pib.relayingMode {
			response.Path = append(response.Path, s.pathStep())
		}
	case frame.Time: // stamped as it is sent
	case frame.PowerControl:
		if s.address == coordinatorAddress || command.PowerDBm < minPowerDBm || command.PowerDBm > maxPowerDBm {
			response.Status = frame.Denied
		} else {
			s.powerDBm = command.PowerDBm
		}
		fallthrough
	case frame.PowerConfiguration:
		response.Power = frame.PowerDescriptor{PowerDBm: s.powerDBm, Neighbours: s.role.neighbours()}
	}
	s.respond(from, response)
}

// respond is MLME-TRLE-MANAGEMENT.response (clause 6.2.23.3). A long list of
// devices goes in parts, of which all but the last say that more is pending.
func (s *station) respond(to asker, response frame.ManagementResponse) {
	s.count("management_responses")
	room := s.schedule.Room(cycle.Bidirectional) - frame.OverheadBytes - frame.TransactionBytes - frame.ResponseBytes
	neighbours := response.Power.Neighbours
	response.Power.Neighbours = neighbours[:min(len(neighbours), room/frame.NeighbourBytes)]
	s.respondInParts(to, response, room/frame.DeviceDescriptorBytes)
}

// respondInParts sends a part only when the one before has gone, to keep them in order.
func (s *station) respondInParts(to asker, response frame.ManagementResponse, devicesEach int) {
	part := response
	part.Devices = response.Devices[:min(len(response.Devices), devicesEach)]
	response.Devices = response.Devices[len(part.Devices):]
	e := s.entryFor(to.peer, frame.Command, to.grade, part.Encode())
	e.frame.Transaction = &to.transaction
	if e.frame.Pending = len(response.Devices) > 0; e.frame.Pending {
		e.done = func(ok bool) {
			if ok {
				s.respondInParts(to, response, devicesEach)
			}
		}
	}
	s.post(e)
}

func (s *station) hearResponse(p *peer, transaction uint16, response *frame.ManagementResponse, more bool) {
	i := slices.IndexFunc(s.requests, func(r *request) bool {
		return r.serial == p.Serial && r.subject == response.Type && r.entry != nil && *r.entry.frame.Transaction == transaction
	})
	if i < 0 {
		s.count("management_responses_late")
		return
	}
	r := s.requests[i]
	if r.devices = append(r.devices, response.Devices...); more {
		s.awaitResponse(r, p)
		return
	}
	response.Devices = r.devices
	s.confirm(r, response.Status, s.report(r, response))
	s.issueWaiting(r.serial, r.subject)
}

func (s *station) pathStep() frame.RepeaterDescriptor {
	return frame.RepeaterDescriptor{Address: s.address, Relaying: frame.Relaying{
		Tier: s.pib.relayingTier, Repeater: true, Superframe: uint16(s.pib.relayingSyncReference),
	}}
}

func (s *station) describe(address, inner uint16, repeater bool, placement frame.Placement, lqi uint8) frame.DeviceDescriptor {
	return frame.DeviceDescriptor{
		Relaying:    frame.Relaying{Tier: placement.Tier, Repeater: repeater, Superframe: placement.Superframe},
		PrimarySlot: uint16(s.schedule.SlotIndex(address, 0)), Inner: inner, InnerLink: frame.LinkStatus{Channel: channel, LQI: lqi},
	}
}

func neighbour(address uint16, lqi uint8) frame.Neighbour {
	return frame.Neighbour{Address: address, Links: []frame.LinkStatus{{Channel: channel, LQI: lqi}}}
}
