package frame

// Kind says what a frame is for.
type Kind uint8

// The kinds of frame.
const (
	Ack        Kind = iota // one hop has been crossed
	KeepAlive              // the sender is in the tree, and can be a parent
	Contention             // the lengths of the periods; a poll going down, its answer going up
	Join                   // a meter asks to be associated over this route
	Accept                 // the centre agrees
	Reject                 // the centre knows no such session
	Poll                   // the centre asks for an answer
	Data                   // a poll with a payload
	Broadcast              // a poll with a payload for all who overhear it
	Answer                 // to a poll
	Report                 // what a meter sends unasked
	Seek                   // a meter asks who hears it
	kinds
)

// Unasked reports whether the kind belongs to a dialog that a meter began.
func (k Kind) Unasked() bool { return k == Join || k == Accept || k == Report || k == Seek }

// Flags are the bits of a body's first byte, above the priority.
type Flags uint8

// The flags.
const (
	HasPayload Flags = 4 << iota // even an empty one
	More                         // up: the meter wants to be polled. Down: it is to wait until it is
	Repeater                     // the meter at the end of the route has children
	RelayOnly                    // the joining station has no transport layer
	Moving                       // the joining station is associated, and wants another parent
	HasEchoes                    // a list of them follows the fields
)

const (
	// Everyone is the receiver of a frame that is not acknowledged.
	Everyone uint32 = 1<<32 - 1
	// HeaderBytes is the length of a header, and so of an Ack.
	HeaderBytes = 13
	// MaxHops is the length of the longest route.
	MaxHops = 32
	// MaxSlots is the most that a field of slots holds.
	MaxSlots = 1<<24 - 1
	// MaxEchoes keeps a KeepAlive shorter than a frame with the least payload.
	MaxEchoes = 4
)

// Echo tells a meter that the sender has heard it.
type Echo struct {
	Serial   uint32
	Weakness uint8 // of the link from that meter, in sixteenths
}

const echoBytes = 5

// Frame is a decoded frame. Of the numbers after Route it carries those that its kind has.
type Frame struct {
	Kind       Kind
	Up         bool // towards the centre
	Management bool // sent to form or keep the network
	Sequence   uint16
	From, To   uint32 // the two ends of this hop

	Priority uint8
	Flags    Flags
	Route    []uint32 // from the centre's child down to the meter concerned; never changed in place

	Session            uint32 // names one association of the meter
	Status             uint32
	IntervalS          uint32 // until the meter's next poll, or the sender's next KeepAlive
	Centre             uint32
	Epoch              uint32 // counts the centre's starts
	Number             uint32 // of the latest broadcast
	Cost               uint32 // of the sender's route, in eighths of a transmission
	RemainingSlots     uint32 // from the end of this frame to the next end of a contention period
	InterrogationSlots uint32
	ContentionSlots    uint32
	SyncS              uint32 // between CONTENTION frames of one repeater

	Echoes  []Echo
	Payload []byte
}

// Has reports whether flag is set.
func (f *Frame) Has(flag Flags) bool { return f.Flags&flag != 0 }

// Set sets or clears flag.
func (f *Frame) Set(flag Flags, on bool) {
	f.Flags &^= flag
	if on {
		f.Flags |= flag
	}
}

// Meter is the last station of the route, which must not be empty.
func (f *Frame) Meter() uint32 { return f.Route[len(f.Route)-1] }

// WantsAck reports whether the receiver must acknowledge the frame.
func (f *Frame) WantsAck() bool { return f.Kind != Ack && f.To != Everyone }

// Timed reports whether the frame has RemainingSlots.
func (f *Frame) Timed() bool { return f.Kind == KeepAlive || f.Kind == Contention }

type field uint8

const (
	session field = iota
	status
	intervalS
	centre
	epoch
	number
	cost
	remainingSlots
	interrogationSlots
	contentionSlots
	syncS
	fieldCount
)

var fieldBytes = [fieldCount]int{2, 2, 2, 4, 2, 2, 2, 3, 3, 3, 2}

func (f *Frame) values() [fieldCount]*uint32 {
	return [fieldCount]*uint32{
		&f.Session, &f.Status, &f.IntervalS, &f.Centre, &f.Epoch, &f.Number, &f.Cost,
		&f.RemainingSlots, &f.InterrogationSlots, &f.ContentionSlots, &f.SyncS,
	}
}

// layouts lists the fields that follow the route.
var layouts = [kinds][]field{
	KeepAlive:  {epoch, cost, intervalS, remainingSlots},
	Contention: {session, status, intervalS, remainingSlots, interrogationSlots, contentionSlots, syncS},
	Join:       {session, status},
	Accept:     {session, intervalS, centre, epoch, number},
	Reject:     {session},
	Poll:       {session, intervalS},
	Data:       {session, intervalS},
	Broadcast:  {session, intervalS, epoch, number},
	Answer:     {session, status},
	Report:     {session},
}

// Bytes is the length of the encoded frame.
func (f *Frame) Bytes() int {
	n := f.Kind.Bytes(len(f.Route), len(f.Payload))
	if f.Has(HasEchoes) {
		n += 1 + echoBytes*len(f.Echoes)
	}
	return n
}

// Bytes is the length of a frame of that kind, without echoes.
func (k Kind) Bytes(hops, payloadBytes int) int {
	if k == Ack {
		return HeaderBytes
	}
	n := HeaderBytes + 2 + 4*hops + payloadBytes + checksumBytes
	for _, field := range layouts[k] {
		n += fieldBytes[field]
	}
	return n
}
