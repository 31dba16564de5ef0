package cluster

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/cluster/mesh"
	"github.com/remplictl/rempli/internal/run/engine"
)

// The messages carry no version of their own, since the gate admits only the same build.

type orderKind uint8

const (
	orderLoad    orderKind = iota // hold Plan as Job
	orderRun                      // do Task of Job
	orderStop                     // end call ID early, and answer with what there is
	orderAbandon                  // end call ID at once
	orderForget                   // drop Job
)

// order goes from a caller to a worker. Load and run are calls, which get one final notice.
type order struct {
	Kind    orderKind
	ID, Job uint64
	Plan    []byte // an encoded outline
	Threads int    // the most that the caller's jobs may use together, or 0
	Task    *task
}

// task is whole islands, or one part of a split.
type task struct {
	Islands []int
	Split   *split
	Media   map[int]plan.Medium // by segment, of the shards to build
}

// split is an island divided between workers.
type split struct {
	Name    string   // of this attempt
	Workers []string // by part
	Shards  [][]int  // by part
	Part    int      // the receiver's
}

// notice goes from a worker to a caller.
type notice struct {
	Roster *roster

	ID       uint64
	Progress float64
	Final    bool
	Reports  []*engine.Report
	Threads  int
	Failure  string
	Passing  bool // the failure was another worker's, or the network's
}

// roster is a worker's first notice, repeated when it changes.
type roster struct {
	Threads int
	Members []string
}

// outline is a plan without its channel models, which can be most of it and
// travel with the tasks that need them, and without what only the caller uses.
func outline(p *plan.Plan) *plan.Plan {
	o := *p
	o.Expectations, o.Tunnels, o.Segments = nil, nil, slices.Clone(p.Segments)
	for i := range o.Segments {
		o.Segments[i].Medium = plan.Medium{}
	}
	return &o
}

func mediaOf(p *plan.Plan, shards []int) map[int]plan.Medium {
	media := make(map[int]plan.Medium, len(shards))
	for _, shard := range shards {
		medium := p.Segments[shard].Medium
		medium.Junctions = nil
		media[shard] = medium
	}
	return media
}

// encode writes structs as arrays, which makes a large plan a third of the size.
func encode(value any) []byte {
	var buffer bytes.Buffer
	encoder := msgpack.GetEncoder()
	defer msgpack.PutEncoder(encoder)
	encoder.Reset(&buffer)
	encoder.UseArrayEncodedStructs(true)
	encoder.UseCompactInts(true)
	if err := encoder.Encode(value); err != nil {
		panic(fmt.Errorf("encoding a %T: %w", value, err))
	}
	return buffer.Bytes()
}

func decode(data []byte, into any) (err error) {
	defer recovered(&err)
	return msgpack.Unmarshal(data, into)
}

func receive(link *mesh.Link, into any) error {
	data, err := link.Receive()
	if err != nil {
		return err
	}
	return decode(data, into)
}

// recovered, when deferred, keeps a message that makes no sense from ending the process.
func recovered(err *error) {
	if reason := recover(); reason != nil {
		*err = fmt.Errorf("a message could not be handled: %v", reason)
	}
}
