package mesh

import (
	"encoding/binary"
	"errors"
)

// A piece is its kind, the number of data pieces sent before it, and any data.
const (
	pieceBeat = iota // a sign of life
	pieceMore        // of a message that goes on
	pieceLast

	pieceHeaderBytes = 1 + 8
	// pieceBytes is small because nothing of a batch is heard until all of it has crossed a slow link.
	pieceBytes = 16 << 10
	// maxMessageBytes holds the plan of some 40 million devices.
	maxMessageBytes int64 = 2<<30 - 1
)

var (
	errGap      = errors.New("a message was lost on the way")
	errGarbled  = errors.New("a message was garbled")
	errTooLarge = errors.New("a message is larger than 2 GiB")
)

func makePiece(kind byte, before uint64, data []byte) []byte {
	piece := append(make([]byte, 0, pieceHeaderBytes+len(data)), kind)
	return append(binary.BigEndian.AppendUint64(piece, before), data...)
}

// assembler joins pieces into messages, and notices a missing one.
type assembler struct {
	taken   uint64
	partial []byte
}

// take returns the message that a piece completes, or nil.
func (a *assembler) take(piece []byte) ([]byte, error) {
	if len(piece) < pieceHeaderBytes || piece[0] > pieceLast {
		return nil, errGarbled
	}
	kind, data := piece[0], piece[pieceHeaderBytes:]
	switch {
	case binary.BigEndian.Uint64(piece[1:]) != a.taken:
		return nil, errGap
	case kind == pieceBeat:
		return nil, nil
	case int64(len(a.partial))+int64(len(data)) > maxMessageBytes:
		return nil, errTooLarge
	}
	if a.taken++; a.partial != nil {
		data = append(a.partial, data...)
	}
	if a.partial = nil; kind == pieceLast {
		return data, nil
	}
	a.partial = data
	return nil, nil
}
