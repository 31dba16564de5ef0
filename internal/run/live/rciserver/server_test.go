package rciserver

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/topologies"
)

// start serves a small network that is paused until it ends with the test.
func start(t *testing.T, adjust func(*Server)) (*Server, string) {
	t.Helper()
	topology, err := topologies.Parse([]byte(`
segment "lv" {}
access_point "ap" { segment = "lv" }
node "meter" { segment = "lv" }`), "topo.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	listener, err := gate.Listen(":0", false)
	if err != nil {
		t.Fatal(err)
	}
	s := New(live.New(topology.Plan, topology.Fault, live.Options{Speed: 1, Paused: true, Record: io.Discard, Warn: func(string) {}}), "")
	adjust(s)
	s.Serve(listener, live.HeadEnd)
	go func() { _, _ = s.network.Run(t.Context()) }()
	t.Cleanup(func() {
		s.Close()
		if s.arriving.Load() != 0 || s.backlog.Load() != 0 {
			t.Errorf("%d bytes are still counted as arriving, and %d as queued", s.arriving.Load(), s.backlog.Load())
		}
	})
	return s, listener.Addr().String()
}

func connect(t *testing.T, address string, says ...[]byte) *net.TCPConn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	_, _ = conn.Write(bytes.Join(says, nil))
	tcp, _ := conn.(*net.TCPConn)
	return tcp
}

func encode(m rci.Message) []byte {
	var encoded bytes.Buffer
	_, _ = m.WriteTo(&encoded)
	return encoded.Bytes()
}

// next is the ID of the next reply and its reason, "ok", or "closed".
func next(t *testing.T, conn net.Conn) (uint32, string) {
	t.Helper()
	m, err := rci.ReadMessage(conn, nil)
	told := rci.Error{Reason: "ok"}
	if errors.Is(err, io.EOF) {
		return 0, "closed"
	} else if err == nil && m.Kind == rci.KindError {
		err = m.Decode(&told)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m.ID, told.Reason
}

func expect(t *testing.T, conn net.Conn, reasons ...string) {
	t.Helper()
	for _, want := range reasons {
		if _, got := next(t, conn); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

var hello = encode(rci.Message{Kind: rci.KindHello})

func TestBrokenFramingEndsTheChannelWithAReason(t *testing.T) {
	_, address := start(t, func(*Server) {})
	request := encode(rci.Message{Kind: rci.KindRequest, Payload: []byte("hi")})
	for name, c := range map[string]struct {
		says []byte
		want string
	}{
		"HTTP":          {[]byte("GET / HTTP/1.1\r\n\r\n"), "malformed"},
		"other version": {[]byte("RC\x02"), "malformed"},
		"wrong end":     {bytes.Replace(request, []byte("EOB"), []byte("eob"), 1), "malformed"},
		"cut short":     {request[:25], "malformed"},
		"4 GiB":         {append(bytes.Clone(request[:20]), 0xff, 0xff, 0xff, 0xff), "too_large"},
		"wrong hello":   {encode(rci.Message{Kind: rci.KindHello, Payload: []byte{0xdd, 0xff, 0xff, 0xff, 0xff}}), "malformed"},
	} {
		t.Run(name, func(t *testing.T) {
			conn := connect(t, address, c.says)
			_ = conn.CloseWrite()
			expect(t, conn, c.want, "closed")
		})
	}
}

func TestAWrongCommandCostsOnlyItself(t *testing.T) {
	_, address := start(t, func(*Server) {})
	conn := connect(t, address)
	for i, c := range []struct {
		rci.Message
		want string
	}{
		{rci.Message{Kind: 0x33}, "refused"},
		{rci.Message{Kind: rci.KindHello}, "refused"},
		{rci.Message{Kind: rci.KindAlarm}, "refused"},
		{rci.Message{Kind: rci.KindRequest, Priority: 9}, "refused"},
		{rci.Message{Kind: rci.KindRequest, Address: 999}, "no_route"},
		{rci.Message{Kind: rci.KindRequest, Address: 2, Payload: make([]byte, 32<<20+1)}, "too_large"},
		{rci.Message{Kind: rci.KindMulticast, Payload: []byte("junk")}, "malformed"},
		{rci.Message{Kind: rci.KindMulticast, Payload: pack(map[string]any{"to": []int{1<<32 + 2}})}, "malformed"},
		{rci.Message{Kind: rci.KindMulticast, Payload: pack(map[string]any{"data": "x"})}, "refused"},
	} {
		c.ID = uint32(i + 1)
		_, _ = c.WriteTo(conn)
		if id, got := next(t, conn); id != c.ID || got != c.want {
			t.Errorf("command %d: reply %d is %q, want %q", c.ID, id, got, c.want)
		}
	}
}

func TestTheSilentAndTheSlowAreDropped(t *testing.T) {
	_, address := start(t, func(s *Server) { s.patience = 50 * time.Millisecond })
	expect(t, connect(t, address), "too_slow", "closed")
	expect(t, connect(t, address, hello[:10]), "too_slow", "closed")
}

func TestAClientThatNeverReadsIsDropped(t *testing.T) {
	s, address := start(t, func(s *Server) { s.patience = 300 * time.Millisecond })
	conn, flood := connect(t, address), bytes.Repeat(encode(rci.Message{Kind: rci.KindAlarm}), 1000)
	var err error
	for err == nil {
		_, err = conn.Write(flood)
		if queued := s.backlog.Load(); queued > 1<<20 {
			t.Fatalf("%d bytes are queued for it", queued)
		}
	}
	if strings.Contains(err.Error(), "timeout") {
		t.Errorf("it was never dropped: %v", err)
	}
}

func TestChannelsAreLimited(t *testing.T) {
	_, address := start(t, func(s *Server) { s.crowd.Limit = 1 })
	expect(t, connect(t, address, hello), "ok")
	expect(t, connect(t, address), "busy", "closed")
}

func TestATokenIsAskedFor(t *testing.T) {
	_, address := start(t, func(s *Server) { s.token = "secret" })
	expect(t, connect(t, address, encode(rci.Message{Kind: rci.KindLogins})), "unauthorised", "closed")
	expect(t, connect(t, address, hello), "unauthorised", "closed")
	for token, admitted := range map[string]bool{"secret": true, "secre": false} {
		client, err := rci.Dial(t.Context(), address, rci.Hello{Token: token})
		if (err == nil) != admitted {
			t.Errorf("%q: %v", token, err)
		} else if admitted {
			client.Close()
		}
	}
}

// More commands than a channel takes at once, to a paused network, from a client that has closed its half.
func TestTheEndOfTheRunAnswersEveryCommand(t *testing.T) {
	s, address := start(t, func(*Server) {})
	const commands = maxPipelined + 200
	var all [][]byte
	for id := range uint32(commands) {
		all = append(all, encode(rci.Message{Kind: rci.KindRequest, ID: id, Address: 2}))
	}
	conn := connect(t, address, all...)
	_ = conn.CloseWrite()
	for open := 0; open != maxPipelined; time.Sleep(time.Millisecond) {
		_ = s.network.Look(func(view live.View) { open = view.OpenCommands() })
	}
	s.network.Stop()
	seen := map[uint32]bool{}
	for range commands {
		id, reason := next(t, conn)
		if reason != "stopped" || seen[id] {
			t.Fatalf("reply %d is %q, after %d others", id, reason, len(seen))
		}
		seen[id] = true
	}
	expect(t, conn, "closed")
}

func TestACallerCanGiveUp(t *testing.T) {
	_, address := start(t, func(*Server) {})
	client, err := rci.Dial(t.Context(), address, rci.Hello{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := client.Request(ctx, 2, nil, rci.Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("while paused: %v", err)
	}
	if _, err := client.Status(t.Context(), 999); err == nil || !strings.HasPrefix(err.Error(), "no_route") {
		t.Errorf("afterwards: %v", err)
	}
	client.Close()
	if _, err := client.Logins(t.Context()); !errors.Is(err, net.ErrClosed) {
		t.Errorf("once closed: %v", err)
	}
}
