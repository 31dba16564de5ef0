package frame

import "encoding/binary"

// ManagementType is the subject of a management command (table 7c).
type ManagementType uint8

// The types. Higher values are reserved.
const (
	Hello ManagementType = iota
	Time
	Device
	Path
	PowerConfiguration
	PowerControl
)

// ManagementStatus is the outcome of a management request (table 7d).
type ManagementStatus uint8

// The outcomes.
const (
	Successful ManagementStatus = iota
	Denied
	NotReached
)

// ManagementRequest is the TRLE-Management request (figure 59ddc). For power
// control a power descriptor follows, as clause 5.1.13.6 asks.
type ManagementRequest struct {
	Type     ManagementType
	PowerDBm int8
}

// Encode returns the command's payload.
func (m ManagementRequest) Encode() []byte {
	b := []byte{byte(ManagementRequestID), byte(m.Type)}
	if m.Type == PowerControl {
		b = PowerDescriptor{PowerDBm: m.PowerDBm}.append(b)
	}
	return b
}

// ManagementRequest reads the frame as one, if it is.
func (f *Frame) ManagementRequest() (m ManagementRequest, ok bool) {
	if !f.Is(ManagementRequestID) {
		return m, false
	}
	r := reader{rest: f.Payload[1:]}
	if m.Type = ManagementType(r.uint8()); m.Type == PowerControl {
		m.PowerDBm = r.power().PowerDBm
	}
	return m, r.exact() && m.Type <= PowerControl
}

// ManagementResponse is the TRLE-Management response (figure 59ddd). Its type
// decides which one of the last four fields travels.
type ManagementResponse struct {
	Type    ManagementType
	Status  ManagementStatus
	Time    Timestamp
	Devices []DeviceDescriptor
	Path    []RepeaterDescriptor
	Power   PowerDescriptor
}

// Sizes within a response, in octets.
const (
	ResponseBytes         = 5 // at most, before its list
	DeviceDescriptorBytes = 8
	NeighbourBytes        = 5 // with one channel
)

// LinkStatus is the quality of a link on one channel (figure 59ddg).
type LinkStatus struct{ Channel, LQI uint8 }

// DeviceDescriptor is one device's configuration (figure 59ddf).
type DeviceDescriptor struct {
	Relaying    Relaying
	PrimarySlot uint16 // 16 x superframe + slot, in the PAN coordinator's cycle
	Inner       uint16
	InnerLink   LinkStatus
}

// RepeaterDescriptor is one step of a relaying path (figure 59ddi).
type RepeaterDescriptor struct {
	Address  uint16
	Relaying Relaying
}

// PowerDescriptor is a device's transmit power and what it hears (figure 59ddj).
type PowerDescriptor struct {
	PowerDBm   int8
	Neighbours []Neighbour
}

// Neighbour is the RX link status descriptor (figure 59ddk).
type Neighbour struct {
	Address uint16
	Links   []LinkStatus
}

// Encode returns the command's payload.
func (m *ManagementResponse) Encode() []byte {
	b := []byte{byte(ManagementResponseID), byte(m.Type), byte(m.Status)}
	switch m.Type {
	case Time:
		b = m.Time.append(b)
	case Hello, Device:
		b = append(b, byte(len(m.Devices)))
		for _, d := range m.Devices {
			b = binary.LittleEndian.AppendUint16(d.Relaying.append(b), d.PrimarySlot)
			b = append(binary.LittleEndian.AppendUint16(b, d.Inner), d.InnerLink.Channel, d.InnerLink.LQI)
		}
	case Path:
		b = append(b, byte(len(m.Path)))
		for _, step := range m.Path {
			b = step.Relaying.append(binary.LittleEndian.AppendUint16(b, step.Address))
		}
	case PowerConfiguration, PowerControl:
		b = m.Power.append(b)
	}
	return b
}

// ManagementResponse reads the frame as one, if it is.
func (f *Frame) ManagementResponse() (m ManagementResponse, ok bool) {
	if !f.Is(ManagementResponseID) {
		return m, false
	}
	r := reader{rest: f.Payload[1:]}
	m.Type, m.Status = ManagementType(r.uint8()), ManagementStatus(r.uint8())
	switch m.Type {
	case Time:
		m.Time = r.timestamp()
	case Hello, Device:
		for range r.uint8() {
			m.Devices = append(m.Devices, DeviceDescriptor{r.relaying(), r.uint16(), r.uint16(), r.linkStatus()})
		}
	case Path:
		for range r.uint8() {
			m.Path = append(m.Path, RepeaterDescriptor{r.uint16(), r.relaying()})
		}
	case PowerConfiguration, PowerControl:
		m.Power = r.power()
	default:
		return m, false
	}
	return m, r.exact()
}

func (p PowerDescriptor) append(b []byte) []byte {
	b = append(b, byte(p.PowerDBm), byte(len(p.Neighbours)))
	for _, n := range p.Neighbours {
		b = append(binary.LittleEndian.AppendUint16(b, n.Address), byte(len(n.Links)))
		for _, l := range n.Links {
			b = append(b, l.Channel, l.LQI)
		}
	}
	return b
}

func (r *reader) power() PowerDescriptor {
	p := PowerDescriptor{PowerDBm: int8(r.uint8())}
	for range r.uint8() {
		n := Neighbour{Address: r.uint16()}
		for range r.uint8() {
			n.Links = append(n.Links, r.linkStatus())
		}
		p.Neighbours = append(p.Neighbours, n)
	}
	return p
}

func (r *reader) linkStatus() LinkStatus { return LinkStatus{r.uint8(), r.uint8()} }
