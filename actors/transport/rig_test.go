package transport_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/devices"
	"github.com/remplictl/rempli/supervision"
)

func TestMain(m *testing.M) {
	// A fixed seed by default; -rapid.seed on the command line still wins.
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

// wire is a link layer that is as bad as the contract allows.
type wire struct {
	payload       int
	perFrame      time.Duration // each station sends one frame at a time
	jitter        time.Duration
	loss, repeats float64
	transit       map[uint32]time.Duration // by master; perFrame if missing

	random   *rand.Rand
	stations []*station
	frames   []sentFrame
}

type sentFrame struct {
	from, to uint32
	data     []byte
}

type station struct {
	*wire
	socket *link.Socket
	port   *link.Port
	queue  []*link.Send
	busy   bool
}

type (
	hello struct {
		from  *station
		reply bool
	}
	arrival struct {
		from uint32
		send *link.Send
	}
	frameOut struct{ send *link.Send }
)

func (w *wire) Slot(int) func() actor.Actor { return nil }

func (w *wire) Station(_ int, socket *link.Socket) func() actor.Actor {
	s := &station{wire: w, socket: socket}
	w.stations = append(w.stations, s)
	return func() actor.Actor { return s }
}

func (s *station) peers() []*station {
	return slices.DeleteFunc(slices.Clone(s.stations), func(o *station) bool { return o.socket.Side == s.socket.Side })
}

func (s *station) asPeer() link.Peer {
	transit := max(s.perFrame+s.jitter, s.transit[s.socket.Serial])
	return link.Peer{Serial: s.socket.Serial, Status: s.port.Status(), Hops: 1, Transit: transit}
}

func (s *station) Receive(ctx actor.Context) {
	cell := s.socket.Cell
	switch m := ctx.Message().(type) {
	case *actor.Started:
		s.queue, s.busy = nil, false
		s.port = s.socket.Open(link.Capacity{PayloadBytes: s.payload, Room: 8, PeerRoom: 4})
		for _, peer := range s.peers() {
			peer.socket.Cell.After(time.Millisecond, &hello{from: s})
		}
	case *hello:
		s.port.Login(m.from.asPeer())
		if !m.reply {
			m.from.socket.Cell.Send(&hello{s, true})
		}
	case *link.SetStatus:
		s.port.Handle(m)
		for _, peer := range s.peers() {
			if !peer.socket.Cell.Down() && peer.port != nil {
				peer.port.Update(s.asPeer())
			}
		}
	case *link.Send:
		if s.port.Accept(m) {
			s.queue = append(s.queue, m)
			s.startNext()
		}
	case *frameOut:
		s.carry(m.send)
		s.busy = false
		s.startNext()
	case *arrival:
		s.port.Deliver(m.from, m.send.Data, m.send.Peer == link.Broadcast)
	default:
		if s.port == nil {
			cell.Unhandled(m)
		}
		s.port.Handle(m)
	}
}

func (s *station) startNext() {
	if s.busy || len(s.queue) == 0 {
		return
	}
	slices.SortStableFunc(s.queue, func(a, b *link.Send) int { return int(a.Priority) - int(b.Priority) })
	s.socket.Cell.After(s.perFrame, &frameOut{s.queue[0]})
	s.queue, s.busy = s.queue[1:], true
}

func (s *station) carry(send *link.Send) {
	s.frames = append(s.frames, sentFrame{s.socket.Serial, send.Peer, send.Data})
	s.port.Done(send, true)
	shard := s.socket.Cell.Shard()
	for _, peer := range s.peers() {
		copies := 1
		if send.Peer != link.Broadcast && s.random.Float64() < s.repeats {
			copies = 2
		}
		for range copies {
			if (send.Peer == link.Broadcast || send.Peer == peer.socket.Serial) && s.random.Float64() >= s.loss {
				// Not the cell's own timer: a frame on its way outlives a restart.
				shard.At(shard.Now()+time.Duration(s.random.Int64N(int64(s.jitter)+1)), func() {
					peer.socket.Cell.Send(&arrival{s.socket.Serial, send})
				})
			}
		}
	}
}

type blindObserver struct{ link.Observer }

func (blindObserver) LoggedIn(uint32, link.Peer)        {}
func (blindObserver) Updated(uint32, link.Peer)         {}
func (blindObserver) LoggedOut(uint32, uint32, string)  {}
func (blindObserver) LostMaster(uint32, uint32, string) {}

// network is devices on wires, in one shard. A device's address is its serial number plus 1000.
type network struct {
	t         interface{ Fatalf(string, ...any) }
	shard     *kernel.Shard
	group     *kernel.Group
	directory transport.Directory
	serials   uint32
	commands  uint64
}

func newNetwork(t interface{ Fatalf(string, ...any) }, seed uint64) *network {
	shard := kernel.NewSystem(seed, nil).NewShard(0)
	return &network{t: t, shard: shard, group: kernel.NewGroup(kernel.Never, shard)}
}

func (n *network) wire(w wire) *wire {
	w.random = n.shard.Rand(fmt.Sprint("wire", w.payload))
	return &w
}

func (n *network) run(duration time.Duration) {
	n.group.Advance(n.shard.Now() + duration)
	for _, v := range n.shard.Violations() {
		n.t.Fatalf("%s at %s: %s\n%s", v.Kind, v.Where, v.Text, v.Stack)
	}
}

type device struct {
	devices.Device
	serial, address uint32
	*recorder       // the first driver
	second          *recorder
}

// recorder is a driver that notes everything and answers requests with respond.
type recorder struct {
	network     *network
	cell, rcim  *kernel.Cell
	outcomes    map[uint64][]*transport.Outcome
	endedAt     map[uint64]time.Duration
	indications []*transport.Indication
	respond     func(request []byte) []byte
	mute        bool
}

func (r *recorder) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *transport.Outcome:
		r.outcomes[m.ID], r.endedAt[m.ID] = append(r.outcomes[m.ID], m), r.cell.Now()
	case *transport.Indication:
		r.indications = append(r.indications, m)
		if m.Transaction != nil && !r.mute {
			r.rcim.Send(&transport.Respond{Transaction: m.Transaction, Data: r.respond(m.Data)})
		}
	case *transport.Reset:
	default:
		r.cell.Unhandled(m)
	}
}

const secondApplication = 2

func (n *network) add(upstream, downstream *wire) *device {
	n.serials++
	d := &device{serial: n.serials, address: 1000 + n.serials}
	policy := supervision.DefaultPolicy()
	spec := &devices.Spec{Name: fmt.Sprint("device-", d.serial), Serial: d.serial, Policy: &policy, OnSupervision: func(supervision.Event, *kernel.Cell) {}}
	if downstream != nil {
		spec.Master = &devices.Attachment{Wiring: downstream, Observer: blindObserver{}}
	}
	if upstream != nil {
		spec.Slave = &devices.Attachment{Wiring: upstream, Observer: blindObserver{}}
		n.directory.Add(d.address, d.serial)
	} else {
		spec.Directory = &n.directory
	}
	driver := func(name string, serves func(uint32) bool) *recorder {
		r := &recorder{network: n, outcomes: map[uint64][]*transport.Outcome{}, endedAt: map[uint64]time.Duration{}, respond: reversed}
		spec.Drivers = append(spec.Drivers, devices.Driver{Name: name, Serves: serves, New: func(cell, rcim *kernel.Cell) actor.Actor {
			r.cell, r.rcim = cell, rcim
			return r
		}})
		return r
	}
	d.recorder = driver("driver", func(application uint32) bool { return application < secondApplication })
	d.second = driver("second", func(application uint32) bool { return application == secondApplication })
	d.Device = devices.Start(n.shard, spec)
	return d
}

func reversed(data []byte) []byte {
	data = slices.Clone(data)
	slices.Reverse(data)
	return data
}

// issue fills in the ID, the tag and a timeout of an hour, and returns the ID.
func (r *recorder) issue(c transport.Command) uint64 {
	if c.ID == 0 {
		r.network.commands++
		c.ID = r.network.commands
	}
	if c.Timeout == 0 {
		c.Timeout = time.Hour
	}
	c.Driver, c.Label.Tag = r.cell, c.ID
	r.rcim.Send(&c)
	return c.ID
}

func (r *recorder) request(to *device, priority link.Priority, data []byte) uint64 {
	return r.issue(transport.Command{Service: transport.Request, To: []uint32{to.address}, Priority: priority, Data: data})
}

func (r *recorder) outcome(id uint64) *transport.Outcome {
	if len(r.outcomes[id]) != 1 {
		r.network.t.Fatalf("command %d has %d outcomes, want 1", id, len(r.outcomes[id]))
	}
	return r.outcomes[id][0]
}

func (r *recorder) expect(id uint64, failure transport.Failure) *transport.Outcome {
	outcome := r.outcome(id)
	if outcome.Failure != failure {
		r.network.t.Fatalf("command %d ended with %q, want %q", id, outcome.Failure, failure)
	}
	return outcome
}

func (r *recorder) got(tag uint64) []*transport.Indication {
	return slices.DeleteFunc(slices.Clone(r.indications), func(in *transport.Indication) bool { return in.Label.Tag != tag })
}

func noise(seed uint64, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(data)
	return data
}

// twoLevels is an access point, a bridge and nodes behind it, all logged in.
type twoLevels struct {
	*network
	mv, lv     *wire
	ap, bridge *device
	nodes      []*device
}

func newTwoLevels(t interface{ Fatalf(string, ...any) }, seed uint64, mv, lv wire, nodes int) *twoLevels {
	n := &twoLevels{network: newNetwork(t, seed)}
	n.mv, n.lv = n.wire(mv), n.wire(lv)
	n.ap, n.bridge = n.add(nil, n.mv), n.add(n.mv, n.lv)
	for range nodes {
		n.nodes = append(n.nodes, n.add(n.lv, nil))
	}
	n.run(30 * time.Minute)
	n.mv.frames, n.lv.frames = nil, nil
	return n
}

func (n *twoLevels) all() []*device { return append([]*device{n.ap, n.bridge}, n.nodes...) }

var (
	fast = wire{payload: 112, perFrame: 10 * time.Millisecond}
	slow = wire{payload: 48, perFrame: 50 * time.Millisecond}
)
