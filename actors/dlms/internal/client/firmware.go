package client

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/meter"
	"github.com/remplictl/rempli/actors/kernel"
)

// Image is firmware whose bytes follow from a key.
type Image struct {
	meter.Firmware
	key uint64
}

// NewImage makes one and signs it.
func NewImage(name string, size int, key uint64) *Image {
	image := &Image{meter.Firmware{Name: name, Bytes: size}, key}
	image.Signature = meter.Sign(image.Blocks(), image.block)
	return image
}

func (image *Image) block(number int) []byte {
	data := make([]byte, 0, meter.BlockBytes)
	for len(data) < meter.BlockBytes {
		data = binary.BigEndian.AppendUint64(data, kernel.Mix(image.key, uint64(number*meter.BlockBytes+len(data))))
	}
	return data[:min(meter.BlockBytes, image.Bytes-number*meter.BlockBytes)]
}

func (image *Image) beginItem() apdu.Item {
	return apdu.ImageTransfer.At(apdu.ImageBegin).With(axdr.Struct(axdr.Bytes([]byte(image.Name)), axdr.Of(axdr.Uint32, image.Bytes)))
}

func (image *Image) blockItem(number int) apdu.Item {
	return apdu.ImageTransfer.At(apdu.ImageBlock).With(axdr.Struct(axdr.Of(axdr.Uint32, number), axdr.Bytes(image.block(number))))
}

// Announcement stands for the APDU that begins a transfer, in place of a block's number.
const Announcement = -1

// Broadcast is the wrapped APDU that gives one block to every meter that hears it.
func (p *Party) Broadcast(image *Image, block int) []byte {
	const unconfirmed = invoke &^ 0x40
	item := image.beginItem()
	if block != Announcement {
		item = image.blockItem(block)
	}
	request := &apdu.Request{Header: apdu.Header{Service: apdu.Action, Form: apdu.Form{Part: apdu.Whole}, Invoke: unconfirmed}, Items: []apdu.Item{item}}
	style := p.style()
	style.General = true
	return apdu.Wrapped{From: apdu.BroadcastClient, To: apdu.LogicalDevice, APDU: p.protect(style, request.Encode())}.Append(nil)
}

// Upgrade sends the blocks that the meter lacks, has it verify the image, and
// activates that. filled is told of each batch of blocks that the meter has taken.
func (s *Session) Upgrade(image *Image, filled func(blocks int), done func()) {
	u := &upgrade{Session: s, image: image, filled: filled, done: done}
	s.Do(apdu.Get, []apdu.Item{apdu.FirmwareName.At(2)}, func(running []axdr.Value) error {
		if string(running[0].Bytes) == image.Name { // only the answer to an earlier session was lost
			return u.finish(nil)
		}
		s.Do(apdu.Action, []apdu.Item{image.beginItem()}, func([]axdr.Value) error {
			s.Do(apdu.Get, []apdu.Item{apdu.ImageTransfer.At(apdu.ImageBitmap)}, func(values []axdr.Value) error {
				u.bitmap = values[0]
				return u.fill(0)
			})
			return nil
		})
		return nil
	})
}

type upgrade struct {
	*Session
	image  *Image
	bitmap axdr.Value
	filled func(blocks int)
	done   func()
}

// fill sends as many of the missing blocks from next on as an APDU holds.
func (u *upgrade) fill(next int) error {
	const listBytes, itemBytes = 7, meter.BlockBytes + 19
	var batch []apdu.Item
	for ; next < u.image.Blocks() && len(batch) < max((u.room-listBytes)/itemBytes, 1); next++ {
		if !u.bitmap.Bit(next) {
			batch = append(batch, u.image.blockItem(next))
		}
	}
	if batch == nil {
		u.Do(apdu.Action, []apdu.Item{apdu.ImageTransfer.At(apdu.ImageVerify).With(noParameter)}, func([]axdr.Value) error {
			u.Do(apdu.Get, []apdu.Item{apdu.ImageTransfer.At(apdu.ImageDetails)}, u.activate)
			return nil
		})
		return nil
	}
	u.Do(apdu.Action, batch, func([]axdr.Value) error {
		u.filled(len(batch))
		return u.fill(next)
	})
	return nil
}

// activate goes ahead only if the meter holds the right image. Blocks of another
// campaign's broadcast may have got into it, and then all are sent again.
func (u *upgrade) activate(details []axdr.Value) error {
	held := details[0].Items
	switch {
	case len(held) == 1 && held[0].Has(axdr.Uint32, axdr.Octets, axdr.Octets) && bytes.Equal(held[0].Items[2].Bytes, u.image.Signature[:]):
		u.Do(apdu.Action, []apdu.Item{apdu.ImageTransfer.At(apdu.ImageActivate).With(noParameter)}, u.finish)
		return nil
	case u.bitmap.Tag == axdr.Null:
		return fmt.Errorf("%w: it holds another image", ErrRefused)
	}
	u.bitmap = axdr.Value{}
	return u.fill(0)
}

func (u *upgrade) finish([]axdr.Value) error {
	u.done()
	u.Release()
	return nil
}
