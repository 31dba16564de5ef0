package line

import (
	"encoding/binary"
	"slices"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
)

// transmission is one frame of the physical layer: a segment, an ACK or a NACK.
type transmission struct {
	sender     *modem
	frame      []byte
	start, end kernel.Time
	holdsUntil kernel.Time // those who sense it keep quiet
	job        *job        // that it carries or answers
	scheme     phy.Scheme  // of a segment
	answers    *modem      // nil for a segment
	follows    bool        // it goes without contention
	announces  bool        // an answer that says that a segment follows
	ended      bool
	collided   bool
}

func (b *bus) sendSegment(m *modem) {
	j, band := m.job, b.settings.Band
	frame, symbols := j.Cut(band, j.scheme)
	t := &transmission{sender: m, frame: frame, job: j, scheme: j.scheme, follows: j.phase == following}
	j.phase, j.due, j.checksum = sending, kernel.Never, binary.LittleEndian.Uint16(frame[len(frame)-2:])
	b.transmit(t, band.AirTime(symbols))

	if h := &j.Header; b.settings.SurveySpan > 0 && (h.Broadcast() || h.Type == mac.Data && !h.Secured) {
		b.forming = slices.DeleteFunc(b.forming, func(t *transmission) bool { return t.end+b.settings.SurveySpan <= b.now })
		b.forming = append(b.forming, t)
	}
	if j.First() && b.segment.Capture != nil {
		b.segment.Capture(b.now, m.station, 1, b.Sniff(j.Frame))
	}
}

func (b *bus) transmit(t *transmission, airTime kernel.Time) {
	t.start, t.end, t.holdsUntil = b.now, b.now+airTime, b.now+airTime
	if t.answers == nil && t.job.Header.WantsAck {
		t.holdsUntil += b.timing.Space + b.timing.Ack
	}
	t.sender.sendingUntil = t.end
	forgotten := b.now - b.timing.AckWait() - mac.ContentionSlots*b.timing.Slot
	b.recent = append(slices.DeleteFunc(b.recent, func(old *transmission) bool { return old.ended && old.end < forgotten }), t)

	// This is Segment.Record without the capture, which gets whole frames and not segments.
	b.segment.Shard.Digest(uint64(t.sender.station), t.frame)
	b.segment.Use.Frames++
	b.segment.Use.Busy += airTime
	b.count(t)

	for _, m := range b.holding {
		if m.job != nil && m.job.phase == contending {
			b.giveWay(m, t)
		}
	}
}

func (b *bus) end(t *transmission) {
	t.ended, b.rivals = true, b.rivals[:0]
	for _, other := range b.recent {
		if other != t && other.start < t.end && other.end > t.start {
			b.rivals = append(b.rivals, other)
		}
	}
	if t.answers != nil {
		b.hearAnswer(t)
	} else {
		b.endSegment(t)
	}
	if t.collided {
		b.segment.Use.Collisions++
	}
}

func (b *bus) endSegment(t *transmission) {
	m, j := t.sender, t.job
	if !b.powered(m) {
		m.job = nil
		return
	}
	psdu := t.frame[b.settings.Band.HeaderBytes():]
	var sent mac.Segment
	sent.Read(psdu)
	if sent.Broadcast() {
		for station := range b.segment.Channel.Reach(m.station) {
			if to := &b.modems[station]; sent.Type == mac.Beacon && to.filter.Beacons || sent.Type != mac.Beacon && to.filter.Member {
				b.hearSegment(to, t, psdu, &sent)
			}
		}
	} else {
		for _, to := range b.byAddress[sent.To] {
			b.hearSegment(to, t, psdu, &sent)
		}
	}
	switch {
	case m.job != j:
	case sent.WantsAck:
		j.phase, j.due = awaiting, b.now+b.timing.Space+b.timing.Ack
	default:
		b.proceed(m)
	}
}

// hearSegment is given the segment as it was sent, to spare each receiver the same reading.
func (b *bus) hearSegment(m *modem, t *transmission, psdu []byte, sent *mac.Segment) {
	if m == t.sender || !b.powered(m) {
		return
	}
	random := b.cell.Rand()
	fate, snr := b.receive(m, t, b.rivals, random)
	if fate == missed {
		return
	}
	s := sent
	switch disturbed := b.segment.Channel.DisturbAt(m.station, psdu, random); {
	case disturbed == nil:
		return
	case &disturbed[0] != &psdu[0]:
		if s = new(mac.Segment); !s.Read(disturbed) || s.To != sent.To {
			return
		}
	}
	if fate == damaged || !s.Intact {
		b.answer(m, t, phy.Header{Delimiter: phy.NACK, Echo: s.Checksum, More: true})
		return
	}
	frame, fits := m.joiner.Add(s)
	if fits {
		b.answer(m, t, phy.Header{Delimiter: phy.ACK, Echo: s.Checksum, More: !s.Last})
	}
	if frame == nil {
		return
	}
	var advice phy.Scheme
	if s.WantsToneMap {
		advice = b.advise(m, t)
	}
	lqi := phy.Quality(snr)
	if s.WantsAck {
		b.observer.Sample("lqi", float64(lqi))
	}
	b.notify(m.station, pack(frame, opIndication, uint32(lqi), schemeWord(t.scheme), schemeWord(advice), flag(s.HighPriority),
		uint32(t.job.purpose), b.segment.Stations[t.sender.station].Serial))
}

func (b *bus) answer(m *modem, t *transmission, h phy.Header) {
	if !t.job.Header.WantsAck {
		return
	}
	a := &transmission{
		sender: m, frame: b.settings.Band.AppendHeader(nil, h), start: b.now + b.timing.Space,
		job: t.job, answers: t.sender, follows: true, announces: h.More,
	}
	b.answers = append(b.answers, a)
	if m.job != nil && m.job.phase == contending && m.quietAt < a.start+b.timing.Ack {
		m.quietAt = a.start + b.timing.Ack // it has read a frame that was too weak for its carrier sense
		b.schedule(m)
	}
}

func (b *bus) hearAnswer(t *transmission) {
	m, random := t.answers, b.cell.Rand()
	if m.job != t.job || m.job.phase != awaiting {
		return
	}
	if fate, _ := b.receive(m, t, b.rivals, random); fate != whole {
		return
	}
	switch h, ok := b.settings.Band.ReadHeader(b.segment.Channel.DisturbAt(m.station, t.frame, random)); {
	case !ok || h.Echo != m.job.checksum:
	case h.Delimiter == phy.ACK:
		b.proceed(m)
	case h.Delimiter == phy.NACK && b.retry(m):
		// The segment is cut anew from the same byte, so it can fall back too.
		m.job.scheme = mac.FallBack(b.settings.Band, m.job.wanted, m.job.retriesLeft)
		b.follow(m.job)
	}
}
