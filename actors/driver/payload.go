package driver

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// Payload makes the bytes of an operation or of its response. They follow from
// the label, so that whoever sees them arrive can tell whether they are right.
func Payload(label link.Label, response bool, size int) []byte {
	key := kernel.Mix(uint64(label.Application), label.Tag)
	if response {
		key = ^key
	}
	data := make([]byte, 0, size+8)
	for word := uint64(0); len(data) < size; word++ {
		data = binary.LittleEndian.AppendUint64(data, kernel.Mix(key, word))
	}
	return data[:size]
}

// StatusBits is the status that the driver at a node address shows. It is never
// 0, which is what a device shows until its driver has started.
func StatusBits(address uint32) uint8 { return 0x80 | uint8(address) }
