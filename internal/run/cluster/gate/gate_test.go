package gate

import (
	"bytes"
	"crypto/tls"
	"io"
	"net"
	"strings"
	"testing"
)

func newGate(t *testing.T, token string) *Gate {
	t.Helper()
	g, err := New(token, "v1")
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// admitOne serves one connection on loopback, and returns the address and what Admit said.
func admitOne(t *testing.T, g *Gate, seen io.Writer) (string, <-chan error) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	verdict := make(chan error, 1)
	go func() {
		raw, err := listener.Accept()
		if err == nil {
			defer raw.Close()
			_, _, err = g.Admit(tapped{raw, seen}, "the worker")
		}
		verdict <- err
	}()
	return listener.Addr().String(), verdict
}

type tapped struct {
	net.Conn
	seen io.Writer
}

func (c tapped) Read(p []byte) (int, error) { return io.TeeReader(c.Conn, c.seen).Read(p) }

func TestTheSameTokenIsAdmittedAndNothingTravelsInTheClear(t *testing.T) {
	var wire bytes.Buffer
	address, verdict := admitOne(t, newGate(t, "sesame"), &wire)
	conn, member, err := newGate(t, "sesame").Dial(t.Context(), address, Actors, "the caller")
	if err != nil || <-verdict != nil || member != "the worker" {
		t.Fatalf("%q, %v", member, err)
	}
	conn.Close()
	if text := wire.String(); text == "" || strings.Contains(text, "sesame") || strings.Contains(text, "the caller") {
		t.Errorf("on the wire: %q", text)
	}
}

func TestADiallerThatSkipsItsOwnCheckIsStillRefused(t *testing.T) {
	worker, stranger := newGate(t, "sesame"), newGate(t, "barley").tls
	for name, certificates := range map[string][]tls.Certificate{
		"no key":      nil,
		"another key": stranger.Certificates,
		"the right certificate without its key": {{
			Certificate: worker.tls.Certificates[0].Certificate, PrivateKey: stranger.Certificates[0].PrivateKey,
		}},
	} {
		address, verdict := admitOne(t, worker, io.Discard)
		if conn, err := tls.Dial("tcp", address, &tls.Config{InsecureSkipVerify: true, Certificates: certificates}); err == nil {
			_ = writeHello(conn, Hello{Version: "v1", Purpose: Actors})
			defer conn.Close()
		}
		if <-verdict == nil {
			t.Errorf("admitted with %s", name)
		}
	}
}

func TestOnlyLoopbackNeedsNoToken(t *testing.T) {
	open, closed := newGate(t, ""), newGate(t, "sesame")
	for address, loopback := range map[string]bool{"127.0.0.1:1": true, "[::1]:0": true, "0.0.0.0:1": false, ":1": false, "[::]:1": false, "192.0.2.1:1": false} {
		if _, err := open.Resolve(t.Context(), address); IsRefusal(err) == loopback {
			t.Errorf("%s without a token: %v", address, err)
		}
		if _, err := closed.Resolve(t.Context(), address); err != nil {
			t.Errorf("%s with a token: %v", address, err)
		}
	}
	for _, address := range []string{"", "7400", "127.0.0.1", "127.0.0.1:65536", "http://127.0.0.1:1"} {
		if _, err := closed.Resolve(t.Context(), address); !IsRefusal(err) {
			t.Errorf("%q: %v", address, err)
		}
	}
}

func FuzzHello(f *testing.F) {
	f.Add([]byte("\x00\x10{\"version\":\"v1\"}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		hello, err := readHello(bytes.NewReader(data))
		var again bytes.Buffer
		if err != nil || writeHello(&again, hello) != nil {
			return
		}
		if back, err := readHello(&again); err != nil || back != hello {
			t.Errorf("%+v came back as %+v, %v", hello, back, err)
		}
	})
}
