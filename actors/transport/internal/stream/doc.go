// Package stream carries one PDU over one hop. A [Sender] cuts it into
// fragments and repeats the lost ones; a [Receiver] puts them back in order.
// Both are plain state machines without clock or I/O.
//
// The bytes of a transfer are the PDU's header, its data, and a CRC-32C of
// both, which catches a stray fragment of an earlier transfer in the same slot.
//
// It imports only the wire formats.
package stream

import "hash/crc32"

// Window is how many fragments may be sent past the first unacknowledged one.
const Window = 32

// Credit is how many fragments of that size a receiver lets be under way.
// Large ones get less than a Window, lest they swamp the repeaters.
func Credit(payloadBytes int) uint32 {
	const bytesUnderWay, least = 8000, 6
	return uint32(min(max(bytesUnderWay/max(payloadBytes, 1), least), Window))
}

const checksumBytes = 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)
