package meter

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
)

// The sizes of an image's blocks and, at most, of an image and its name.
const (
	BlockBytes    = 192
	MaxImageBytes = 8 << 20
	maxNameBytes  = 128
)

// The states of a transfer. Verifying and activating take no time, so their own states never show.
const (
	imageIdle     = 0
	imageBegun    = 1
	imageVerified = 3
	imageBad      = 4
	imageActive   = 6
)

// Firmware identifies an image.
type Firmware struct {
	Name      string
	Bytes     int
	Signature [16]byte
}

// Blocks is how many it takes.
func (f Firmware) Blocks() int { return (f.Bytes + BlockBytes - 1) / BlockBytes }

// Sign works out the signature of an image from its blocks.
func Sign(blocks int, block func(int) []byte) [16]byte {
	hashes := make([]uint64, blocks)
	for i := range hashes {
		hashes[i] = blockHash(block(i))
	}
	return sign(hashes)
}

func blockHash(block []byte) uint64 { return xxhash.Sum64(block) | 1 }

func sign(hashes []uint64) [16]byte {
	var all []byte
	for _, hash := range hashes {
		all = binary.BigEndian.AppendUint64(all, hash)
	}
	sum := sha256.Sum256(all)
	return [16]byte(sum[:])
}

// image is a transfer. It keeps a hash of each block in place of its bytes.
type image struct {
	Firmware
	disabled bool
	status   uint8
	hashes   []uint64 // 0 for a missing block; nil once the image is active
}

// Firmware is the image that the meter runs.
func (m *Meter) Firmware() Firmware { return m.firmware }

func (t *image) has(block int) bool { return t.status == imageActive || t.hashes[block] != 0 }

func (t *image) bitmap() axdr.Value {
	v := axdr.Value{Tag: axdr.BitString, Number: uint64(t.Blocks()), Bytes: make([]byte, (t.Blocks()+7)/8)}
	for i := range t.Blocks() {
		if t.has(i) {
			v.Bytes[i/8] |= 0x80 >> (i % 8)
		}
	}
	return v
}

func (t *image) firstMissing() int {
	if i := slices.Index(t.hashes, 0); i >= 0 {
		return i
	}
	return t.Blocks()
}

func (t *image) details() axdr.Value {
	if t.status != imageVerified && t.status != imageActive {
		return axdr.List()
	}
	return axdr.List(axdr.Struct(axdr.Of(axdr.Uint32, t.Bytes), axdr.Bytes([]byte(t.Name)), axdr.Bytes(t.Signature[:])))
}

// beginImage resumes a transfer of the same name and size, unless that is over.
func beginImage(m asked, v axdr.Value) apdu.Result {
	if !v.Has(axdr.Octets, axdr.Uint32) {
		return apdu.WrongType
	}
	t, name, size := &m.image, v.Items[0].Bytes, v.Items[1].Number
	switch {
	case t.disabled:
		return apdu.Denied
	case size == 0 || size > MaxImageBytes || len(name) > maxNameBytes:
		return apdu.OtherReason
	case t.hashes == nil || t.Name != string(name) || t.Bytes != int(size):
		t.Firmware = Firmware{Name: string(name), Bytes: int(size)}
		t.hashes = make([]uint64, t.Blocks())
	}
	t.status = imageBegun
	return apdu.Success
}

func takeBlock(m asked, v axdr.Value) apdu.Result {
	if !v.Has(axdr.Uint32, axdr.Octets) {
		return apdu.WrongType
	}
	t, number, data := &m.image, v.Items[0].Number, v.Items[1].Bytes
	switch {
	case t.disabled || t.hashes == nil:
		return apdu.Denied
	case number >= uint64(t.Blocks()):
		return apdu.OtherReason
	}
	length := min(BlockBytes, t.Bytes-int(number)*BlockBytes)
	if len(data) < length || len(data) > BlockBytes { // the last block may be padded
		return apdu.OtherReason
	}
	if hash := blockHash(data[:length]); t.hashes[number] != hash {
		t.hashes[number], t.status = hash, imageBegun
	}
	return apdu.Success
}

func verifyImage(m asked, _ axdr.Value) apdu.Result {
	switch t := &m.image; {
	case t.disabled || t.status == imageIdle:
		return apdu.Denied
	case t.firstMissing() < t.Blocks():
		t.status = imageBad
		m.log(eventImageBad)
		return apdu.OtherReason
	case t.status != imageActive && t.status != imageVerified:
		t.status, t.Signature = imageVerified, sign(t.hashes)
		m.log(eventImageReady)
	}
	return apdu.Success
}

func activateImage(m asked, v axdr.Value) apdu.Result {
	result := verifyImage(m, v)
	if t := &m.image; result == apdu.Success && t.status != imageActive {
		m.firmware, t.status, t.hashes = t.Firmware, imageActive, nil
		m.log(eventImageActive)
	}
	return result
}

func imageTransfer() *object {
	return &object{Object: apdu.ImageTransfer, attributes: []attribute{
		fixed(axdr.Of(axdr.Uint32, BlockBytes)),
		{get: func(m asked) axdr.Value { return m.image.bitmap() }},
		{get: func(m asked) axdr.Value { return axdr.Of(axdr.Uint32, m.image.firstMissing()) }},
		{
			get: func(m asked) axdr.Value { return axdr.Bool(!m.image.disabled) },
			set: taking(axdr.Boolean, func(m asked, v axdr.Value) { m.image.disabled = v.Number == 0 }),
		},
		{get: func(m asked) axdr.Value { return axdr.Of(axdr.Enum, m.image.status) }},
		{get: func(m asked) axdr.Value { return m.image.details() }},
	}, methods: []method{beginImage, takeBlock, verifyImage, activateImage}}
}
