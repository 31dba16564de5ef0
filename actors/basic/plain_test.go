package basic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// These tests set each short cut beside the plain way to the same answer.

// plainPaths tries every link in every round, and searches whenever a survey is due.
type plainPaths struct {
	segment *medium.Segment
	stopped medium.Set
	surveys map[[2]int]*survey
}

func (ps *plainPaths) success(s *survey, near, far int) float64 {
	return 1 - ps.segment.Channel.PER(s.link(near, far))
}

func (ps *plainPaths) between(master, way, slave int) path {
	s, now := ps.surveys[[2]int{master, way}], ps.segment.Shard.Now()
	if s == nil || now >= s.until || ps.broken(s, slave) {
		s = &survey{master: master, uplink: way == 1, until: now + surveyEvery}
		ps.surveys[[2]int{master, way}] = s
		ps.search(s)
	}
	return s.best[slave]
}

func (ps *plainPaths) broken(s *survey, slave int) bool {
	p, near, broken := s.best[slave], s.master, false
	for _, relay := range p.via[:p.relays] {
		broken = broken || ps.stopped.Has(int(relay)) || ps.success(s, near, int(relay)) == 0
		near = int(relay)
	}
	return p.success > 0 && (broken || ps.success(s, near, slave) == 0)
}

func (ps *plainPaths) search(s *survey) {
	stations := ps.segment.Stations
	s.best = make([]path, len(stations))
	for far, station := range stations {
		if station.Role != medium.Master {
			s.best[far].success = ps.success(s, s.master, far)
		}
	}
	for relays := 1; relays < maxDelay; relays++ {
		shorter := slices.Clone(s.best)
		for far, station := range stations {
			for near, p := range shorter {
				p.success *= ps.success(s, near, far)
				if station.Role != medium.Master && p.relays == relays-1 && !ps.stopped.Has(near) && p.success > s.best[far].success &&
					(shorter[far].success == 0 || p.success > shorter[far].success+worthAHop) {
					p.via[p.relays], p.relays = int32(near), relays
					s.best[far] = p
				}
			}
		}
	}
}

// flickering is levels whose noise is drawn anew for each receiver and frame.
type flickering struct {
	medium.Levels
	rates medium.Matrix
}

func (f flickering) Power(from, to int) float64 { return math.Pow(10, 1.2-1.6*f.rates[from][to]) }

func (flickering) Noise(at int, start, _ kernel.Time) float64 {
	return 1 + float64(kernel.Mix(uint64(at), uint64(start))%100)/33
}

func (flickering) NoiseRange(int, kernel.Time) (least, most float64) { return 1, 4 }

// mesh has sure, lossy and one-way links, and many of equal rates.
func mesh(stations int, density float64, random *rand.Rand) medium.Matrix {
	rates := make(medium.Matrix, stations)
	for from := range rates {
		rates[from] = slices.Repeat([]float64{1}, stations)
		for to := range rates[from] {
			if random.Float64() < density {
				rates[from][to] = []float64{0, 0.005, 0.25, random.Float64()}[random.IntN(4)]
			}
		}
	}
	return rates
}

func TestPathsAreThoseOfAPlainSearch(t *testing.T) {
	const masters = 2
	relayed := 0
	for seed := range uint64(16) {
		random, shard := rand.New(rand.NewPCG(seed, 1)), kernel.NewSystem(seed, nil).NewShard(0)
		stations, group := 4+random.IntN(70), kernel.NewGroup(kernel.Never, shard)
		segment := &medium.Segment{Shard: shard, Stations: make([]medium.Station, stations)}
		for i := masters; i < stations; i++ {
			segment.Stations[i].Role = medium.Slave
		}
		density := 0.05 + 0.4*random.Float64()
		rewire := func() { segment.Channel.SetTable(medium.NewTable(mesh(stations, density, random), stations)) }
		segment.Channel = medium.NewChannel(nil)
		if seed%2 == 1 {
			rewire = func() { segment.Channel.SetLevels(flickering{rates: mesh(stations, density, random)}) }
			segment.Channel = medium.NewPhysicalChannel(flickering{rates: mesh(stations, density, random)}, stations, medium.Signal{Bytes: 64}, shard.Now)
		}
		rewire()
		quick, plain := newPaths(segment), &plainPaths{segment, medium.NewSet(stations), map[[2]int]*survey{}}
		mend := func() {}
		for range 60 {
			switch station := random.IntN(stations); random.IntN(16) {
			case 0:
				rewire()
			case 1:
				mend = segment.Channel.Cut(random.Perm(stations)[:stations/2], random.Perm(stations)[:stations/2])
			case 2, 3:
				mend()
			case 4, 5:
				quick.setWorking(station, false)
				plain.stopped.Add(station)
			case 6:
				quick.setWorking(station, true)
				plain.stopped.Remove(station)
				clear(plain.surveys)
			}
			group.Advance(shard.Now() + kernel.Time(random.IntN(4))*time.Second)
			master, way := random.IntN(masters), random.IntN(2)
			for range 4 {
				slave := masters + random.IntN(stations-masters)
				got, want := quick.between(quick.surveys[master][way], slave), plain.between(master, way, slave)
				if relayed += got.relays; got != want {
					t.Fatalf("seed %d at %v, master %d, way %d, slave %d: got %+v, want %+v", seed, shard.Now(), master, way, slave, got, want)
				}
			}
		}
	}
	if relayed < 1000 {
		t.Errorf("the paths had only %d relays", relayed)
	}
}

func TestTheTableFindsWhatAScanFinds(t *testing.T) {
	random, slaves := rand.New(rand.NewPCG(1, 2)), table{bySerial: map[uint32]*entry{}}
	var entries []*entry
	for step := range 5000 {
		now := kernel.Time(step / 10)
		at := []kernel.Time{kernel.Never, now, now + kernel.Time(random.IntN(20))}[random.IntN(3)]
		switch i, action := random.IntN(len(entries)+1), random.IntN(12); {
		case i == len(entries):
			entries = append(entries, slaves.add(link.Peer{Serial: uint32(step)}))
		case action == 0:
			slaves.remove(entries[i])
			entries = slices.Delete(entries, i, i+1)
		case action%2 == 0:
			slaves.planPoll(entries[i], at)
		default:
			slaves.planFetch(entries[i], at, link.Priority(random.IntN(link.Priorities)))
		}
		var poll, fetch *entry
		due := kernel.Never
		for _, e := range entries {
			if due = min(due, e.pollAt, e.fetchAt); e.pollAt <= now && (poll == nil || e.pollAt < poll.pollAt) {
				poll = e
			}
			if e.fetchAt <= now && (fetch == nil || e.fetchPriority < fetch.fetchPriority || e.fetchPriority == fetch.fetchPriority && e.fetchAt < fetch.fetchAt) {
				fetch = e
			}
		}
		if slaves.nextDue() != due || slaves.duePoll(now) != poll || slaves.dueFetch(now) != fetch {
			t.Fatalf("step %d: the table and a scan differ", step)
		}
	}
}

// unfiltered has modems that pass on every invitation.
type unfiltered struct{ *Config }

func (u unfiltered) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	w, _ := u.Config.Wire(segment, slots, observer).(*wiring)
	w.filters = nil
	return w
}

func TestDroppingInvitationsChangesNothing(t *testing.T) {
	const masters, slaves = 2, 10
	config := DefaultConfig()
	run := func(layer link.Layer, seed uint64) *linkrig.Rig {
		random := rand.New(rand.NewPCG(seed, 2))
		rig := linkrig.New(t, layer, linkrig.Setup{
			Masters: masters, Slaves: slaves, Channels: config.Channels, Remote: []int{masters}, Model: mesh(masters+slaves, 0.4, random), Seed: seed,
		})
		rig.Segment.Channel.AddNoise(medium.Noise{PER: 0.05, Corrupt: 0.5})
		rig.Advance(time.Second)
		for range 20 {
			s, undo := rig.Stations[random.IntN(1+random.IntN(masters+slaves))], func() {}
			switch random.IntN(4) {
			case 0:
				s.Tree.Crash(s.Cell)
			case 1:
				s.Tree.PowerOff()
				undo = s.Tree.PowerOn
			case 2:
				s.Cell.Hang()
				undo = s.Cell.Release
			default:
				undo = rig.Cut(s, random.IntN(2) == 0, true)
			}
			rig.Advance(kernel.Time(random.Int64N(int64(40 * time.Second))))
			undo()
			rig.Advance(kernel.Time(random.Int64N(int64(10 * time.Second))))
		}
		return rig
	}
	for seed := range uint64(4) {
		quick, plain := run(&config, seed), run(unfiltered{&config}, seed)
		if quick.Fingerprint() != plain.Fingerprint() || quick.Messages() >= plain.Messages() {
			t.Errorf("seed %d: fingerprint %x after %d messages, and without the filters %x after %d",
				seed, quick.Fingerprint(), quick.Messages(), plain.Fingerprint(), plain.Messages())
		}
	}
}
