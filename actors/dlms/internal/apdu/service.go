package apdu

import (
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// Service is the first byte of a request. That of its response is 4 more.
type Service byte

// The services.
const (
	Get    Service = 0xC0
	Set    Service = 0xC1
	Action Service = 0xC3

	responseOffset = 4
)

// Part says how much of a request or response one APDU is.
type Part uint8

// The parts.
const (
	Whole Part = iota + 1
	First      // a request's items, and the first block of its values
	Slice      // a block
	Next       // the number of a block that has arrived
	Last       // the results of a SET in blocks, and the number of its last
)

// Form is the variant of an APDU.
type Form struct {
	Part Part
	List bool
}

// The forms of each service, by their number on the wire less one.
var (
	requestForms = map[Service][]Form{
		Get:    {{Whole, false}, {Next, false}, {Whole, true}},
		Set:    {{Whole, false}, {First, false}, {Slice, false}, {Whole, true}, {First, true}},
		Action: {{Whole, false}, {Next, false}, {Whole, true}, {First, false}, {First, true}, {Slice, false}},
	}
	responseForms = map[Service][]Form{
		Get:    {{Whole, false}, {Slice, false}, {Whole, true}},
		Set:    {{Whole, false}, {Next, false}, {Last, false}, {Last, true}, {Whole, true}},
		Action: {{Whole, false}, {Slice, false}, {Whole, true}, {Next, false}},
	}
)

// Header begins every request and response.
type Header struct {
	Service Service
	Form
	Invoke byte
}

func (h Header) append(offset Service, forms map[Service][]Form) []byte {
	return []byte{byte(h.Service + offset), byte(slices.Index(forms[h.Service], h.Form) + 1), h.Invoke}
}

func readHeader(r *axdr.Reader, offset Service, forms map[Service][]Form) Header {
	h := Header{Service: Service(r.Byte()) - offset}
	if variant := int(r.Byte()); variant >= 1 && variant <= len(forms[h.Service]) {
		h.Form = forms[h.Service][variant-1]
	} else {
		r.Fail()
	}
	h.Invoke = r.Byte()
	return h
}

func (f Form) appendCount(to []byte, n int) []byte {
	if f.List {
		return axdr.AppendCount(to, n)
	}
	return to
}

func (f Form) readCount(r *axdr.Reader) int {
	if f.List {
		return r.Count()
	}
	return 1
}

// IsRequest reports whether an APDU claims to be a request of one of the services.
func IsRequest(data []byte) bool { return len(data) > 0 && requestForms[Service(data[0])] != nil }

// Block is a numbered slice of an encoding that is too long for one APDU.
type Block struct {
	Last    bool
	Number  uint32 // from 1
	Failure Result // in place of the data of a GET
	Data    []byte
}

// BlockOverhead is the most that an APDU with a block and no items holds besides the data.
const BlockOverhead = 12

func (b *Block) append(to []byte, mayFail bool) []byte {
	to = axdr.AppendNumber(axdr.AppendFlag(to, b.Last), uint64(b.Number), 4)
	if mayFail {
		if to = axdr.AppendFlag(to, b.Failure != Success); b.Failure != Success {
			return append(to, byte(b.Failure))
		}
	}
	return axdr.AppendOctets(to, b.Data)
}

func readBlock(r *axdr.Reader, mayFail bool) Block {
	b := Block{Last: r.Flag(), Number: uint32(r.Number(4))}
	if mayFail && r.Flag() {
		b.Failure = Result(r.Byte())
	} else {
		b.Data = r.Octets()
	}
	return b
}

const tagNotification = 0x0F

// Notification makes a data notification, which gets no answer.
func Notification(invoke uint32, body axdr.Value) []byte {
	return body.Append(append(axdr.AppendNumber([]byte{tagNotification}, uint64(invoke), 4), 0))
}

// DecodeNotification returns the body of one.
func DecodeNotification(data []byte) (axdr.Value, error) {
	r := axdr.NewReader(data)
	r.Expect(tagNotification)
	r.Take(4)
	r.Octets() // the time
	body := r.Value()
	return body, r.End()
}
