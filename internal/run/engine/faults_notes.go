package engine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

// faultPort is where an island's assessor takes notes. Port 1 is the traffic's.
const faultPort kernel.Port = 2

type noteKind uint8

// What observers tell the assessor about a subject.
const (
	noteStrike        noteKind = iota
	noteEnd                    // of a strike
	noteCaught                 // its watchdog has found a hung actor
	noteWorking                // all its actors run
	noteBroken                 // some do not
	noteSlaveStopped           // so its logins are void, though its masters do not know
	noteMasterStopped          // that of Peer, at which it was logged in
	noteLogin                  // at Peer
	noteLogout                 // by Peer
	noteMasterLost             // it has itself given up on Peer
	noteRouteFound             // by Peer, through Via
	noteRouteLost
)

type faultNote struct {
	_msgpack           struct{} `msgpack:",as_array"` //nolint:unused // read by msgpack
	Kind               noteKind
	At                 kernel.Time
	Subject, Peer, Via int
	Hops               int
	Transit            kernel.Time
	Strike             *strikeNote
}

type strikeNote struct {
	Fault   string
	Kind    plan.FaultKind
	Cause   plan.FaultKind // of the fault, if the strike is only its consequence
	Site    int
	Timed   bool // its end is planned
	Missed  bool // it found nothing left to break
	Repeats bool
	Alone   bool // the site has a schedule of its own
	A, B    []int
}

// note tells the assessor. Every note takes the island's lookahead, even within
// the assessor's own shard, so that they arrive in the order of their times.
func (s *Shard) note(n *faultNote) {
	if !s.faults.watching {
		return
	}
	n.At = s.Now()
	island := s.island()
	if len(island.Shards) == 1 {
		s.assessor().take(n)
		return
	}
	data, err := msgpack.Marshal(n)
	if err != nil {
		panic(fmt.Errorf("encoding a note on faults: %w", err))
	}
	s.Post(kernel.ShardID(island.Shards[0]), faultPort, n.At+island.Lookahead, data)
}

func (s *Shard) receiveNote(data []byte) {
	var n faultNote
	if err := msgpack.Unmarshal(data, &n); err != nil {
		panic(fmt.Errorf("decoding a note on faults: %w", err))
	}
	s.assessor().take(&n)
}

func (s *Shard) assessor() *assessor {
	if s.faults.assessor == nil {
		s.faults.assessor = newAssessor(s.Layout.Plan)
	}
	return s.faults.assessor
}

// startWatching catches the assessor up in an island for which no fault was planned.
func (s *Shard) startWatching() {
	if s.faults.watching {
		return
	}
	s.faults.watching = true
	for _, master := range slices.Sorted(maps.Keys(s.logins.sessions)) {
		for _, slave := range slices.Sorted(maps.Keys(s.logins.sessions[master])) {
			if s.logins.sessions[master][slave] > 0 {
				s.logins.note(noteLogin, slave, master)
			}
		}
	}
	for _, index := range s.Layout.Homed[s.ID()] {
		d := s.Devices[index]
		for _, key := range sortedRouteKeys(d.routes) {
			if d.routes[key] {
				d.noteRoute(key, true)
			}
		}
	}
}

// checkHealth notes whether a subject's actors all run, once this instant's messages are handled.
func (s *Shard) checkHealth(subject int) {
	if !s.faults.watching || s.faults.checking[subject] {
		return
	}
	if s.faults.checking == nil {
		s.faults.checking = map[int]bool{}
	}
	s.faults.checking[subject] = true
	s.At(s.Now(), func() {
		delete(s.faults.checking, subject)
		if s.tree(subject).Healthy() {
			s.note(&faultNote{Kind: noteWorking, Subject: subject})
		} else {
			s.note(&faultNote{Kind: noteBroken, Subject: subject})
		}
	})
}
