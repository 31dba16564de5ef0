package trace

import (
	"reflect"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// recorder watches one shard. Only the shard refers to it, so that a finished island can be freed.
type recorder struct {
	writer *Writer
	shard  *kernel.Shard
	owners map[string]int
	shapes map[reflect.Type]*shape

	// last is not yet written if it has recipients. shared is then its message.
	last   *Record
	shared any
	sender *kernel.Cell
}

// Attach records what happens in a segment's home shard.
func (w *Writer) Attach(segment *medium.Segment) {
	home := int(segment.Home)
	stations := w.plan.Segments[home].Stations
	r := &recorder{
		writer: w, shard: segment.Shard, last: &Record{},
		owners: map[string]int{segment.Name: len(w.plan.Devices) + home}, shapes: map[reflect.Type]*shape{},
	}
	for _, device := range stations {
		r.owners[w.plan.Devices[device].Name] = device
	}
	w.mutex.Lock()
	w.held = append(w.held, r.last)
	w.mutex.Unlock()

	segment.Shard.Trace(r.message)
	earlier := segment.Capture
	segment.Capture = func(start kernel.Time, sender, copies int, frame []byte) {
		if earlier != nil {
			earlier(start, sender, copies, frame)
		}
		r.release()
		w.add(&Record{At: r.shard.Now(), Shard: home, Frame: true, From: stations[sender], Start: start, Copies: copies, Data: frame})
	}
}

func (r *recorder) release() {
	if len(r.last.To) > 0 {
		r.writer.add(r.last)
		r.last.To, r.shared = r.last.To[:0], nil
	}
}

// message makes one record of a frame's reception, however many stations share it.
func (r *recorder) message(from, to *kernel.Cell, message any) {
	last := r.last
	if r.shared != nil && r.shared == message && r.sender == from && last.At == r.shard.Now() && last.ToActor == to.Name() {
		last.To = append(last.To, r.owners[to.Owner()])
		return
	}
	r.release()
	*last = Record{
		At: r.shard.Now(), Shard: int(r.shard.ID()), From: plan.None,
		To: append(last.To, r.owners[to.Owner()]), ToActor: to.Name(), Fields: last.Fields[:0], Data: last.Data[:0],
	}
	if from != nil {
		last.From, last.FromActor = r.owners[from.Owner()], from.Name()
	}
	value := reflect.ValueOf(message)
	if r.shapes[value.Type()] == nil {
		r.shapes[value.Type()] = shapeOf(value.Type())
	}
	r.shapes[value.Type()].describe(value, last)
	if _, perishable := message.(kernel.Perishable); perishable && from != nil && value.Kind() == reflect.Pointer {
		r.shared, r.sender = message, from
	} else {
		r.release()
	}
}
