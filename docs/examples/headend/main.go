// Command headend is a very small DLMS client that stands for the head-end under test.
// It reads three values of one meter. docs/guides/head-end.md uses it.
//
//	go run ./docs/examples/headend [-timeout 30s] HOST:PORT
package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"time"
)

const (
	// The wrapper's version, then client address 1 and server address 1. A length follows.
	wrapper = "\x00\x01\x00\x01\x00\x01"
	// An AARQ for logical names, with the meters' default password.
	associate = "\x60\x36\xa1\x09\x06\x07\x60\x85\x74\x05\x08\x01\x01\x8a\x02\x07\x80\x8b\x07\x60\x85\x74\x05\x08\x02\x01" +
		"\xac\x0a\x80\x0812345678\xbe\x10\x04\x0e\x01\x00\x00\x00\x06\x5f\x1f\x04\x00\x00\x18\x1f\x04\x00"
	accepted = "\xa2\x03\x02\x01\x00"
	get      = "\xc0\x01\xc1"
	gotValue = "\xc4\x01\xc1\x00"

	octetString = 9
	unsigned32  = 6
)

// An object is a class, an OBIS code and an attribute.
var values = []struct {
	title  string
	object []byte
	means  map[uint32]string
}{
	{"name", []byte{0, 1, 0, 0, 42, 0, 0, 255, 2}, nil},
	{"energy in Wh", []byte{0, 3, 1, 0, 1, 8, 0, 255, 2}, nil},
	{"alarms", []byte{0, 1, 0, 0, 97, 98, 0, 255, 2}, map[uint32]string{0: "none", 4: "power has returned"}},
}

func main() {
	timeout := flag.Duration("timeout", 30*time.Second, "how long to wait for each answer")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: headend [-timeout 30s] HOST:PORT")
		os.Exit(2)
	}
	if err := readMeter(flag.Arg(0), *timeout); err != nil {
		if os.IsTimeout(err) {
			err = fmt.Errorf("no answer within %v", *timeout)
		}
		fmt.Fprintln(os.Stderr, "headend:", err)
		os.Exit(1)
	}
}

func readMeter(address string, timeout time.Duration) error {
	meter, err := net.DialTimeout("tcp", address, timeout)
	if err != nil {
		return err
	}
	defer meter.Close()
	answer, err := exchange(meter, associate, timeout)
	if err != nil {
		return err
	}
	if !bytes.Contains(answer, []byte(accepted)) {
		return fmt.Errorf("the meter refused the association: % x", answer)
	}
	for _, value := range values {
		if answer, err = exchange(meter, get+string(value.object)+"\x00", timeout); err != nil {
			return err
		}
		switch data, ok := bytes.CutPrefix(answer, []byte(gotValue)); {
		case ok && len(data) > 2 && data[0] == octetString:
			fmt.Printf("%s: %s\n", value.title, data[2:])
		case ok && len(data) == 5 && data[0] == unsigned32:
			number := binary.BigEndian.Uint32(data[1:])
			fmt.Printf("%s: %s\n", value.title, cmp.Or(value.means[number], fmt.Sprint(number)))
		default:
			return fmt.Errorf("%s: unexpected answer % x", value.title, answer)
		}
	}
	return nil
}

// exchange sends an APDU and returns the answer. It passes over what the meter pushes meanwhile.
func exchange(meter net.Conn, apdu string, timeout time.Duration) ([]byte, error) {
	const notification = 0x0f
	if err := meter.SetDeadline(time.Now().Add(timeout)); err != nil {
		return nil, err
	}
	if _, err := meter.Write(append(binary.BigEndian.AppendUint16([]byte(wrapper), uint16(len(apdu))), apdu...)); err != nil {
		return nil, err
	}
	for {
		header := make([]byte, len(wrapper)+2)
		if _, err := io.ReadFull(meter, header); err != nil {
			return nil, err
		}
		answer := make([]byte, binary.BigEndian.Uint16(header[len(wrapper):]))
		if _, err := io.ReadFull(meter, answer); err != nil || !bytes.HasPrefix(answer, []byte{notification}) {
			return answer, err
		}
	}
}
