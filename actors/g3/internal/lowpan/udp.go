package lowpan

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

const (
	mtu              = 1280
	plainHeaderBytes = 40 + udpHeaderBytes
	udpHeaderBytes   = 8

	// MaxDatagramBytes is the largest UDP payload.
	MaxDatagramBytes = mtu - plainHeaderBytes

	// FirstShortPort begins the sixteen ports that compress to four bits.
	FirstShortPort = 0xF0B0

	iphcDispatch  = 0x7E // no traffic class or flow label, UDP compressed, hop limit 64
	bothImplied   = 0x33
	toMulticast   = 0x3B // the last byte of ff02::1 follows
	udpShortPorts = 0xF3
	udpLongPorts  = 0xF0
)

// Datagram is a UDP datagram within one PAN.
type Datagram struct {
	PAN              uint16
	From, To         mac.Short // To may be AllNodes
	FromPort, ToPort uint16
	Payload          []byte
}

func (d *Datagram) appendHeader(to []byte) []byte {
	if d.To == AllNodes {
		to = append(to, iphcDispatch, toMulticast, 1)
	} else {
		to = append(to, iphcDispatch, bothImplied)
	}
	if d.FromPort&^0xF == FirstShortPort && d.ToPort&^0xF == FirstShortPort {
		to = append(to, udpShortPorts, byte(d.FromPort<<4|d.ToPort&0xF))
	} else {
		to = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(append(to, udpLongPorts), d.FromPort), d.ToPort)
	}
	return binary.BigEndian.AppendUint16(to, d.checksum())
}

// readHeader sets the ports, and returns the stated checksum and what follows it.
func (d *Datagram) readHeader(b []byte) (checksum uint16, rest []byte, ok bool) {
	switch {
	case len(b) < 6 || b[0] != iphcDispatch:
		return 0, nil, false
	case b[1] == bothImplied && d.To != AllNodes:
		b = b[2:]
	case b[1] == toMulticast && b[2] == 1 && d.To == AllNodes:
		b = b[3:]
	default:
		return 0, nil, false
	}
	switch {
	case b[0] == udpShortPorts && len(b) >= 4:
		d.FromPort, d.ToPort, b = FirstShortPort|uint16(b[1]>>4), FirstShortPort|uint16(b[1]&0xF), b[2:]
	case b[0] == udpLongPorts && len(b) >= 7:
		d.FromPort, d.ToPort, b = binary.BigEndian.Uint16(b[1:]), binary.BigEndian.Uint16(b[3:]), b[5:]
	default:
		return 0, nil, false
	}
	return binary.BigEndian.Uint16(b), b[2:], true
}

// addressSum adds the words of fe80::PAN:ff:fe00:short, or of ff02::1.
func (d *Datagram) addressSum(short mac.Short) uint32 {
	if short == AllNodes {
		return 0xFF02 + 1
	}
	return 0xFE80 + uint32(d.PAN) + 0x00FF + 0xFE00 + uint32(short)
}

func (d *Datagram) checksum() uint16 {
	const udp = 17
	// The length is in both the pseudo-header and the UDP header.
	sum := d.addressSum(d.From) + d.addressSum(d.To) + udp + 2*uint32(udpHeaderBytes+len(d.Payload)) + uint32(d.FromPort) + uint32(d.ToPort)
	for i, b := range d.Payload {
		sum += uint32(b) << (8 * (^i & 1))
	}
	for sum > 0xFFFF {
		sum = sum&0xFFFF + sum>>16
	}
	if sum == 0xFFFF {
		return 0xFFFF // since 0 would mean that there is no checksum
	}
	return ^uint16(sum)
}
