package engine_test

import (
	"flag"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"
	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
)

// shardByShard runs one island with each shard as a part of its own, as separate machines would.
type shardByShard struct {
	layout *engine.Layout
	parts  []*engine.Part
}

func apart(p *plan.Plan) *shardByShard {
	s := &shardByShard{layout: engine.NewLayout(p)}
	for shard := range p.Segments {
		s.parts = append(s.parts, s.layout.Build(kernel.NewSystem(p.Seed, nil), []int{shard}, &engine.Options{}))
	}
	return s
}

func (s *shardByShard) advance(end kernel.Time) {
	for now := kernel.Time(0); now < end; {
		now = end
		for _, part := range s.parts {
			now = min(now, min(part.Next(), end)+s.layout.Islands[0].Lookahead)
		}
		var parcels []kernel.Parcel
		for _, part := range s.parts {
			part.Advance(now)
			parcels = append(parcels, part.Export()...)
		}
		for _, part := range s.parts {
			part.Import(parcels)
		}
	}
}

func (s *shardByShard) merge(t fataler) *result.Result {
	var reports []*engine.Report
	for _, part := range s.parts {
		var copied []*engine.Report
		data, err := msgpack.Marshal(part.Reports())
		if err != nil || msgpack.Unmarshal(data, &copied) != nil {
			t.Fatalf("a report does not travel: %v", err)
		}
		reports = append(reports, copied...)
	}
	return s.layout.Merge(reports)
}

func drawFaults(t *rapid.T) (source string) {
	devices := rapid.SampledFrom([]string{"ap", "twin-0", "twin-*", "lone", "flat-0", "farm-*"})
	for i := range rapid.IntRange(1, 4).Draw(t, "faults") {
		kind := rapid.SampledFrom([]string{"power_off", "crash", "hang", "partition", "noise"}).Draw(t, "kind")
		attributes := []string{"target", devices.Draw(t, "device")}
		switch kind {
		case "crash", "hang":
			attributes[1] += rapid.SampledFrom([]string{"", "/qm", "/trm", "/nli", "/*e*"}).Draw(t, "component")
		case "noise":
			attributes = []string{"per", "0.9"}
		}
		attributes = append(attributes, "at", fmt.Sprint(rapid.IntRange(0, 120).Draw(t, "at"), "s"), "duration", fmt.Sprint(rapid.IntRange(1, 90).Draw(t, "duration"), "s"))
		if rapid.Bool().Draw(t, "repeats") {
			attributes = append(attributes, "mtbf", "1m", "stop", "5m")
		}
		source += faultBlock(kind, fmt.Sprint("f", i), attributes...)
	}
	return source
}

func TestPassingFaultsAreRecoveredFromHoweverShardsAreSpread(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "25"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			_ = flag.Set(name, value)
			defer func() { _ = flag.Set(name, f.DefValue) }()
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		source := twoStreets + drawFaults(t)
		r := runFaulty(t, source)
		for name, f := range r.Faults {
			if f.Strikes > 0 && (f.RecoveryS == nil || f.FailoverS == nil || *f.FailoverS > *f.RecoveryS || len(f.Unrecovered) > 0) {
				t.Fatalf("%s: %+v\n%s", name, f, source)
			}
		}
		spread := apart(faultyPlan(t, source))
		spread.advance(spread.layout.Plan.Duration)
		if other := spread.merge(t); other.Fingerprint != r.Fingerprint || !reflect.DeepEqual(other.Faults, r.Faults) {
			t.Fatalf("spread, the run differs:\n%s", source)
		}
	})
}

func TestStrikeIsMeasuredLikeAPlannedFault(t *testing.T) {
	want := runFaulty(t, twoStreets+faultBlock("power_off", "f", "target", "twin-0", "at", "100s", "duration", "400s")).Faults["f"]
	fault := &faultyPlan(t, twoStreets+faultBlock("power_off", "f", "target", "twin-0")).Faults[0]
	s := apart(faultyPlan(t, twoStreets))
	s.advance(100 * time.Second)
	var ends []func()
	for _, part := range s.parts {
		ends = append(ends, part.Strike(fault))
	}
	s.advance(500 * time.Second)
	for _, end := range ends {
		end()
		end() // a second call does nothing
	}
	s.advance(20 * time.Minute)
	got := s.merge(t).Faults["f"]
	wantList(t, "affected", got.Affected, want.Affected...)
	wantSeconds(t, "detection", got.DetectionS, *want.DetectionS)
	wantSeconds(t, "failover", got.FailoverS, *want.FailoverS)
	wantSeconds(t, "recovery", got.RecoveryS, *want.RecoveryS)
}

func TestEndCallsOffTheStrikesToCome(t *testing.T) {
	s := apart(faultyPlan(t, pair))
	s.parts[0].Advance(time.Minute)
	end := s.parts[0].Strike(&faultyPlan(t, pair+faultBlock("hang", "f", "target", "meter/qm", "at", "1s", "every", "1m")).Faults[0])
	s.parts[0].Advance(123 * time.Second)
	end()
	s.parts[0].Advance(20 * time.Minute)
	if r := s.merge(t); r.Faults["f"].Strikes != 2 || r.Devices["meter"].Restarts != 1 {
		t.Errorf("want two hangs, the second released in time: %+v, %d restarts", r.Faults["f"], r.Devices["meter"].Restarts)
	}
}
