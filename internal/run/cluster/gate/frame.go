package gate

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
)

// WriteFrame writes up to 65,535 bytes after their length.
func WriteFrame(w io.Writer, data []byte) error {
	if len(data) > math.MaxUint16 {
		return fmt.Errorf("a frame of %d bytes is too long", len(data))
	}
	_, err := w.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(data))), data...))
	return err
}

// ReadFrame reads what WriteFrame wrote, and nothing after it.
func ReadFrame(r io.Reader) ([]byte, error) {
	var length [2]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return nil, err
	}
	data := make([]byte, binary.BigEndian.Uint16(length[:]))
	_, err := io.ReadFull(r, data)
	return data, err
}

// Hello is what each end says first. It is JSON, so that any two versions can tell each other apart.
type Hello struct {
	Version string  `json:"version"`
	Purpose Purpose `json:"purpose,omitempty"`
	Address string  `json:"address"` // by which the cluster knows the speaker
}

func writeHello(w io.Writer, hello Hello) error {
	data, err := json.Marshal(hello)
	if err != nil {
		return err
	}
	return WriteFrame(w, data)
}

func readHello(r io.Reader) (hello Hello, err error) {
	data, err := ReadFrame(r)
	if err == nil {
		err = json.Unmarshal(data, &hello)
	}
	return hello, err
}
