package lbp

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/ProtonMail/go-crypto/eax"
	"github.com/chmike/cmac-go"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// G3-PLC shifts EAP's codes left by two.
const (
	request  = 1 << 2
	response = 2 << 2
	success  = 3 << 2
	failure  = 4 << 2

	pskType = 0x2F
	// Each of the four messages begins with the EAP header, type, flags and RAND_S.
	prefixBytes   = 22
	identityBytes = 8
	nonceBytes    = 4
	blockBytes    = aes.BlockSize
)

type block = [blockBytes]byte

func randomBlock(random *rand.Rand) (b block) {
	binary.BigEndian.PutUint64(b[:], random.Uint64())
	binary.BigEndian.PutUint64(b[8:], random.Uint64())
	return b
}

// The constructors of the ciphers fail only on lengths other than those used here.
func encrypt(key mac.Key, in block, xor byte) (out block) {
	c, _ := aes.NewCipher(key[:])
	in[blockBytes-1] ^= xor
	c.Encrypt(out[:], in[:])
	return out
}

// DeviceKey derives a device's pre-shared key from one that only the coordinator
// holds, which spares it a list of keys.
func DeviceKey(master mac.Key, device uint64) mac.Key {
	var in block
	binary.BigEndian.PutUint64(in[:], device)
	return encrypt(master, in, 0)
}

// exchange is what both ends know of one run of EAP-PSK.
type exchange struct {
	ak, kdk      mac.Key
	idS, idP     uint64
	randS, randP block
}

func (e *exchange) setKey(psk mac.Key) {
	z := encrypt(psk, block{}, 0)
	e.ak, e.kdk = encrypt(psk, z, 1), encrypt(psk, z, 2)
}

func (e *exchange) tek() mac.Key { return encrypt(e.kdk, encrypt(e.kdk, e.randP, 0), 1) }

func identity(id uint64) []byte { return binary.BigEndian.AppendUint64(nil, id) }

func (e *exchange) authenticate(parts ...[]byte) []byte {
	h, _ := cmac.New(aes.NewCipher, e.ak[:])
	h.Write(slices.Concat(parts...))
	return h.Sum(nil)
}

func (e *exchange) macP() []byte {
	return e.authenticate(identity(e.idP), identity(e.idS), e.randS[:], e.randP[:])
}

func (e *exchange) macS() []byte { return e.authenticate(identity(e.idS), e.randP[:]) }

// prefix begins message number 1 to 4, whose body will have that many bytes.
func (e *exchange) prefix(number int, identifier byte, body int) []byte {
	code := []byte{response, request}[number%2]
	b := binary.BigEndian.AppendUint16([]byte{code, identifier}, uint16(prefixBytes+body))
	return append(append(b, pskType, byte(number-1)<<6), e.randS[:]...)
}

// number says which of the four messages eap is, or 0.
func number(eap []byte) int {
	if len(eap) < prefixBytes || eap[4] != pskType || int(binary.BigEndian.Uint16(eap[2:])) != len(eap) {
		return 0
	}
	return int(eap[5]>>6) + 1
}

func (e *exchange) continuedBy(eap []byte) bool { return bytes.Equal(eap[6:prefixBytes], e.randS[:]) }

func (e *exchange) channel(eap []byte, nonce uint32) (aead cipher.AEAD, fullNonce, header []byte) {
	tek := e.tek()
	c, _ := aes.NewCipher(tek[:])
	aead, _ = eax.NewEAX(c)
	header = slices.Clone(eap[:prefixBytes])
	header[0] >>= 2
	return aead, binary.BigEndian.AppendUint32(make([]byte, blockBytes-nonceBytes), nonce), header
}

// protected makes message 3 or 4: the prefix, any MAC, and the protected channel.
func (e *exchange) protected(number int, identifier byte, authenticator []byte, nonce uint32, plain []byte) []byte {
	eap := e.prefix(number, identifier, len(authenticator)+nonceBytes+blockBytes+len(plain))
	aead, fullNonce, header := e.channel(eap, nonce)
	sealed := aead.Seal(nil, fullNonce, plain, header)
	return slices.Concat(eap, authenticator, fullNonce[blockBytes-nonceBytes:], sealed[len(plain):], sealed[:len(plain)])
}

// open reads the protected channel that begins at that byte of eap.
func (e *exchange) open(eap []byte, at int) (nonce uint32, plain []byte, ok bool) {
	text := at + nonceBytes + blockBytes
	if len(eap) < text {
		return 0, nil, false
	}
	nonce = binary.BigEndian.Uint32(eap[at:])
	aead, fullNonce, header := e.channel(eap, nonce)
	plain, err := aead.Open(nil, fullNonce, slices.Concat(eap[text:], eap[at+nonceBytes:text]), header)
	return nonce, plain, err == nil
}

// Membership is what a device is given when it joins.
type Membership struct {
	Address  mac.Short
	GroupKey mac.Key
}

// The items of the protected channel.
const (
	addressItem   = 0x1D
	groupKeyItem  = 0x27
	activeKeyItem = 0x2B
	resultItem    = 0x31
)

var (
	configuration = []byte{0xA0, 0x02} // success, and an extension of configuration items
	allAccepted   = append(slices.Clone(configuration), resultItem, 2, 0, 0)
)

func (m *Membership) items() []byte {
	return slices.Concat(configuration, []byte{addressItem, 2, byte(m.Address >> 8), byte(m.Address), groupKeyItem, 17, 0},
		m.GroupKey[:], []byte{activeKeyItem, 1, 0})
}

func readItems(plain []byte) (m Membership, ok bool) {
	items, ok := bytes.CutPrefix(plain, configuration)
	hasKey := false
	for len(items) >= 2 && len(items) >= 2+int(items[1]) {
		id, value := items[0], items[2:2+int(items[1])]
		switch {
		case id == addressItem && len(value) == 2:
			m.Address = mac.Short(binary.BigEndian.Uint16(value))
		case id == groupKeyItem && len(value) == 17:
			m.GroupKey, hasKey = mac.Key(value[1:]), true
		}
		items = items[2+len(value):]
	}
	return m, ok && hasKey && m.Address != mac.Coordinator
}
