package traffic

import (
	"fmt"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/run/stats"
)

// notePort is where a shard's office takes notes from others.
const notePort kernel.Port = 1

// Office is all that this package has in one shard.
type Office struct {
	*Assignment
	shard     *kernel.Shard
	noteDelay kernel.Time
	airTime   *kernel.Time
	ledger    *ledger
	witnesses map[int]*Witness
	arrivals  map[arrivalKey]*rounds
	tallies   map[int]*Tally
	meters    map[int]*dlms.Meter
}

// Tally counts the operations of one traffic block in one shard.
type Tally struct {
	Offered, Delivered    int64
	Duplicates, Corrupted int64
	Failures              map[string]int64
	LatencyS              stats.Histogram
	Collection            *Collection // with a deadline
}

// DeviceTally counts the operations that have one device as their subject.
type DeviceTally struct {
	Offered, Delivered, Failed int64
	LatencySumS, LatencyMaxS   float64
	LastDelivered              kernel.Time
	Failures                   []Failure
}

// Report is what an office has counted, by index of traffic block and of device.
type Report struct {
	Traffic map[int]*Tally
	Devices map[int]*DeviceTally
}

// Open sets up a shard's office and schedules its first operations.
func (a *Assignment) Open(shard *kernel.Shard, noteDelay kernel.Time) *Office {
	o := &Office{
		Assignment: a, shard: shard, noteDelay: noteDelay, airTime: new(kernel.Time),
		witnesses: map[int]*Witness{}, arrivals: map[arrivalKey]*rounds{}, tallies: map[int]*Tally{},
	}
	o.ledger = newLedger(o)
	shard.Listen(notePort, func(data []byte) {
		var n note
		if err := msgpack.Unmarshal(data, &n); err != nil {
			panic(fmt.Errorf("decoding an observer's note: %w", err))
		}
		o.take(&n)
	})
	return o
}

// Report returns the counts so far. They share memory with the office.
func (o *Office) Report() Report { return Report{o.tallies, o.ledger.devices} }

func (o *Office) tally(traffic int) *Tally {
	if o.tallies[traffic] == nil {
		o.tallies[traffic] = &Tally{Failures: map[string]int64{}}
	}
	return o.tallies[traffic]
}

type noteKind uint8

const (
	noteOrder     noteKind = iota // ledger to witness
	noteOutcome                   // witness to ledger
	noteDown                      // the device could not take the order
	noteArrival                   // unconfirmed data has reached Device
	noteAnswer                    // an application has answered a request that Device may hold
	noteFound                     // a job has achieved something
	noteCheck                     // ledger to the meter that a finding is about
	noteProof                     // an order that Device may hold has arrived
	noteOddStatus                 // Device was said to show the bits in Digest
)

type note struct {
	_msgpack  struct{} `msgpack:",as_array"` //nolint:unused // read by msgpack
	Kind      noteKind
	Label     link.Label
	Device    int
	At        kernel.Time // of an order, its deadline
	Ledger    kernel.ShardID
	Addresses []uint32 // of an order, its targets; of an outcome, those without a route
	Failure   transport.Failure
	Digest    uint64     // of an answer
	Subject   int        // of an order, its first target
	Task      *dlms.Task // of an order for a job
	Finding   *dlms.Finding
}

func (o *Office) send(to kernel.ShardID, n *note) {
	if to == o.shard.ID() {
		o.take(n)
		return
	}
	data, err := msgpack.Marshal(n)
	if err != nil {
		panic(fmt.Errorf("encoding an observer's note: %w", err))
	}
	o.shard.Post(to, notePort, o.shard.Now()+o.noteDelay, data)
}

func (o *Office) take(n *note) {
	switch n.Kind {
	case noteOrder:
		o.witnesses[n.Device].order(n)
	case noteAnswer:
		o.witnesses[n.Device].expectAnswer(n)
	case noteFound:
		o.ledger.errands[n.Label].try.found(n)
	case noteCheck:
		o.check(n)
	case noteProof:
		o.witnesses[n.Device].takeProof(n)
	case noteOddStatus:
		o.witnesses[n.Device].judgeStatus(n)
	case noteArrival:
		o.ledger.settle(entryKey{n.Label, n.Device}, n.At, "")
	default:
		o.ledger.outcome(n)
	}
}

// subject is the device that a unicast operation is about.
func (o *Office) subject(label link.Label) int {
	subjects := o.block(label).Subjects()
	return subjects[label.Tag%uint64(len(subjects))]
}
