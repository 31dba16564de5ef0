package dlms

import (
	"encoding/binary"
	"io"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/meter"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

// Application is the transport layer's number for what belongs to no job:
// the alarms of meters, and the requests of outside clients.
const Application = 1<<21 - 1

// What a meter has room for.
const (
	HistoryDays   = meter.HistoryDays
	MaxImageBytes = meter.MaxImageBytes
	BlockBytes    = meter.BlockBytes // of an image
)

// Security is the least that a client must show in order to manage a meter,
// and what a concentrator does show.
type Security string

// Each level also admits the clients of the next.
const (
	Password Security = "password"
	Ciphered Security = "ciphered" // a password, and suite 0 on every APDU
	GMAC     Security = "gmac"     // HLS-GMAC, and suite 0 on every APDU
)

// Settings are what a meter and its clients agree on beforehand.
type Settings struct {
	Password                         string
	Security                         Security
	EncryptionKey, AuthenticationKey [16]byte
	MaxAPDU                          int // bytes, from 128 up
}

// DefaultSettings have the password 12345678 and the keys that DLMS examples
// use, which count up from 00 and from D0.
func DefaultSettings() Settings {
	s := Settings{Password: "12345678", Security: Password, MaxAPDU: 1024}
	for i := range byte(len(s.EncryptionKey)) {
		s.EncryptionKey[i], s.AuthenticationKey[i] = i, 0xD0+i
	}
	return s
}

func (s *Settings) terms() *server.Terms {
	policies := map[Security]server.Policy{Ciphered: server.Ciphered, GMAC: server.GMAC}
	return &server.Terms{
		Password: s.Password, Policy: policies[s.Security], MaxAPDU: s.MaxAPDU,
		Keys: suite0.Keys{Encryption: s.EncryptionKey, Authentication: s.AuthenticationKey},
	}
}

// ReadAPDU takes the next wrapped APDU off a client's stream.
func ReadAPDU(stream io.Reader) ([]byte, error) { return apdu.Read(stream) }

// Envelope is the data of a request that carries a wrapped APDU to a meter.
// Without an APDU it says that the connection has closed.
func Envelope(connection uint32, wrapped []byte) []byte {
	return append(binary.AppendUvarint(nil, uint64(connection)), wrapped...)
}
