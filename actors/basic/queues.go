package basic

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
)

// A channel has two queues of queueFragments: one for critical and emergency
// fragments and one for the rest. The link contract promises each of the four
// priorities room of its own, so each has half a queue.
const (
	queueFragments  = 4
	roomPerPriority = queueFragments / 2
)

// queues holds fragments in the order of sending: by priority, then first come.
type queues []*link.Send

func (q *queues) add(send *link.Send) { *q = slices.Insert(*q, q.ahead(send.Priority), send) }

// ahead counts the fragments that a new one of that priority would wait for.
func (q *queues) ahead(priority link.Priority) int {
	return q.count(func(s *link.Send) bool { return s.Priority <= priority })
}

func (q *queues) full(priority link.Priority) bool {
	return q.count(func(s *link.Send) bool { return s.Priority == priority }) >= roomPerPriority
}

// urgent reports whether the first of the two queues holds anything.
func (q *queues) urgent() bool { return q.ahead(link.Emergency) > 0 }

func (q *queues) count(match func(*link.Send) bool) (n int) {
	for _, send := range *q {
		if match(send) {
			n++
		}
	}
	return n
}

// take removes the first fragment for peer, or returns nil.
func (q *queues) take(peer uint32) *link.Send {
	i := slices.IndexFunc(*q, func(s *link.Send) bool { return s.Peer == peer })
	if i < 0 {
		return nil
	}
	send := (*q)[i]
	*q = slices.Delete(*q, i, i+1)
	return send
}

func (q *queues) backlog(peer uint32) backlog {
	forPeer := func(s *link.Send) bool { return s.Peer == peer }
	if first := slices.IndexFunc(*q, forPeer); first >= 0 {
		return newBacklog(q.count(forPeer), (*q)[first].Priority)
	}
	return 0
}

// abandon gives up every fragment for peer.
func (q *queues) abandon(peer uint32, port *link.Port) {
	for send := q.take(peer); send != nil; send = q.take(peer) {
		port.Done(send, false)
	}
}

func (c *Config) capacity(channels int) link.Capacity {
	room := roomPerPriority * max(channels, 1)
	return link.Capacity{PayloadBytes: c.FrameBytes - overheadBytes, Room: room, PeerRoom: room}
}
