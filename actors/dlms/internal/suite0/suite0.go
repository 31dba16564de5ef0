package suite0

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"errors"
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// The security controls that are supported. Encryption alone is not, since it would let anyone move a counter.
const (
	Authenticated = 0x10
	Encrypted     = 0x30 // and authenticated
)

// TitleBytes is the length of a system title, which names one party.
const TitleBytes = 8

const (
	macBytes = 12
	// General ciphering takes any APDU and names the sender.
	tagGeneralGlobal, tagGeneralDedicated = 0xDB, 0xDC
	// Otherwise the tag is that of the APDU inside, plus one of these.
	initiateOffset, globalOffset, dedicatedOffset = 0x20, 0x08, 0x10
)

// ErrDeciphering says that a key is wrong or the bytes were changed.
var ErrDeciphering = errors.New("cannot be deciphered")

// Keys are those that a meter shares with its clients.
type Keys struct{ Encryption, Authentication [16]byte }

// Style is how an APDU is protected. The zero value is not at all.
type Style struct {
	Control   byte
	General   bool
	Dedicated bool // by the association's own encryption key
}

// Overhead is the room to leave for protection. It has a byte to spare, as in other meters.
func (s Style) Overhead() int {
	const specific = 1 + 3 + 1 + 4 + macBytes + 1
	switch {
	case s.Control == 0:
		return 0
	case s.General:
		return specific + 1 + TitleBytes
	}
	return specific
}

func (k Keys) gcm() cipher.AEAD {
	// Neither can fail with these sizes.
	block, _ := aes.NewCipher(k.Encryption[:])
	gcm, _ := cipher.NewGCMWithTagSize(block, macBytes)
	return gcm
}

func nonce(title []byte, counter uint32) []byte {
	return axdr.AppendNumber(slices.Clone(title), uint64(counter), 4)
}

func (k Keys) associated(control byte, unencrypted []byte) []byte {
	return slices.Concat([]byte{control}, k.Authentication[:], unencrypted)
}

func header(control byte, counter uint32) []byte {
	return axdr.AppendNumber([]byte{control}, uint64(counter), 4)
}

// Seal protects an APDU from the party with that title.
func (k Keys) Seal(style Style, title []byte, counter uint32, plain []byte) []byte {
	body := header(style.Control, counter)
	if style.Control == Encrypted {
		body = k.gcm().Seal(body, nonce(title, counter), plain, k.associated(Encrypted, nil))
	} else {
		body = k.gcm().Seal(append(body, plain...), nonce(title, counter), nil, k.associated(style.Control, plain))
	}
	sealed := []byte{style.tag(plain[0])}
	if style.General {
		sealed = axdr.AppendOctets(sealed, title)
	}
	return axdr.AppendOctets(sealed, body)
}

func (s Style) tag(inner byte) byte {
	switch {
	case s.General && s.Dedicated:
		return tagGeneralDedicated
	case s.General:
		return tagGeneralGlobal
	case inner < initiateOffset:
		return inner + initiateOffset
	case s.Dedicated:
		return inner + dedicatedOffset
	}
	return inner + globalOffset
}

// Sealed is a protected APDU.
type Sealed struct {
	Style
	Title   []byte // empty unless the APDU names its sender
	Counter uint32

	tag  byte
	body []byte
}

// IsSealed reports whether an APDU claims to be protected.
func IsSealed(data []byte) bool {
	if len(data) == 0 {
		return false
	}
	tag := data[0]
	return tag == 0x21 || tag == 0x28 || tag >= 0xC8 && tag <= 0xD7 || tag == tagGeneralGlobal || tag == tagGeneralDedicated
}

// Decode reads what is in the clear.
func Decode(data []byte) (*Sealed, error) {
	r := axdr.NewReader(data)
	s := &Sealed{tag: r.Byte()}
	s.Dedicated = s.tag >= 0xD0 && s.tag != tagGeneralGlobal
	if s.General = s.tag >= tagGeneralGlobal; s.General {
		s.Title = r.Octets()
	}
	body := axdr.NewReader(r.Octets())
	s.Control, s.Counter, s.body = body.Byte(), uint32(body.Number(4)), body.Rest()
	if r.End() != nil || !IsSealed(data) {
		body.Fail()
	}
	return s, body.End()
}

// Open checks an APDU from the party with that title, and returns what it holds.
func (k Keys) Open(s *Sealed, title []byte) (plain []byte, err error) {
	switch length := len(s.body) - macBytes; {
	case length <= 0 || len(title) != TitleBytes:
	case s.Control == Encrypted:
		plain, err = k.gcm().Open(nil, nonce(title, s.Counter), s.body, k.associated(Encrypted, nil))
	case s.Control == Authenticated:
		plain = s.body[:length]
		_, err = k.gcm().Open(nil, nonce(title, s.Counter), s.body[length:], k.associated(Authenticated, plain))
	}
	if err != nil || plain == nil || s.Style.tag(plain[0]) != s.tag {
		return nil, ErrDeciphering
	}
	return plain, nil
}

// Prove answers the other side's challenge, for the party with that title.
func (k Keys) Prove(title []byte, counter uint32, challenge []byte) []byte {
	return k.gcm().Seal(header(Authenticated, counter), nonce(title, counter), nil, k.associated(Authenticated, challenge))
}

// Proves reports whether proof is that party's answer to the challenge.
func (k Keys) Proves(proof, title, challenge []byte) bool {
	r := axdr.NewReader(proof)
	r.Byte()
	return len(title) == TitleBytes && subtle.ConstantTimeCompare(proof, k.Prove(title, uint32(r.Number(4)), challenge)) == 1
}
