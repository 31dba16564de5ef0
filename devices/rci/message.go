package rci

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
)

// Kind says what a message is.
type Kind uint8

// Commands. Each is answered by one KindSuccess or one KindError with its ID.
const (
	KindHello Kind = iota + 0x01
	KindRequest
	KindSend
	KindMulticast
	KindStatus
	KindLogins
	KindAlarm
	KindRespond
	KindSetStatus
)

// Replies.
const (
	KindSuccess Kind = iota + 0x40
	KindError
)

// Notifications.
const (
	NotifyRequest Kind = iota + 0x80 // answer it with [Client.Respond]
	NotifySend
	NotifyMulticast
	NotifyAlarm
	NotifyRoute // its payload is a [RouteChange]
	NotifyReset // the transport layer has restarted
)

// Priority is a class of traffic. The zero value means Normal.
type Priority uint8

// The priorities, highest first.
const (
	Critical Priority = iota + 1
	Emergency
	Normal
	Background
)

// Message is a header and its payload. Fields that its kind does not use are 0.
type Message struct {
	Kind        Kind
	Priority    Priority
	MaybeRepeat bool // the alarm may have been notified before
	FromTraffic bool // a traffic block sent it, whose number is Application
	Application uint16
	ID          uint32 // the sender's own; of NotifyRequest, the transaction
	Address     uint32 // a node address; of KindRespond, the transaction
	TimeMS      uint32 // simulated: a command's timeout, or the time that a reply took
	Payload     []byte
}

const (
	headerBytes = 24
	start       = "RC"
	version     = 1
	endOfBlock  = "EOB\n"

	flagMaybeRepeat = 1 << 0
	flagFromTraffic = 1 << 1

	// maxPayloadBytes is the largest PDU, and room for a multicast's addresses.
	maxPayloadBytes = 33 << 20
)

// Error is an error reply, or what is wrong with a message.
type Error struct {
	Reason string `msgpack:"reason"` // a word for programs, such as "no_route"
	Text   string `msgpack:"text"`
}

func (e *Error) Error() string { return e.Reason + ": " + e.Text }

func malformed(format string, args ...any) error {
	return &Error{"malformed", fmt.Sprintf(format, args...)}
}

func checkLength(payloadBytes int64) error {
	if payloadBytes > maxPayloadBytes {
		return &Error{"too_large", fmt.Sprintf("a payload has at most %d bytes, not %d", maxPayloadBytes, payloadBytes)}
	}
	return nil
}

// WriteTo writes the header, the payload and the end-of-block.
func (m *Message) WriteTo(w io.Writer) (int64, error) {
	if err := checkLength(int64(len(m.Payload))); err != nil {
		return 0, err
	}
	var flags byte
	if m.MaybeRepeat {
		flags |= flagMaybeRepeat
	}
	if m.FromTraffic {
		flags |= flagFromTraffic
	}
	header := append(make([]byte, 0, headerBytes), start[0], start[1], version, byte(m.Kind), byte(m.Priority), flags)
	header = binary.BigEndian.AppendUint16(header, m.Application)
	for _, field := range [...]uint32{m.ID, m.Address, m.TimeMS, uint32(len(m.Payload))} {
		header = binary.BigEndian.AppendUint32(header, field)
	}
	parts := net.Buffers{header, m.Payload, []byte(endOfBlock)}
	return parts.WriteTo(w)
}

// ReadMessage reads one message. If keep is not nil, it is told the payload's
// length before that is read, and may have it skipped, which leaves Payload nil.
//
// The error is io.EOF only between messages. After an [*Error] the stream is
// out of step; the message then holds the header, if there was one.
func ReadMessage(r io.Reader, keep func(payloadBytes int) bool) (*Message, error) {
	var header [headerBytes]byte
	// The start comes first, so that a client of another protocol is told at once.
	if _, err := io.ReadFull(r, header[:3]); err != nil {
		return &Message{}, err
	} else if string(header[:2]) != start {
		return &Message{}, malformed("an RCI message starts with %q, not %q", start, header[:2])
	} else if header[2] != version {
		return &Message{}, malformed("this end speaks version %d of the RCI, not %d", version, header[2])
	}
	if _, err := io.ReadFull(r, header[3:]); err != nil {
		return &Message{}, cutShort(err)
	}
	word := func(offset int) uint32 { return binary.BigEndian.Uint32(header[offset:]) }
	m := &Message{
		Kind: Kind(header[3]), Priority: Priority(header[4]),
		MaybeRepeat: header[5]&flagMaybeRepeat != 0, FromTraffic: header[5]&flagFromTraffic != 0,
		Application: binary.BigEndian.Uint16(header[6:]), ID: word(8), Address: word(12), TimeMS: word(16),
	}
	length := int64(word(20))
	if err := checkLength(length); err != nil {
		return m, err
	}
	var err error
	if keep != nil && !keep(int(length)) {
		_, err = io.CopyN(io.Discard, r, length)
	} else if length > 0 {
		m.Payload = make([]byte, length)
		_, err = io.ReadFull(r, m.Payload)
	}
	if err != nil {
		return m, cutShort(err)
	}
	var end [len(endOfBlock)]byte
	if _, err := io.ReadFull(r, end[:]); err != nil {
		return m, cutShort(err)
	} else if string(end[:]) != endOfBlock {
		return m, malformed("%q should follow %d bytes of payload, not %q. Check the length field", endOfBlock, length, end[:])
	}
	return m, nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
