package bus

import (
	"slices"

	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// weaknesses is how many readings of the signal level there are.
const weaknesses = 16

// audience is the stations of the home shard that have received one frame whole.
// They share its bytes, and so their decoding too, and are told in one event.
type audience []listener

type listener struct {
	station  int32
	weakness uint8
}

// pass hands a station the bytes that its modem made of a frame.
func (l *line) pass(station int, t *transmission, data []byte, weakness uint8) {
	if l.stations[station] != nil && &data[0] == &t.data[0] {
		l.audience = append(l.audience, listener{int32(station), weakness})
		return
	}
	l.notify(station, append(pack(opHeard, len(data), int64(t.end+l.physics.Propagation), int64(weakness)), data...))
}

// tellAudience follows the last pass of a frame.
func (l *line) tellAudience(t *transmission) {
	if len(l.audience) == 0 {
		return
	}
	heard, listeners, stations := Heard{End: t.end + l.physics.Propagation, Data: t.data}, slices.Clone(l.audience), l.stations
	l.audience = l.audience[:0]
	l.segment.Shard.At(l.noticeAt(), func() {
		heard.decode()
		var readings [weaknesses]*Heard
		for _, to := range listeners {
			if readings[to.weakness] == nil {
				reading := heard
				reading.Weakness, readings[to.weakness] = to.weakness, &reading
			}
			stations[to.station].Send(readings[to.weakness])
		}
	})
}

func (h *Heard) decode() {
	if f := new(frame.Frame); f.Decode(h.Data) {
		h.frame = f
	}
}

// Frame is what the bytes say, or nil if they are no sound frame. It must not be changed.
func (h *Heard) Frame() *frame.Frame { return h.frame }
