package dlms

import (
	"bytes"
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/client"
	"github.com/remplictl/rempli/actors/dlms/internal/meter"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

// bench is a meter with a clock that the test moves.
type bench struct {
	testing.TB
	*meter.Meter
	server *server.Server
	now    time.Time
}

func newBench(t testing.TB, change func(*Settings)) *bench {
	settings := DefaultSettings()
	if change != nil {
		change(&settings)
	}
	b := &bench{TB: t, now: time.Date(2026, 1, 2, 2, 0, 0, 0, time.UTC)}
	b.Meter = meter.New(1, 7, settings.terms(), func() time.Time { return b.now })
	b.restart()
	return b
}

func (b *bench) restart() {
	b.server = &server.Server{Terms: b.Terms, Title: b.Title(), Counters: &b.Counters, Device: b.Meter, Random: func() uint64 { return 0x5036775249 }}
}

func (b *bench) party() *client.Party {
	terms := *b.Terms
	return &client.Party{Terms: &terms, Title: []byte("HES00001"), Random: func() uint64 { return 99 }}
}

// run plays a session to its end, and counts its round trips and bytes.
func (b *bench) run(party *client.Party, job func(*client.Session)) (trips, bytes int, err error) {
	for s := party.Open(job); s.Request() != nil && err == nil; trips++ {
		answer := b.server.Answer(0, s.Request())
		if longest := max(len(answer), len(s.Request())) - 8; longest > b.Terms.MaxAPDU {
			b.Errorf("an APDU has %d bytes, and the most is %d", longest, b.Terms.MaxAPDU)
		}
		bytes += len(s.Request()) + len(answer)
		err = s.Take(answer)
	}
	return trips, bytes, err
}

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

// recorded returns the lines of an exchange, in which the client and the server take turns.
func recorded(t testing.TB, name string) (lines [][]byte) {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if line[0] != '#' {
			lines = append(lines, unhex(strings.TrimSpace(line[1:])))
		}
	}
	return lines
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	exchanges = []string{"exchange.txt", "exchange_suite0.txt"}
	titles    = [2][]byte{[]byte("HES00001"), []byte("SIM00001")}
)

// recode takes an APDU apart down to its values, and puts it together again.
func recode(data, title []byte) []byte {
	settings := DefaultSettings()
	switch keys := settings.terms().Keys; {
	case suite0.IsSealed(data):
		sealed := must(suite0.Decode(data))
		return keys.Seal(sealed.Style, title, sealed.Counter, recode(must(keys.Open(sealed, title)), title))
	case data[0] == apdu.TagAARQ || data[0] == apdu.TagAARE:
		a := must(apdu.DecodeAssociation(data))
		a.Initiate = recode(a.Initiate, title)
		return a.Encode()
	case data[0] < apdu.TagAARQ:
		return must(apdu.DecodeInitiate(data)).Encode()
	case apdu.IsRelease(data, apdu.TagRLRQ):
		return data
	case apdu.IsRelease(data, apdu.TagRLRE):
		return apdu.Released()
	case apdu.IsRequest(data):
		return must(apdu.DecodeRequest(data)).Encode()
	}
	return must(apdu.DecodeResponse(data)).Encode()
}

func TestEveryRecordedLineDecodesAndEncodesToItself(t *testing.T) {
	for _, name := range exchanges {
		for i, line := range recorded(t, name) {
			w := must(apdu.Unwrap(must(ReadAPDU(bytes.NewReader(line)))))
			if w.APDU = recode(w.APDU, titles[i%2]); !bytes.Equal(w.Append(nil), line) {
				t.Errorf("%s, line %d:\n got %X\nwant %X", name, i+2, w.Append(nil), line)
			}
		}
	}
}

// sameReadings is a meter whose registers read as those of the recorded one.
type sameReadings struct{ *meter.Meter }

func (m sameReadings) Serve(who *server.Client, service apdu.Service, item *apdu.Item) apdu.Answer {
	answer := m.Meter.Serve(who, service, item)
	if item.Class == 3 && item.Index == 2 {
		answer.Value.Number = 123456
	} else if item.Class == 7 && item.Index == 2 {
		for i, row := range answer.Value.Items {
			row.Items[2].Number, row.Items[3].Number = 0x1BA04+100*uint64(i), 0
		}
	}
	return answer
}

func TestTheMeterAnswersTheRecordedClientByteForByte(t *testing.T) {
	for _, name := range exchanges {
		b, lines := newBench(t, nil), recorded(t, name)
		b.server.Device, b.Counters.Next = sameReadings{b.Meter}, 0
		for i := 0; i < len(lines); i += 2 {
			if got := b.server.Answer(0, lines[i]); !bytes.Equal(got, lines[i+1]) {
				t.Errorf("%s, line %d:\n got %X\nwant %X", name, i+3, got, lines[i+1])
			}
		}
	}
}

func TestTheClientReadsTheRecordedMeter(t *testing.T) {
	for i, name := range exchanges {
		b := newBench(t, func(s *Settings) { s.Security = []Security{Password, Ciphered}[i] })
		lines, rows := recorded(t, name), axdr.Value{}
		s := b.party().Open(func(s *client.Session) {
			s.ReadDays([]time.Time{b.now.Add(-26 * time.Hour)}, func(_ int, got axdr.Value) { rows = got })
		})
		for turn, line := range []int{0, 12, 14, 16, 18} {
			if i == 0 && turn > 0 && !bytes.Equal(s.Request(), lines[line]) {
				t.Errorf("the client sends %X in place of %X", s.Request(), lines[line])
			}
			if err := s.Take(lines[line+1]); err != nil {
				t.Fatalf("%s, line %d: %v", name, line+3, err)
			}
		}
		if len(rows.Items) != 96 || rows.Items[95].Items[2].Number != 0x1DF20 || s.Request() != nil {
			t.Errorf("%s: %d rows", name, len(rows.Items))
		}
	}
}

// The figures were measured between gosem and Gurux, for the range read alone.
func TestADayCostsWhatItDoesElsewhere(t *testing.T) {
	for _, c := range []struct {
		security           Security
		apdu, trips, bytes int
	}{
		{Password, 128, 23, 3506}, {Password, 256, 11, 3121}, {Password, 512, 6, 2956}, {Password, 1024, 3, 2852},
		{Ciphered, 128, 29, 4806}, {Ciphered, 256, 13, 3694}, {Ciphered, 512, 6, 3197}, {Ciphered, 1024, 3, 2972},
	} {
		b := newBench(t, func(s *Settings) { s.Security, s.MaxAPDU = c.security, c.apdu })
		party := b.party()
		bareTrips, bareBytes, _ := b.run(party, (*client.Session).Release)
		trips, bytes, err := b.run(party, func(s *client.Session) { s.ReadDays([]time.Time{b.now.Add(-26 * time.Hour)}, func(int, axdr.Value) {}) })
		trips, bytes = trips-bareTrips, bytes-bareBytes
		if err != nil || trips < c.trips || trips > c.trips+1 || bytes < c.bytes*98/100 || bytes > c.bytes*102/100 {
			t.Errorf("%+v: %d round trips, %d bytes, %v", c, trips, bytes, err)
		}
	}
}

// These are the example values that implementations of HLS-GMAC are commonly tested with.
func TestGMACGivesThePublishedProofs(t *testing.T) {
	keys := newBench(t, nil).Terms.Keys
	if got := keys.Prove(unhex("4D4D4D0000000001"), 1, []byte("P6wRJ21F")); !bytes.Equal(got, unhex("10000000011A52FE7DD3E72748973C1E28")) {
		t.Errorf("the client's proof is %X", got)
	}
	if !keys.Proves(unhex("1001234567FE1466AFB3DBCD4F9389E2B7"), unhex("4D4D4D0000BC614E"), []byte("K56iVagY")) {
		t.Error("the server's proof is refused")
	}
}

// FuzzMeter gives any bytes to each decoder and to an associated meter, which must answer within its size.
func FuzzMeter(f *testing.F) {
	for _, name := range exchanges {
		for _, line := range recorded(f, name) {
			f.Add(line[8:min(len(line), 200)], line[8:min(len(line), 200)])
		}
	}
	f.Add(unhex("C304C1 0012 00002C0000FF 01 00 00000001 04 02020901"), unhex("C306C1 01 00000002 06 41 0600000100"))
	f.Add(unhex("C101C1 0008 0000010000FF 02 00 090C07EA01020502000000000000"), unhex("C003C1 02 0007 0100630100FF 0700 000F 0000280000FF 0200"))
	aarq := recorded(f, exchanges[0])[0]
	f.Fuzz(func(t *testing.T, first, second []byte) {
		b := newBench(t, nil)
		b.server.Answer(0, aarq)
		for _, data := range [][]byte{first, second} {
			wrapped := apdu.Wrapped{From: 1, To: 1, APDU: data}.Append(nil)
			if answer, err := apdu.Unwrap(b.server.Answer(0, wrapped)); err != nil || len(answer.APDU) == 0 || len(answer.APDU) > 1024 {
				t.Fatalf("the answer is %X, %v", answer.APDU, err)
			}
			b.server.Overhear(apdu.Wrapped{From: apdu.BroadcastClient, To: 1, APDU: data}.Append(nil))
			_ = b.party().Open((*client.Session).Release).Take(wrapped)
			_, _ = apdu.DecodeNotification(data)
			if request, err := apdu.DecodeRequest(data); err == nil {
				if once := request.Encode(); !slices.Equal(must(apdu.DecodeRequest(once)).Encode(), once) {
					t.Fatalf("the request %X changes each time that it is encoded", data)
				}
			}
			if response, err := apdu.DecodeResponse(data); err == nil {
				must(apdu.DecodeResponse(response.Encode()))
			}
		}
	})
}
