package rci

import (
	"bytes"
	"errors"
	"io"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// Hello opens a channel. Both fields may be empty.
type Hello struct {
	Token string `msgpack:"token"`
	// Device chooses among those behind the port. Without it, a network's
	// shared port stands for all of its access points together.
	Device string `msgpack:"device"`
}

// Route is the best way to a device.
type Route struct {
	Name    string  `msgpack:"name"`
	Address uint32  `msgpack:"address"`
	Serial  uint32  `msgpack:"serial"`
	Via     uint32  `msgpack:"via"` // the serial number of a bridge, or of the device itself
	Hops    int     `msgpack:"hops"`
	CostS   float64 `msgpack:"cost_s"`
	Status  uint8   `msgpack:"status"`
}

// RouteChange says that one way to the device at a message's Address has come or gone.
type RouteChange struct {
	AccessPoint string `msgpack:"access_point"`
	Via         uint32 `msgpack:"via"`
	Exists      bool   `msgpack:"exists"`
}

const maxNesting = 8

// Decode reads a payload of structured fields, which is one msgpack value.
func (m *Message) Decode(into any) error {
	// msgpack allocates what a length announces, and recurses without limit.
	source := bytes.NewReader(m.Payload)
	err := walk(msgpack.NewDecoder(source), source, maxNesting)
	if err == nil && source.Len() > 0 {
		err = errors.New("bytes follow the value")
	}
	if err == nil {
		err = msgpack.Unmarshal(m.Payload, into)
	}
	if err != nil {
		return malformed("the payload is not the msgpack value that belongs here (%.200v)", err)
	}
	return nil
}

// walk passes over one value, and so shows that all it announces is there.
func walk(d *msgpack.Decoder, source *bytes.Reader, levels int) error {
	code, err := d.PeekCode()
	items := 0
	switch {
	case err != nil:
	case levels == 0:
		err = errors.New("it nests too deeply")
	case msgpcode.IsExt(code):
		err = errors.New("it has an extension type")
	case msgpcode.IsFixedArray(code), code == msgpcode.Array16, code == msgpcode.Array32:
		items, err = d.DecodeArrayLen()
	case msgpcode.IsFixedMap(code), code == msgpcode.Map16, code == msgpcode.Map32:
		items, err = d.DecodeMapLen()
		items *= 2
	case msgpcode.IsString(code), msgpcode.IsBin(code):
		var length int
		if length, err = d.DecodeBytesLen(); err == nil {
			_, err = io.CopyN(io.Discard, source, int64(length))
		}
	default:
		err = d.Skip()
	}
	for ; items > 0 && err == nil; items-- {
		err = walk(d, source, levels-1)
	}
	return err
}
