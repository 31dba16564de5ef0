package frame

import "encoding/binary"

// CommandID is the first octet of a command's payload.
type CommandID uint8

// The draft leaves its identifiers open. Those for management are the ones of
// IEEE 802.15.4-2015, and those for association come from a reserved range.
const (
	AssociationRequestID       CommandID = 0x01
	AssociationResponseID      CommandID = 0x02
	ManagementRequestID        CommandID = 0x0a
	ManagementResponseID       CommandID = 0x0b
	RelayAssociationRequestID  CommandID = 0x0c
	RelayAssociationResponseID CommandID = 0x0d
)

// Is reports whether the frame is that command.
func (f *Frame) Is(id CommandID) bool {
	return f.Type == Command && len(f.Payload) > 0 && CommandID(f.Payload[0]) == id
}

// Placement is a repeater's tier and the superframe in which its cycle starts.
type Placement struct {
	Tier       uint8
	Superframe uint16
}

func (p *Placement) append(b []byte) []byte {
	return Relaying{Tier: p.Tier, Superframe: p.Superframe}.append(b)
}

func (r *reader) placement() *Placement {
	s := r.relaying()
	return &Placement{s.Tier, s.Superframe}
}

// AssociationRequest is the standard command or, with a Placement, the
// TRLE-Association request (figure 59dda).
type AssociationRequest struct {
	FullFunction bool
	Placement    *Placement
}

// The Capability Information field.
const (
	fullFunctionBit    = 1 << 1
	allocateAddressBit = 1 << 7
)

// Encode returns the command's payload.
func (a AssociationRequest) Encode() []byte {
	capability := byte(bit(a.FullFunction, fullFunctionBit) | allocateAddressBit)
	if a.Placement == nil {
		return []byte{byte(AssociationRequestID), capability}
	}
	return a.Placement.append([]byte{byte(RelayAssociationRequestID), capability})
}

// AssociationRequest reads the frame as one, if it is.
func (f *Frame) AssociationRequest() (a AssociationRequest, ok bool) {
	if !f.Is(AssociationRequestID) && !f.Is(RelayAssociationRequestID) {
		return a, false
	}
	r := reader{rest: f.Payload[1:]}
	a.FullFunction = r.uint8()&fullFunctionBit != 0
	if f.Is(RelayAssociationRequestID) {
		a.Placement = r.placement()
	}
	return a, r.exact()
}

// AssociationStatus is the outcome of an association.
type AssociationStatus uint8

// The outcomes. NoSuperframe comes from a reserved range.
const (
	Associated    AssociationStatus = 0x00
	PANAtCapacity AssociationStatus = 0x01
	AccessDenied  AssociationStatus = 0x02
	NoSuperframe  AssociationStatus = 0x70
)

// AssociationResponse is the standard command or, with a Placement and
// Beacons, the TRLE-Association response (figure 59ddb).
type AssociationResponse struct {
	Address   uint16
	Status    AssociationStatus
	Placement *Placement
	Beacons   Bitmap
}

// Encode returns the command's payload.
func (a AssociationResponse) Encode() []byte {
	b := append(binary.LittleEndian.AppendUint16([]byte{byte(AssociationResponseID)}, a.Address), byte(a.Status))
	if a.Placement == nil {
		return b
	}
	b[0] = byte(RelayAssociationResponseID)
	return append(a.Placement.append(b), a.Beacons...)
}

// AssociationResponse reads the frame as one, if it is.
func (f *Frame) AssociationResponse() (a AssociationResponse, ok bool) {
	if !f.Is(AssociationResponseID) && !f.Is(RelayAssociationResponseID) {
		return a, false
	}
	r := reader{rest: f.Payload[1:]}
	a.Address, a.Status = r.uint16(), AssociationStatus(r.uint8())
	if f.Is(RelayAssociationResponseID) {
		a.Placement, a.Beacons = r.placement(), r.bitmap()
	}
	return a, r.exact()
}
