package sfn

import (
	"math"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// peer is what a master knows of one slave.
type peer struct {
	serial    uint32
	loggedIn  bool
	lease     uint8 // the exponent last granted
	busy      int   // exchanges under way
	rule      levelRule
	sequences []uint8 // by channel
	quality   quality
	reported  link.Peer // to the port

	// care is the next keep-alive or check, or while logged out the next login request.
	care        appointment
	heardAt     kernel.Time
	misses      int // failed attempts since then, counted when an exchange is given up
	suspectedAt kernel.Time
	probes      int // exchanges given up since then

	backlog int // frames that the slave last said it holds
	waiting link.Priority
	fetches [link.Priorities]uint8 // in the dispatcher's queues
	sends   [link.Priorities]int   // likewise

	ask     appointment // the next poll for an expected frame
	askDue  bool
	awaited bool  // if not, the port need not be asked
	asked   uint8 // polls in a row that brought nothing

	polledAt []kernel.Time // by periodic cycle
}

func newPeer(serial uint32, channels int) *peer {
	p := &peer{serial: serial, sequences: make([]uint8, channels)}
	p.care.peer, p.ask.peer = p, p
	return p
}

// suspect reports whether an exchange has been given up since the slave was last heard.
func (p *peer) suspect() bool { return p.misses > 0 }

// sendsFrom counts the frames queued for the slave at that priority or a higher one.
func (p *peer) sendsFrom(priority link.Priority) (n int) {
	for _, sends := range p.sends[:priority+1] {
		n += sends
	}
	return n
}

// worthFetching reports whether a poll at that priority may bring a frame that
// the exchanges under way and queued will not. A frame that is expected may be
// the answer to one of those.
func (p *peer) worthFetching(priority link.Priority) bool {
	coming := p.busy + p.sendsFrom(priority)
	return p.loggedIn && !p.suspect() && (p.backlog > coming && p.waiting <= priority || p.askDue && coming == 0)
}

// quality is running means of a link, steady enough to choose routes by.
type quality struct {
	hops      int
	meanHops  float64
	slots     float64 // for an exchange
	errorRate float64
}

func hops(needed levels) int { return 1 + max(needed[down], needed[up]) }

func newQuality(needed levels) quality {
	return quality{hops: hops(needed), meanHops: float64(hops(needed)), slots: float64(needed.slots())}
}

// toward moves a running mean. Division keeps fused multiply-add from making machines differ.
func toward(mean *float64, value, memory float64) { *mean += float64((value - *mean) / memory) }

func (q *quality) failed() { toward(&q.errorRate, 1, 32) }

func (q *quality) answered(o *outcome) {
	if toward(&q.errorRate, 0, 32); q.errorRate < 1e-9 {
		q.errorRate = 0
	}
	toward(&q.slots, float64(o.last.slots()), 16)
	toward(&q.meanHops, float64(hops(o.needed)), 8)
	if math.Abs(q.meanHops-float64(q.hops)) > 0.75 {
		q.hops = int(math.Round(q.meanHops))
	}
}

func (p *peer) report(c *Config, h *header) link.Peer {
	return link.Peer{
		Serial: p.serial, Status: h.status, RelayOnly: h.relayOnly, Hops: p.quality.hops,
		Transit: kernel.Time(p.quality.slots * float64(c.period())), ErrorRate: p.quality.errorRate,
	}
}
