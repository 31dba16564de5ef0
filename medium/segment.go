package medium

import "github.com/remplictl/rempli/actors/kernel"

// Role is what a station does on its segment.
type Role uint8

// The roles. A bridge is a slave upstream and a master downstream.
const (
	Master Role = iota
	Slave
	Repeater
)

// Station is one device's attachment to a segment.
type Station struct {
	Name     string
	Serial   uint32
	Role     Role
	Shard    kernel.ShardID
	Channels []int // the logical channels that a master owns
}

// Segment is the wiring of one segment as one shard sees it. The slot actors
// and the channel are in the home shard. So are all stations but the upstream
// sides of bridges, each of which has a Segment of its own without a Channel.
//
// It is for slot actors and modems. A protocol actor is given only its own Station.
type Segment struct {
	Name     string
	Home     kernel.ShardID
	Stations []Station // masters first
	Shard    *kernel.Shard
	Channel  *Channel
	Use      Use
	Capture  Capture
	// Ahead, if set, gives the part of Use that a link layer has counted before its time.
	Ahead func() Use
}

// UseSoFar is Use without what is still ahead.
func (s *Segment) UseSoFar() Use {
	use := s.Use
	if s.Ahead != nil {
		ahead := s.Ahead()
		use.Frames, use.Busy = use.Frames-ahead.Frames, use.Busy-ahead.Busy
	}
	return use
}

// Use counts what happened on the medium.
type Use struct {
	Frames     int64       // equal copies sent together count once
	Collisions int64       // occasions on which different frames met at a receiver
	Busy       kernel.Time // air time of those frames
}

// Capture sees every frame on the medium, with the time it began, its first
// sender and how many stations sent it together. It must not keep the bytes.
type Capture func(start kernel.Time, sender, copies int, frame []byte)

// Record enters a frame into the fingerprint, the counts and any capture.
// Slot actors call it once for each distinct frame.
func (s *Segment) Record(start, airTime kernel.Time, sender, copies int, frame []byte) {
	s.Shard.Digest(uint64(sender)<<32|uint64(copies), frame)
	s.Use.Frames++
	s.Use.Busy += airTime
	if s.Capture != nil {
		s.Capture(start, sender, copies, frame)
	}
}

// Ports hold the segment above the station. Ports below 1<<32 are left to others.
func (s *Segment) port(station int) kernel.Port {
	return kernel.Port(s.Home+1)<<32 | kernel.Port(station+1)
}

const mediumEnd = -1

// ToMedium carries data from a station's modem to the home shard, where it
// arrives at the given time: at least the link layer's lookahead from now.
func (s *Segment) ToMedium(at kernel.Time, data []byte) {
	s.Shard.Post(s.Home, s.port(mediumEnd), at, data)
}

// ToStation is the other direction of ToMedium.
func (s *Segment) ToStation(station int, at kernel.Time, data []byte) {
	s.Shard.Post(s.Stations[station].Shard, s.port(station), at, data)
}

// ListenAtMedium receives, in the home shard, what is sent with ToMedium.
func (s *Segment) ListenAtMedium(receive func(data []byte)) {
	s.Shard.Listen(s.port(mediumEnd), receive)
}

// ListenAtStation receives, in the station's shard, what is sent with ToStation.
func (s *Segment) ListenAtStation(station int, receive func(data []byte)) {
	s.Shard.Listen(s.port(station), receive)
}
