package lowpan

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// AllNodes is the mesh address of a flood.
const AllNodes mac.Short = 0x8001

// MaxHops is the most that a mesh header can count.
const MaxHops = 14

const (
	meshDispatch      = 0xB0 // with two short addresses
	broadcastDispatch = 0x50
	escapeDispatch    = 0x40
	meshBytes         = 5
	broadcastBytes    = 2
)

// Command is what follows the escape dispatch.
type Command uint8

// The commands.
const (
	Routing   Command = 1 // LOADng
	Bootstrap Command = 2 // LBP
)

// Begin returns the first bytes of such a command, with room for the rest.
func (c Command) Begin() []byte { return append(make([]byte, 0, 16), escapeDispatch, byte(c)) }

// In returns the message in content, if that is such a command.
func (c Command) In(content []byte) ([]byte, bool) {
	if len(content) < 2 || content[0] != escapeDispatch || content[1] != byte(c) {
		return nil, false
	}
	return content[2:], true
}

// Packet is the payload of one MAC frame.
type Packet struct {
	Origin, Final mac.Short
	HopsLeft      int   // 0 without a mesh header
	Sequence      uint8 // of a flood
	Content       []byte
}

// Append encodes the packet for one hop. The mesh header is left out if it would repeat the hop's addresses.
func (p *Packet) Append(to []byte, from, next mac.Short) []byte {
	if p.Origin != from || p.Final != next {
		to = append(to, meshDispatch|byte(p.HopsLeft))
		to = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(to, uint16(p.Origin)), uint16(p.Final))
	}
	if p.Final == AllNodes {
		to = append(to, broadcastDispatch, p.Sequence)
	}
	return append(to, p.Content...)
}

// ReadPacket decodes the payload of a frame between two stations.
func ReadPacket(b []byte, from, to mac.Short) (p Packet, ok bool) {
	p.Origin, p.Final = from, to
	if len(b) > meshBytes && b[0]&0xF0 == meshDispatch {
		p = Packet{Origin: mac.Short(binary.BigEndian.Uint16(b[1:])), Final: mac.Short(binary.BigEndian.Uint16(b[3:])), HopsLeft: int(b[0] & 0x0F)}
		b = b[meshBytes:]
	}
	if p.Final == AllNodes {
		if len(b) < broadcastBytes || b[0] != broadcastDispatch {
			return p, false
		}
		p.Sequence, b = b[1], b[broadcastBytes:]
	}
	p.Content = b
	return p, len(b) > 0 && p.HopsLeft <= MaxHops
}
