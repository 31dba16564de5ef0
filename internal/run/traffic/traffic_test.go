package traffic

import (
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// twoStreets has two islands, each of an access point and two nodes.
func twoStreets(block plan.Traffic) *Assignment {
	p := &plan.Plan{Segments: make([]plan.Segment, 2)}
	for segment := range 2 {
		p.Devices = append(p.Devices, plan.Device{Kind: plan.AccessPoint, Upstream: plan.None, Downstream: segment})
		for range 2 {
			block.To = append(block.To, len(p.Devices))
			p.Devices = append(p.Devices, plan.Device{Kind: plan.Node, Address: uint32(len(p.Devices)), Upstream: segment, Downstream: plan.None})
		}
	}
	p.Traffic = []plan.Traffic{block}
	return Assign(p, []int{0, 1})
}

func TestEachIslandSpreadsItsOperationsOverTheWholePeriod(t *testing.T) {
	a := twoStreets(plan.Traffic{Kind: plan.Request, Start: time.Minute, Every: 4 * time.Second, Stop: 66 * time.Second})
	for shard, want := range [][]kernel.Time{{60, 62, 64}, {61, 63, 65}} {
		var got []kernel.Time
		for n := range 10 {
			if at := a.shares[shard][0].dueAt(&a.plan.Traffic[0], uint64(n/2), n%2); at != kernel.Never {
				got = append(got, at/time.Second)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("shard %d orders at %v s, want %v", shard, got, want)
		}
	}
}

func TestAWitnessNoticesWhatIsWrong(t *testing.T) {
	first := link.Label{Application: 1}
	good := &transport.Indication{Label: first, Data: driver.Payload(first, false, 9)}
	for name, test := range map[string]struct {
		show func(*Witness)
		want string
	}{
		"nothing":        {func(w *Witness) { w.Arrived(good) }, ""},
		"twice":          {func(w *Witness) { w.Arrived(good); w.Arrived(good) }, "duplicate"},
		"short":          {func(w *Witness) { w.Arrived(&transport.Indication{Label: first, Data: good.Data[:8]}) }, "corrupted"},
		"a neighbour's":  {func(w *Witness) { w.device++; w.Arrived(good) }, "corrupted"},
		"an echo":        {func(w *Witness) { w.checkAnswer(heldOrder{}, &transport.Outcome{Label: first, Data: good.Data}) }, "corrupted"},
		"a stray ending": {func(w *Witness) { w.Concluded(&transport.Outcome{Label: first}) }, "second_outcome"},
	} {
		shard := kernel.NewSystem(1, nil).NewShard(0)
		witness, _ := twoStreets(plan.Traffic{Kind: plan.Request, Size: 9, ResponseSize: 9}).Open(shard, 0).Witness(1)
		test.show(witness)
		got := ""
		for _, v := range shard.Violations() {
			got += v.Kind
		}
		if got != test.want {
			t.Errorf("%s: violations %q, want %q", name, got, test.want)
		}
	}
}

func TestAWitnessNoticesAMulticastAtADeviceThatIsNoTarget(t *testing.T) {
	for device, want := range []int{1, 0} { // an access point, then a node
		shard := kernel.NewSystem(1, nil).NewShard(0)
		witness, _ := twoStreets(plan.Traffic{Kind: plan.Multicast}).Open(shard, 0).Witness(device)
		witness.Arrived(&transport.Indication{Service: transport.Multicast, Label: link.Label{Application: 1}})
		if got := shard.Violations(); len(got) != want {
			t.Errorf("device %d: violations %v, want %d", device, got, want)
		}
	}
}

func TestRoundsForgetTheirBeginningButNotItsMembers(t *testing.T) {
	var r rounds
	for round := range uint64(1000) {
		if !r.add(round ^ 3) {
			t.Fatalf("round %d is not new", round^3)
		}
	}
	if r.add(5) || r.add(999) || !r.add(1000) || len(r.words) > 1 {
		t.Errorf("got %+v", r)
	}
}
