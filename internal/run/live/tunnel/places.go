package tunnel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/remplictl/rempli/internal/run/live/world"
)

// admit gives a connection a place: a free one, or that of the oldest whose client has closed.
func (t *Tunnel) admit(c *connection) bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if len(t.connections) >= maxConnections {
		var oldest *connection
		for _, other := range t.connections {
			if other.clientClosed.Load() && (oldest == nil || other.number < oldest.number) {
				oldest = other
			}
		}
		if oldest == nil {
			return false
		}
		oldest.abort(errDisplaced)
		delete(t.connections, oldest.number)
	}
	t.lastNumber++
	c.number, t.connections[t.lastNumber] = t.lastNumber, c
	return true
}

func (t *Tunnel) refuse(client net.Conn) {
	reset(client)
	t.fail(errFull)
}

func (t *Tunnel) forget(c *connection) {
	t.mutex.Lock()
	delete(t.connections, c.number)
	t.mutex.Unlock()
	if cause := context.Cause(c.ctx); !errors.Is(cause, io.EOF) && !errors.Is(cause, world.Stopped) {
		t.fail(cause)
	}
}

// fail counts a reset, and warns unless the last one had the same cause.
func (t *Tunnel) fail(cause error) {
	t.failed.Add(1)
	t.mutex.Lock()
	news := t.lastError != cause.Error()
	t.lastError = cause.Error()
	t.mutex.Unlock()
	if news {
		t.network.Warn(fmt.Sprintf("tunnel %q reset a connection: %s.", t.Name, cause))
	}
}
