package apdu

import "github.com/remplictl/rempli/actors/dlms/internal/axdr"

// The conformance bits: what each side of an association can do.
const (
	CanAction       = 0x000001
	CanSelect       = 0x000004
	CanSet          = 0x000008
	CanGet          = 0x000010
	CanNotify       = 0x000080
	CanList         = 0x000200
	CanActionBlocks = 0x000400
	CanSetBlocks    = 0x000800
	CanGetBlocks    = 0x001000
	CanProtectAny   = 0x400000
)

// Version is that of DLMS.
const Version = 6

const tagInitiateRequest, tagInitiateResponse = 0x01, 0x08

// Initiate is the terms that an AARQ proposes or an AARE grants.
type Initiate struct {
	Answer       bool
	DedicatedKey []byte
	Version      byte
	Conformance  uint32
	MaxAPDU      int // the largest that the sender takes
}

// Encode makes the APDU.
func (in Initiate) Encode() []byte {
	data := []byte{tagInitiateResponse, 0}
	if !in.Answer {
		if data = axdr.AppendFlag([]byte{tagInitiateRequest}, in.DedicatedKey != nil); in.DedicatedKey != nil {
			data = axdr.AppendOctets(data, in.DedicatedKey)
		}
		data = append(data, 0, 0)
	}
	data = axdr.AppendNumber(append(data, in.Version, 0x5F, 0x1F, 4, 0), uint64(in.Conformance), 3)
	if data = axdr.AppendNumber(data, uint64(in.MaxAPDU), 2); in.Answer {
		data = append(data, 0, 7) // logical names
	}
	return data
}

// DecodeInitiate reads either direction.
func DecodeInitiate(data []byte) (Initiate, error) {
	r := axdr.NewReader(data)
	in := Initiate{Answer: r.Skip(tagInitiateResponse)}
	if !in.Answer {
		if r.Expect(tagInitiateRequest); r.Flag() {
			in.DedicatedKey = r.Octets()
		}
		if r.Flag() {
			r.Byte() // whether an answer is allowed
		}
	}
	if r.Flag() {
		r.Byte() // quality of service
	}
	in.Version = r.Byte()
	r.Expect(0x5F)
	r.Skip(0x1F) // old clients leave it out
	r.Expect(4)
	in.Conformance, in.MaxAPDU = uint32(r.Number(4)&0xFFFFFF), int(r.Number(2))
	if in.Answer {
		r.Take(2)
	}
	return in, r.End()
}
