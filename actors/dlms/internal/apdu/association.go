package apdu

import (
	"bytes"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// The first bytes of the APDUs that open and close an association.
const (
	TagAARQ = 0x60
	TagAARE = 0x61
	TagRLRQ = 0x62
	TagRLRE = 0x63
)

// The application contexts with logical names.
const (
	PlainContext    = 1
	CipheredContext = 3
)

// The mechanisms of authentication.
const (
	NoAuthentication = 0
	Password         = 1
	GMAC             = 5
)

// Why an association is refused or, with AuthenticationRequired, is not yet complete.
const (
	NoReason               = 1
	ContextNotSupported    = 2
	TitleNotRecognised     = 3
	MechanismNotRecognised = 11
	MechanismRequired      = 12
	AuthenticationFailure  = 13
	AuthenticationRequired = 14
)

// Association is an AARQ, or the AARE that answers it. Both are BER.
type Association struct {
	Answer     bool
	Context    byte
	Refused    bool // AARE
	Diagnostic byte // AARE
	Title      []byte
	Mechanism  byte
	Secret     []byte // a password or a challenge
	Initiate   []byte // an APDU, perhaps ciphered
}

// fieldTags are those that differ between the two directions.
type fieldTags struct{ apdu, title, requirements, mechanism, secret byte }

const tagContext, tagResult, tagDiagnostic, tagInitiate = 0xA1, 0xA2, 0xA3, 0xBE

func (a *Association) tags() fieldTags {
	if a.Answer {
		return fieldTags{TagAARE, 0xA4, 0x88, 0x89, 0xAA}
	}
	return fieldTags{TagAARQ, 0xA6, 0x8A, 0x8B, 0xAC}
}

// The object identifiers of contexts and mechanisms, without their last byte.
var (
	contextName   = []byte{0x60, 0x85, 0x74, 0x05, 0x08, 0x01}
	mechanismName = []byte{0x60, 0x85, 0x74, 0x05, 0x08, 0x02}
)

// field nests content in the tags, of which the first is outermost.
func field(to, content []byte, tags ...byte) []byte {
	if len(tags) > 1 {
		content = field(nil, content, tags[1:]...)
	}
	return axdr.AppendOctets(append(to, tags[0]), content)
}

// Encode makes the APDU.
func (a *Association) Encode() []byte {
	tags := a.tags()
	body := field(nil, append(bytes.Clone(contextName), a.Context), tagContext, 0x06)
	if a.Answer {
		body = field(body, axdr.AppendFlag(nil, a.Refused), tagResult, 0x02)
		body = field(body, []byte{a.Diagnostic}, tagDiagnostic, 0xA1, 0x02)
	}
	if a.Title != nil {
		body = field(body, a.Title, tags.title, 0x04)
	}
	if a.Mechanism != NoAuthentication {
		body = field(body, []byte{0x07, 0x80}, tags.requirements)
		body = field(body, append(bytes.Clone(mechanismName), a.Mechanism), tags.mechanism)
	}
	if a.Secret != nil {
		body = field(body, a.Secret, tags.secret, 0x80)
	}
	if a.Initiate != nil {
		body = field(body, a.Initiate, tagInitiate, 0x04)
	}
	return field(nil, body, tags.apdu)
}

// DecodeAssociation passes over the optional fields that it has no use for.
func DecodeAssociation(data []byte) (*Association, error) {
	outer := axdr.NewReader(data)
	a := &Association{Answer: outer.Skip(TagAARE)}
	if !a.Answer {
		outer.Expect(TagAARQ)
	}
	r, tags := axdr.NewReader(outer.Octets()), a.tags()
	inner := func(content []byte) []byte {
		nested := axdr.NewReader(content)
		nested.Byte()
		if content = nested.Octets(); nested.End() != nil {
			r.Fail()
		}
		return content
	}
	last := func(content, prefix []byte) byte {
		if len(content) != len(prefix)+1 || !bytes.HasPrefix(content, prefix) {
			r.Fail()
			return 0
		}
		return content[len(prefix)]
	}
	for r.More() {
		switch tag, content := r.Byte(), r.Octets(); {
		case tag == tagContext:
			a.Context = last(inner(content), contextName)
		case tag == tagResult && a.Answer:
			a.Refused = last(inner(content), nil) != 0
		case tag == tagDiagnostic && a.Answer:
			a.Diagnostic = last(inner(inner(content)), nil)
		case tag == tags.title:
			a.Title = inner(content)
		case tag == tags.mechanism:
			a.Mechanism = last(content, mechanismName)
		case tag == tags.secret:
			a.Secret = inner(content)
		case tag == tagInitiate:
			a.Initiate = inner(content)
		}
	}
	if outer.End() != nil {
		r.Fail()
	}
	return a, r.End()
}

// Release is an RLRQ.
func Release() []byte { return []byte{TagRLRQ, 0} }

// Released is an RLRE with the reason "normal".
func Released() []byte { return []byte{TagRLRE, 3, 0x80, 1, 0} }

// IsRelease reports whether data begins with a whole RLRQ or RLRE, whichever tag says.
// Some versions of the Gurux client for Python write the reason a second time after it.
func IsRelease(data []byte, tag byte) bool {
	r := axdr.NewReader(data)
	r.Expect(tag)
	r.Octets()
	r.Rest()
	return r.End() == nil
}
