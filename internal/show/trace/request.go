package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// liveApplication begins the name of a request that no traffic block made.
const liveApplication = "application-"

func (h *Header) trafficOf(label link.Label) *Traffic {
	if label.Application == 0 || uint64(label.Application) > uint64(len(h.Traffic)) {
		return nil
	}
	return &h.Traffic[label.Application-1]
}

// requestName is such as reads/17, or empty for the layers' own messages.
func (h *Header) requestName(label link.Label) string {
	if t := h.trafficOf(label); t != nil {
		return t.Name + "/" + strconv.FormatUint(label.Tag, 10)
	} else if label.Application != 0 {
		return fmt.Sprintf("%s%d/%d", liveApplication, label.Application, label.Tag)
	}
	return ""
}

// ParseRequest takes TRAFFIC/NUMBER, or TRAFFIC/DEVICE for the first request about a device.
func (h *Header) ParseRequest(name string) (link.Label, error) {
	var names []string
	for i, t := range h.Traffic {
		names = append(names, t.Name)
		rest, ours := strings.CutPrefix(name, t.Name+"/")
		if !ours {
			continue
		}
		label := link.Label{Application: uint32(i + 1)}
		if tag, err := strconv.ParseUint(rest, 10, 64); err == nil {
			label.Tag = tag
			return label, nil
		}
		subject := slices.IndexFunc(t.Subjects, func(d int) bool { return h.Devices[d].Name == rest })
		if subject < 0 {
			bearers := slices.DeleteFunc(slices.Clone(h.Aliases), func(a Alias) bool { return a.Name != rest || !slices.Contains(t.Subjects, a.Owner) })
			if len(bearers) > 1 {
				return label, fmt.Errorf("%d devices are called %q. Write the name of one, such as %q", len(bearers), rest, h.ownerName(bearers[0].Owner))
			} else if len(bearers) == 1 {
				subject = slices.Index(t.Subjects, bearers[0].Owner)
			}
		}
		if subject >= 0 {
			if t.Kind != string(plan.Multicast) {
				label.Tag = uint64(subject)
			}
			return label, nil
		}
	}
	var label link.Label
	if _, err := fmt.Sscanf(name, liveApplication+"%d/%d", &label.Application, &label.Tag); err == nil && h.requestName(label) == name {
		return label, nil
	}
	return label, fmt.Errorf("no request is called %q. Write TRAFFIC/NUMBER or TRAFFIC/DEVICE, where TRAFFIC is one of %q; --requests lists them",
		name, names[:min(len(names), 10)])
}

// number is a field that is a whole number, or else 0.
func (r *Record) number(name string) uint64 {
	switch value := r.field(name).(type) {
	case uint64:
		return value
	case int64:
		return uint64(value)
	}
	return 0
}

func (r *Record) field(name string) any {
	for _, field := range r.Fields {
		if field.Name == name {
			return field.Value
		}
	}
	return nil
}

const (
	maxCrossings = 1024
	// linger is how long a payload is looked for after its link has let go of it.
	linger = time.Minute
	// A payload shorter than this, such as an acknowledgement, may be on its way to several stations.
	distinctBytes = 12
	// Only so much of a payload is compared, since messages keep only the start of a frame.
	comparedBytes = 64
)

// crossing is a payload on its way over one link. A label does not travel, so
// the frames and messages on that way are known by their bytes.
type crossing struct {
	sender, segment int
	id              uint64
	peer, slave     uint32 // serial numbers
	data            []byte
	sent, received  bool
	until           time.Duration  // once it has been sent
	protocol        *link.Protocol // of the segment; nil if this program lacks it
	// ends is what the request's earlier frames have shown of the link layer's own addresses, by slave.
	ends map[uint32]uint64
}

// Follow keeps the records of one request, and labels those that it has joined to it.
func (h *Header) Follow(records iter.Seq[*Record], label link.Label, parts plan.Parts) iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		var crossings []*crossing
		ends := map[uint32]uint64{}
		for r := range records {
			crossings = slices.DeleteFunc(crossings, func(c *crossing) bool { return c.sent && r.At > c.until })
			switch {
			case r.Label == label:
				if c := h.crossingOf(r); c != nil {
					if c.ends = ends; c.segment != plan.None {
						c.protocol = parts.Protocol(h.Segments[c.segment].Protocol)
					}
					crossings = append(crossings[max(len(crossings)-maxCrossings, 0):], c)
				}
			case r.Label.Application != 0 || !slices.ContainsFunc(crossings, func(c *crossing) bool { return h.joins(c, r) }):
				continue
			}
			if r.Label = label; !yield(r) {
				return
			}
		}
	}
}

// crossingOf returns nil unless the record hands a payload to a link actor.
func (h *Header) crossingOf(r *Record) *crossing {
	if r.Type != "Send" || r.To[0] >= len(h.Devices) || len(r.Data) == 0 {
		return nil
	}
	d := &h.Devices[r.To[0]]
	c := &crossing{sender: r.To[0], id: r.number("id"), peer: uint32(r.number("peer")), data: slices.Clone(r.Data[:min(len(r.Data), comparedBytes)])}
	if c.segment, c.slave = d.Upstream, d.Serial; r.ToActor == "master" {
		c.segment, c.slave = d.Downstream, c.peer
	}
	return c
}

func (h *Header) joins(c *crossing, r *Record) bool {
	switch {
	case r.Frame:
		return r.Shard == c.segment && c.carriedBy(r.Data)
	case r.Type == "Sent":
		if r.From != c.sender || r.number("id") != c.id {
			return false
		}
		c.sent = true
	case r.Type == "Received":
		if !bytes.HasPrefix(r.Data, c.data) || r.number("peer") != uint64(h.Devices[c.sender].Serial) || !h.addressed(c, r.To[0]) {
			return false
		}
		c.received = c.peer != link.Broadcast
	default:
		return h.joinsReception(c, r)
	}
	if c.until = r.At; !c.received {
		c.until += linger
	}
	return true
}

// joinsReception leaves out the stations that only overhear or repeat a frame.
func (h *Header) joinsReception(c *crossing, r *Record) bool {
	// Some link layers show a station the payload, and others the whole frame.
	if r.ToActor != "master" && r.ToActor != "slave" || !bytes.HasPrefix(r.Data, c.data) && !c.carriedBy(r.Data) {
		return false
	}
	addressed := func(owner int) bool { return h.addressed(c, owner) && h.segmentOf(owner, r.ToActor) == c.segment }
	if !slices.ContainsFunc(r.To, addressed) || r.number("slave") != 0 && c.peer != link.Broadcast && r.number("slave") != uint64(c.slave) {
		return false
	}
	r.To = slices.DeleteFunc(r.To, func(owner int) bool { return !addressed(owner) })
	return true
}

// segmentOf is where a device's link actor is attached, or plan.None.
func (h *Header) segmentOf(owner int, actor string) int {
	switch {
	case owner < len(h.Devices) && actor == "master":
		return h.Devices[owner].Downstream
	case owner < len(h.Devices) && actor == "slave":
		return h.Devices[owner].Upstream
	}
	return plan.None
}

func (h *Header) addressed(c *crossing, owner int) bool {
	return owner < len(h.Devices) && owner != c.sender && (c.peer == link.Broadcast || h.Devices[owner].Serial == c.peer)
}

// carriedBy reports whether a frame holds the payload and, if that is short, is to or from the right slave.
func (c *crossing) carriedBy(frame []byte) bool {
	if c.segment == plan.None || !bytes.Contains(frame, c.data) {
		return false
	}
	if c.protocol == nil {
		return len(c.data) >= distinctBytes
	}
	var ends uint64
	ownAddresses := false
	if c.protocol.Ends != nil {
		ends, ownAddresses = c.protocol.Ends(frame)
	}
	if len(c.data) >= distinctBytes {
		if ownAddresses {
			c.ends[c.slave] = ends
		}
		return true
	}
	if !bytes.HasSuffix(frame[:max(len(frame)-c.protocol.TrailerBytes, 0)], c.data) {
		return false
	}
	if earlier, known := c.ends[c.slave]; ownAddresses {
		return !known || earlier == ends
	}
	return c.peer == link.Broadcast || bytes.Contains(frame, binary.BigEndian.AppendUint32(nil, c.slave))
}

// Settle gives the label that a request's name stands for in the records. A block with a
// deadline numbers its tries, so the first request about a device need not have the lowest number.
func (h *Header) Settle(name string, label link.Label, records iter.Seq[*Record]) link.Label {
	t := h.trafficOf(label)
	if t == nil || t.Kind == string(plan.Multicast) {
		return label
	}
	if _, err := strconv.ParseUint(strings.TrimPrefix(name, t.Name+"/"), 10, 64); err == nil || !strings.HasPrefix(name, t.Name+"/") {
		return label
	}
	for r := range records {
		if r.Label.Application == label.Application && r.Label.Tag%uint64(len(t.Subjects)) == label.Tag {
			return r.Label
		}
	}
	return label
}
