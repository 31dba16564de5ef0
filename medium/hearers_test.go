package medium_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

func TestHearersAgreeWithErrorRates(t *testing.T) {
	const stations = 70
	for seed := range uint64(10) {
		random, now := rand.New(rand.NewPCG(seed, 0)), kernel.Time(0)
		rates, levels := make(medium.Matrix, stations), make(flat, stations)
		for from := range stations {
			for range stations {
				rates[from] = append(rates[from], min(max(3*random.Float64()-1, 0), 1))
				levels[from] = append(levels[from], 30*random.Float64()-15)
			}
		}
		c := medium.NewChannel(medium.NewTable(rates, stations))
		replace := func() { c.SetTable(medium.NewTable(rates, stations)) }
		if seed%2 == 1 {
			replace = func() { c.SetLevels(levels) }
			c = medium.NewPhysicalChannel(levels, stations, medium.Signal{Bytes: 64, AirTime: 1}, func() kernel.Time { return now })
		}
		revisions := []uint64{c.Revision()}
		mend := c.Cut(random.Perm(stations)[:30], random.Perm(stations)[:30])
		for _, change := range []func(){func() { c.Cut([]int{1}, []int{2, 69}) }, mend, replace} {
			change()
			if revisions = append(revisions, c.Revision()); slices.Index(revisions, c.Revision()) < len(revisions)-1 {
				t.Fatalf("seed %d: revisions %v", seed, revisions)
			}
			now += kernel.Time(random.Int64N(2e9))
			hearers, among := medium.NewSet(stations), medium.NewSet(stations)
			for _, station := range random.Perm(stations)[:40] {
				among.Add(station)
			}
			for from := range stations {
				c.Hearers(from, hearers)
				for to := range stations {
					if want := c.PER(from, to) < 1; c.Hears(from, to) != want || hearers.Has(to) != want {
						t.Fatalf("seed %d: the link from %d to %d has an error rate of %v", seed, from, to, c.PER(from, to))
					}
				}
				want := slices.DeleteFunc(slices.Collect(c.Reach(from)), func(to int) bool { return !among.Has(to) })
				if got := slices.Collect(c.ReachAmong(from, among)); !slices.Equal(got, want) {
					t.Fatalf("seed %d: %d reaches %v, want %v", seed, from, got, want)
				}
			}
		}
	}
}
