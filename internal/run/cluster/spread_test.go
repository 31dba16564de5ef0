//go:build !race

package cluster

import (
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/internal/run/engine"
)

// slowLink relays connections to an address, at 200 kB/s each way.
func slowLink(listener net.Listener, to string) {
	const bytesPerTick, tick = 2000, 10 * time.Millisecond
	pour := func(to, from net.Conn) {
		defer to.Close()
		for buffer := make([]byte, bytesPerTick); ; {
			n, err := from.Read(buffer)
			time.Sleep(tick * time.Duration(n) / bytesPerTick)
			if _, failed := to.Write(buffer[:n]); err != nil || failed != nil {
				return
			}
		}
	}
	for {
		near, err := listener.Accept()
		if err != nil {
			return
		}
		if far, err := net.Dial("tcp", to); err == nil {
			go pour(near, far)
			go pour(far, near)
		}
	}
}

func TestASlowLinkIsNoLostWorker(t *testing.T) {
	if testing.Short() {
		t.Skip("sends for longer than a worker may be silent")
	}
	relay, free := must(net.Listen("tcp", "127.0.0.1:0")), must(net.Listen("tcp", "127.0.0.1:0"))
	defer relay.Close()
	free.Close()
	go slowLink(relay, free.Addr().String())
	credentials, log := Credentials{Version: "v1"}, hclog.New(&hclog.LoggerOptions{Output: io.Discard})
	w := must(StartWorker(t.Context(), WorkerConfig{Credentials: credentials, Listen: free.Addr().String(), Advertise: relay.Addr().String(), Log: log}))
	defer w.Close()
	pool := must(Connect(t.Context(), PoolConfig{Credentials: credentials, Address: w.Address(), Log: log}))
	defer pool.Close()
	p := districts("1")
	p.Name = strings.Repeat("a large plan ", 140_000)
	if r, err := pool.Run(t.Context(), p, RunOptions{}); err != nil || !r.Passed() || r.Engine.Placement[0].Lost {
		t.Errorf("%v, placed as %+v", err, r.Engine.Placement)
	}
}

func TestOnlyAHugeIslandIsSplitUnasked(t *testing.T) {
	for _, c := range []struct {
		devices, workers int
		split            *bool
		parts            int
	}{
		{hugeIslandDevices, 3, nil, 1},
		{hugeIslandDevices + 1, 3, nil, 2},
		{9 * hugeIslandDevices, 3, nil, 3},
		{9 * hugeIslandDevices, 3, new(false), 1},
		{10, 3, new(true), 3},
		{10, 1, new(true), 1},
	} {
		layout := engine.NewLayout(districts("1"))
		layout.Plan.Split, layout.Islands[0].Devices = c.split, c.devices
		if lots := cut(layout, c.workers, c.workers); len(lots) != 1 || lots[0].parts != c.parts {
			t.Errorf("%+v: %d lots, the first in %d parts", c, len(lots), lots[0].parts)
		}
	}
}
