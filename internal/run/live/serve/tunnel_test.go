package serve

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/run/live/control"
)

// tunnelTo starts a network with a tunnel across the bridge to a server.
func tunnelTo(t *testing.T, serve func(*net.TCPConn)) (r *rig, server net.Listener) {
	t.Helper()
	listener := must[*net.TCPListener](t)(net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	return start(t, fmt.Sprintf("tunnel \"t\" {\nlisten = \":0\"\nnode = \"plain\"\nconnect = %q\n}", listener.Addr()), ""), listener
}

func (r *rig) enterTunnel() *net.TCPConn {
	r.t.Helper()
	conn, _ := must[net.Conn](r.t)(net.Dial("tcp", r.Tunnels.Status()[0].Listen)).(*net.TCPConn)
	r.t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(2 * time.Minute))
	return conn
}

func echo(conn *net.TCPConn) { _, _ = io.Copy(conn, conn) }

func roundTrip(conn *net.TCPConn, data []byte) error {
	go func() { _, _ = conn.Write(data) }()
	back := make([]byte, len(data))
	if _, err := io.ReadFull(conn, back); err != nil {
		return err
	} else if !bytes.Equal(back, data) {
		return errors.New("other bytes came back")
	}
	return nil
}

func isReset(err error) bool {
	return err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, os.ErrDeadlineExceeded)
}

func TestConnectionsKeepTheirBytesInOrder(t *testing.T) {
	r, _ := tunnelTo(t, echo)
	before, done := r.status().Segments["lv"].Frames, make(chan error)
	const connections, size = 3, 30_000
	for i := range byte(connections) {
		conn, data := r.enterTunnel(), make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{i}).Read(data)
		go func() { done <- roundTrip(conn, data) }()
	}
	for range connections {
		if err := <-done; err != nil {
			t.Error(err)
		}
	}
	if frames := r.status().Segments["lv"].Frames - before; frames < 2*connections*size/128 {
		t.Errorf("%d frames of 128 bytes cannot have carried that", frames)
	}
}

func TestTheServerMaySpeakFirstAndEachSideCloseItsHalf(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	r, _ := tunnelTo(t, func(conn *net.TCPConn) {
		fmt.Fprint(conn, "hello;")
		heard, _ := io.ReadAll(conn)
		fmt.Fprintf(conn, "got %s", heard)
	})
	conn := r.enterTunnel()
	greeting := make([]byte, 6)
	must[int](t)(io.ReadFull(conn, greeting))
	fmt.Fprint(conn, "all")
	_ = conn.CloseWrite()
	if rest, err := io.ReadAll(conn); err != nil || string(greeting)+string(rest) != "hello;got all" {
		t.Errorf("%q, %q (%v)", greeting, rest, err)
	}
	r.await("it has closed", func(s *control.Status) bool { return s.Tunnels[0].Open == 0 })
	if status := r.Tunnels.Status()[0]; status.Failed != 0 || status.DownBytes != 3 || status.UpBytes != 13 {
		t.Errorf("%+v", status)
	}
}

func TestAnOutageResetsConnectionsAndNewOnesWork(t *testing.T) {
	r, server := tunnelTo(t, echo)
	conn := r.enterTunnel()
	if err := roundTrip(conn, []byte("before")); err != nil {
		t.Fatal(err)
	}
	r.inject("power_off", "bridge")
	if err := roundTrip(conn, []byte("during")); !isReset(err) {
		t.Errorf("during the outage: %v", err)
	}
	r.post("clear", control.Clearing{Name: "bridge"})
	r.pass("5m")
	if err := roundTrip(r.enterTunnel(), []byte("after")); err != nil {
		t.Errorf("afterwards: %v", err)
	}
	server.Close()
	if err := roundTrip(r.enterTunnel(), []byte("nobody")); !isReset(err) {
		t.Errorf("without a server: %v", err)
	}
	r.await("it says why", func(s *control.Status) bool { return strings.HasPrefix(s.Tunnels[0].LastError, "no server answers") })
}

func TestAReaderThatStallsHoldsTheWriterBack(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for buffers to fill")
	}
	proceed, received := make(chan struct{}), make(chan []byte)
	r, _ := tunnelTo(t, func(conn *net.TCPConn) {
		_ = conn.SetReadBuffer(4096)
		<-proceed
		_ = conn.SetReadBuffer(1 << 20)
		data, _ := io.ReadAll(conn)
		received <- data
	})
	r.post("speed", control.Speed{Speed: 5000})
	conn, data := r.enterTunnel(), make([]byte, 400_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	go func() {
		_, _ = conn.Write(data)
		_ = conn.CloseWrite()
	}()
	// Chunks time out and are repeated once the far socket is full.
	r.await("it has stalled", func(s *control.Status) bool {
		carried := s.Tunnels[0].DownBytes
		r.pass("20m")
		return carried > 50_000 && r.status().Tunnels[0].DownBytes == carried && s.Commands.Failed > 0
	})
	if s := r.status(); s.Tunnels[0].DownBytes == int64(len(data)) || s.Commands.Open > 1 {
		t.Errorf("%d bytes were carried, and %d chunks are on their way", s.Tunnels[0].DownBytes, s.Commands.Open)
	}
	close(proceed)
	if got := <-received; !bytes.Equal(got, data) {
		t.Errorf("%d bytes arrived, or the wrong ones", len(got))
	}
}
