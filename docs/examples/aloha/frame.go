package main

import (
	"encoding/binary"
	"hash/crc32"
)

type frameKind uint8

const (
	beacon  frameKind = iota // from the master to all
	hello                    // a slave's answer, which shows that it hears the master
	welcome                  // the master's answer to that, which shows the reverse
	data
)

type header struct {
	Kind     frameKind
	From, To uint32 // serial numbers
	Boot     uint32 // the sender's incarnation, by which a peer notices a restart
	Status   uint16
}

var headerBytes = binary.Size(header{})

type frame struct {
	header
	payload []byte
}

func (f *frame) encode() []byte {
	bytes, _ := binary.Append(nil, binary.BigEndian, f.header) // a header has a fixed size
	bytes = append(bytes, f.payload...)
	return binary.BigEndian.AppendUint32(bytes, crc32.ChecksumIEEE(bytes))
}

func decode(bytes []byte) (f frame, intact bool) {
	end := len(bytes) - crc32.Size
	if end < headerBytes || crc32.ChecksumIEEE(bytes[:end]) != binary.BigEndian.Uint32(bytes[end:]) {
		return f, false
	}
	_, err := binary.Decode(bytes, binary.BigEndian, &f.header)
	f.payload = bytes[headerBytes:end]
	return f, err == nil
}
