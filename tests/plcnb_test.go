package tests

import (
	"testing"
	"time"

	"github.com/remplictl/rempli"
)

const (
	contentionMAC    = "plcnb-contention"
	interrogationMAC = "plcnb-interrogation"
)

func runOnProtocol(tb testing.TB, path, protocol string, options ...rempli.Option) *rempli.Result {
	tb.Helper()
	network, err := rempli.Load(path, append(options, rempli.Var("protocol", protocol))...)
	if err != nil {
		tb.Fatal(err)
	}
	r, err := network.Run(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	if len(r.Violations) > 0 {
		tb.Fatalf("%s: %+v", protocol, r.Violations)
	}
	return r
}

func TestPLCNBContentionFormsSoonerAndSpendsLess(t *testing.T) {
	if testing.Short() {
		t.Skip("forms a large network twice")
	}
	for _, k := range []string{"3", "9"} {
		run := func(protocol string) *rempli.Segment {
			s := runOnProtocol(t, "testdata/scenarios/plcnb.hcl", protocol, rempli.Var("k", k), rempli.Duration(2*time.Hour)).Segments["lv"]
			if s.LoggedIn != 384 || s.Depth < 3 {
				t.Errorf("k = %s, %s: %d meters logged in, %d hops deep", k, protocol, s.LoggedIn, s.Depth)
			}
			return s
		}
		c, i := run(contentionMAC), run(interrogationMAC)
		if c.FormationS >= i.FormationS || c.ManagementBPS >= i.ManagementBPS {
			t.Errorf("k = %s: contention took %.0f s and %.0f bit/s, interrogation %.0f s and %.0f bit/s",
				k, c.FormationS, c.ManagementBPS, i.FormationS, i.ManagementBPS)
		}
	}
}

func TestPLCNBRecoversFromTheFailoverScenario(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates hours")
	}
	for _, protocol := range []string{contentionMAC, interrogationMAC} {
		run := func(threads int) *rempli.Result {
			return runOnProtocol(t, "testdata/scenarios/failover.hcl", protocol, rempli.Var("bridges", "1"), rempli.Threads(threads))
		}
		r := run(1)
		for name, traffic := range r.Traffic {
			if traffic.Pending+traffic.Duplicates+traffic.Corrupted != 0 || name == "late" && traffic.Delivered != 20 {
				t.Errorf("%s, %s: %+v", protocol, name, traffic)
			}
		}
		if other := run(4); other.Fingerprint != r.Fingerprint {
			t.Errorf("%s: the run depends on the number of threads", protocol)
		}
	}
}

func TestPLCNBReadsEveryMeterOnTwoBranches(t *testing.T) {
	if testing.Short() {
		t.Skip("forms a large network")
	}
	for _, protocol := range []string{contentionMAC, interrogationMAC} {
		r := runOnProtocol(t, "../topologies/examples/plcnb_branches.hcl", protocol)
		if reads, depth := r.Traffic["reads"], r.Segments["lv"].Depth; reads.Delivered != 384 || depth != 3 {
			t.Errorf("%s: %d meters read, %d hops deep; failures: %v", protocol, reads.Delivered, depth, reads.Failures)
		}
	}
}

func BenchmarkPLCNBSixHoursOf384Meters(b *testing.B) {
	for _, protocol := range []string{contentionMAC, interrogationMAC} {
		b.Run(protocol, func(b *testing.B) {
			for b.Loop() {
				runOnProtocol(b, "testdata/scenarios/plcnb.hcl", protocol)
			}
		})
	}
}

// The example was fitted to these findings, so this guards the example and proves nothing of the model.
func TestPLCNBFittedExampleKeepsItsFit(t *testing.T) {
	if testing.Short() {
		t.Skip("forms three large networks")
	}
	run := func(protocol, k string, duration time.Duration) *rempli.Segment {
		return runOnProtocol(t, "../topologies/examples/plcnb_fitted.hcl", protocol, rempli.Var("k", k), rempli.Duration(duration)).Segments["lv"]
	}
	c, i, eager := run(contentionMAC, "3", 900*time.Second), run(interrogationMAC, "3", 2700*time.Second), run(contentionMAC, "9", 900*time.Second)
	if c.LoggedIn != 384 || i.LoggedIn != 384 || i.FormationS < 2*c.FormationS || c.ManagementBPS >= i.ManagementBPS {
		t.Errorf("contention took %.0f s and %.0f bit/s, interrogation %.0f s and %.0f bit/s", c.FormationS, c.ManagementBPS, i.FormationS, i.ManagementBPS)
	}
	if bits := "retransmitted_bits"; eager.Counters[bits] <= c.Counters[bits] {
		t.Errorf("k = 9 retransmits %d bits, and k = 3 %d", eager.Counters[bits], c.Counters[bits])
	}
}
