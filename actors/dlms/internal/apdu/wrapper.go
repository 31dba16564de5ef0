package apdu

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// The ports of the wrapper, which name clients and logical devices.
const (
	LogicalDevice   = 1
	ManagingClient  = 1
	PublicClient    = 16
	BroadcastClient = 102 // its association is established in advance
)

const (
	wrapperVersion = 1
	wrapperBytes   = 8
)

var errNoWrapper = errors.New("the bytes do not begin with 00 01, as the DLMS wrapper does. Set the client to the wrapper interface, not HDLC")

// Wrapped is an APDU with its ports.
type Wrapped struct {
	From, To uint16
	APDU     []byte
}

// Append writes the wrapper and the APDU.
func (w Wrapped) Append(to []byte) []byte {
	to = slices.Grow(to, wrapperBytes+len(w.APDU))
	for _, field := range [...]uint16{wrapperVersion, w.From, w.To, uint16(len(w.APDU))} {
		to = binary.BigEndian.AppendUint16(to, field)
	}
	return append(to, w.APDU...)
}

// Unwrap decodes exactly one wrapped APDU.
func Unwrap(data []byte) (Wrapped, error) {
	r := axdr.NewReader(data)
	r.Expect(0, wrapperVersion)
	w := Wrapped{From: uint16(r.Number(2)), To: uint16(r.Number(2)), APDU: r.Take(int(r.Number(2)))}
	return w, r.End()
}

// Read takes the next wrapped APDU off a stream, and leaves it encoded.
func Read(stream io.Reader) ([]byte, error) {
	data := make([]byte, wrapperBytes)
	if _, err := io.ReadFull(stream, data[:2]); err != nil {
		return nil, err
	} else if binary.BigEndian.Uint16(data) != wrapperVersion {
		return nil, errNoWrapper
	} else if _, err := io.ReadFull(stream, data[2:]); err != nil {
		return nil, err
	}
	data = append(data, make([]byte, binary.BigEndian.Uint16(data[6:]))...)
	_, err := io.ReadFull(stream, data[wrapperBytes:])
	return data, err
}
