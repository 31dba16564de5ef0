package control

import (
	"net"
	"net/http"
	"slices"
	"sync"
)

// connections keeps their number within a limit. The one that has been silent
// for longest makes room, so that clients that say nothing cannot shut others out.
type connections struct {
	mutex  sync.Mutex
	busy   map[net.Conn]bool
	silent []net.Conn // oldest first
}

// changed is for http.Server.ConnState.
func (c *connections) changed(conn net.Conn, state http.ConnState) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.busy, conn)
	c.silent = slices.DeleteFunc(c.silent, func(other net.Conn) bool { return other == conn })
	switch state {
	case http.StateNew, http.StateIdle:
		c.silent = append(c.silent, conn)
	case http.StateActive:
		c.busy[conn] = true
	}
	if len(c.busy)+len(c.silent) > maxConnections && len(c.silent) > 0 {
		c.silent[0].Close()
		c.silent = c.silent[1:]
	}
}
