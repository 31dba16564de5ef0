package serve

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/run/live/gate"
)

const meters = `
dlms "m" {
  nodes  = ["meter", "plain"]
  listen = ":0"
}
`

func exchange(t *testing.T, name string) (lines [][]byte) {
	text := string(must[[]byte](t)(os.ReadFile("../../../../actors/dlms/testdata/" + name)))
	for line := range strings.Lines(text) {
		if line[0] != '#' {
			lines = append(lines, must[[]byte](t)(hex.DecodeString(strings.TrimSpace(line[1:]))))
		}
	}
	return lines
}

func (r *rig) dialMeter(name string) net.Conn {
	conn := must[net.Conn](r.t)(net.Dial("tcp", r.status().Meters.Addresses[name]))
	r.t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	return conn
}

// say reads once, as the clients do that drop an APDU which comes in pieces.
func (r *rig) say(conn net.Conn, pieces ...[]byte) []byte {
	r.t.Helper()
	for _, piece := range pieces {
		must[int](r.t)(conn.Write(piece))
	}
	buffer := make([]byte, 2048)
	return buffer[:must[int](r.t)(conn.Read(buffer))]
}

func TestARecordedClientReadsEachMeterThroughTheNetwork(t *testing.T) {
	r := start(t, meters, "")
	for name, device := range map[string]string{"exchange.txt": "meter", "exchange_suite0.txt": "plain"} {
		lines, conn, other := exchange(t, name), r.dialMeter(device), r.dialMeter(device)
		for i := 0; i < len(lines); i += 2 {
			got := r.say(conn, lines[i][:5], lines[i][5:])
			if want := lines[i+1]; len(got) != len(want) || !bytes.Equal(got[:9], want[:9]) {
				t.Errorf("%s, line %d:\n got %X\nwant %X", name, i+3, got, want)
			}
			if i == 0 && r.say(other, lines[2])[8] != 0xD8 {
				t.Error("a second connection shares the first one's association")
			}
		}
	}
	if got := r.status().Meters; got.Answered != 22 || got.Failed != 0 {
		t.Errorf("%+v", got)
	}
}

func TestAMeterIsSilentInAnOutageAndPushesAnAlarmAfterIt(t *testing.T) {
	r := start(t, meters, "")
	lines, conn := exchange(t, "exchange.txt"), r.dialMeter("meter")
	r.say(conn, lines[0])
	r.post("inject", map[string]any{"kind": "power_off", "target": "meter", "duration": "10m"})
	r.pass("15m")
	if push := r.say(conn); push[8] != 0x0F {
		t.Errorf("the push is %X", push)
	}
	if got := r.say(conn, lines[2]); !bytes.Equal(got[8:], []byte{0xD8, 1, 1}) {
		t.Errorf("the association has outlived the outage: %X", got)
	}
	r.inject("power_off", "meter")
	must[int](t)(conn.Write(lines[0]))
	if _, err := conn.Read(make([]byte, 1)); !isReset(err) {
		t.Errorf("a dark meter: %v", err)
	}
}

func TestAClientThatSpeaksNoWrapperIsReset(t *testing.T) {
	r := start(t, meters, "")
	conn := r.dialMeter("meter")
	must[int](t)(conn.Write([]byte{0x7E, 0xA0, 0x07, 0x03, 0x21, 0x93, 0x0F, 0x01, 0x7E}))
	if _, err := io.ReadAll(conn); !isReset(err) {
		t.Error(err)
	}
	r.await("it is counted", func(s *control.Status) bool { return s.Meters.Failed == 1 && s.Meters.Open == 0 })
}

func TestMetersListenOnLoopbackOnly(t *testing.T) {
	topology := parse(t, network+strings.Replace(meters, ":0", "0.0.0.0:0", 1))
	if _, err := Open(topology.Plan, Access{Token: "secret"}); !errors.Is(err, gate.ErrBeyondLoopback) {
		t.Error(err)
	}
}
