package serve

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/run/live/control"
)

func TestAFullTunnelSaysSoAndClosedClientsMakeRoom(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	const limit = 64
	// This server never closes, so a connection outlives its client.
	r, _ := tunnelTo(t, func(conn *net.TCPConn) {
		echo(conn)
		<-t.Context().Done()
	})
	r.post("pause", struct{}{})
	var clients []*net.TCPConn
	for range limit {
		clients = append(clients, r.enterTunnel())
	}
	r.await("it is full", func(s *control.Status) bool { return s.Commands.Open == limit })
	if extra, err := net.Dial("tcp", r.Tunnels.Status()[0].Listen); err == nil {
		defer extra.Close()
		if _, err := io.ReadAll(extra); !isReset(err) {
			t.Errorf("one too many: %v", err)
		}
	}
	r.await("it says why", func(s *control.Status) bool {
		return s.Tunnels[0].Failed == 1 && strings.Contains(s.Tunnels[0].LastError, "64 connections are open")
	})
	for _, client := range clients[1:] {
		client.Close()
	}
	r.post("resume", struct{}{})
	r.await("a new client is served", func(*control.Status) bool {
		conn, err := net.Dial("tcp", r.Tunnels.Status()[0].Listen)
		if err != nil {
			return false
		}
		defer conn.Close()
		return roundTrip(conn.(*net.TCPConn), []byte("new")) == nil
	})
	if err := roundTrip(clients[0], []byte("old")); err != nil {
		t.Errorf("the client that stayed: %v", err)
	}
}

func TestSilentConnectionsDoNotShutOthersOut(t *testing.T) {
	r := start(t, "", "")
	r.post("pause", struct{}{})
	var first net.Conn
	for i := range 300 {
		conn := must[net.Conn](t)(net.Dial("tcp", r.Control))
		defer conn.Close()
		if i == 0 {
			first = conn
		}
	}
	// The server's own patience with them is 10 s.
	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Second)
	defer cancel()
	if err := r.api.Call(ctx, "status", nil, new(control.Status)); err != nil {
		t.Fatal(err)
	}
	_ = first.SetDeadline(time.Now().Add(time.Second))
	if _, err := io.ReadAll(first); err != nil {
		t.Errorf("the oldest has kept its place: %v", err)
	}
}

func TestUnknownCallsAreRefusedInJSON(t *testing.T) {
	r := start(t, "", "")
	for call, want := range map[string]int{
		"GET /api/v1/stauts": 404, "GET /nothing": 404, "GET /api/v1/down": 405, "POST /api/v1/status": 405, "DELETE /metrics": 405, "POST /": 405, "POST /api/v1/ping": 405,
	} {
		var refusal control.Refusal
		if got, text := r.raw(call, ""); got != want || json.Unmarshal([]byte(text), &refusal) != nil || refusal.Text == "" {
			t.Errorf("%s: %d %s", call, got, text)
		}
	}
}

func TestQuantilesOfNothingAreNotANumber(t *testing.T) {
	r := start(t, `traffic "request" "late" { start = "999d" }`, "")
	if _, text := r.raw("GET /metrics", ""); !strings.Contains(text, `rempli_traffic_latency_seconds{traffic="late",quantile="0.99"} NaN`) {
		t.Error(text)
	}
}
