package mac

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"

	"github.com/pion/dtls/v3/pkg/crypto/ccm"
)

const (
	securityLevel       = 5 // encryption with a MIC of 4 bytes
	securityControl     = 1<<3 | securityLevel
	securityHeaderBytes = 6
	micBytes            = 4
)

// Key is an AES-128 key.
type Key = [16]byte

// Cipher secures frames with AES-CCM*. Stations of one shard share it: it
// remembers its last frame, so that all who hear a broadcast pay for one decryption.
type Cipher struct {
	key   Key
	aead  cipher.AEAD
	nonce [13]byte

	lastFrame, lastPayload []byte
}

func (c *Cipher) prepare(key *Key, h *Header, counter uint32) {
	if c.aead == nil || c.key != *key {
		// Neither can fail with these lengths.
		block, _ := aes.NewCipher(key[:])
		c.aead, _ = ccm.NewCCM(block, micBytes, len(c.nonce))
		c.key, c.lastFrame = *key, nil
	}
	source := uint32(h.PAN)<<16 | uint32(uint16(h.From.value))
	binary.BigEndian.PutUint32(c.nonce[0:], source)
	binary.BigEndian.PutUint32(c.nonce[4:], source)
	binary.BigEndian.PutUint32(c.nonce[8:], counter)
	c.nonce[12] = securityLevel
}

// Seal appends a whole secured frame, under the key with index 0.
func (c *Cipher) Seal(to []byte, key *Key, h *Header, counter uint32, payload []byte) []byte {
	c.prepare(key, h, counter)
	start := len(to)
	to = append(binary.LittleEndian.AppendUint32(append(h.Append(to), securityControl), counter), 0)
	return c.aead.Seal(to, c.nonce[:], payload, to[start:])
}

// Open returns the payload and frame counter of a secured frame whose header h
// has that length. Neither frame nor payload may be changed afterwards.
func (c *Cipher) Open(key *Key, h *Header, length int, frame []byte) (payload []byte, counter uint32, ok bool) {
	body := length + securityHeaderBytes
	if len(frame) < body+micBytes || frame[length] != securityControl || frame[body-1] != 0 {
		return nil, 0, false
	}
	counter = binary.LittleEndian.Uint32(frame[length+1:])
	c.prepare(key, h, counter)
	if !bytes.Equal(frame, c.lastFrame) {
		payload, err := c.aead.Open(nil, c.nonce[:], frame[body:], frame[:body])
		if err != nil {
			return nil, 0, false
		}
		c.lastFrame, c.lastPayload = frame, payload
	}
	return c.lastPayload, counter, true
}

// Unsecured returns a frame as it would be without security, for captures.
func (c *Cipher) Unsecured(key *Key, frame []byte) []byte {
	var h Header
	if length := h.Read(frame); h.Secured {
		if payload, _, ok := c.Open(key, &h, length, frame); ok {
			h.Secured = false
			return append(h.Append(nil), payload...)
		}
	}
	return frame
}
