package app

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/study/sweep"
)

func TestSweepFooterCountsOnlyFinishedSeeds(t *testing.T) {
	for _, c := range []struct {
		seeds    int
		finished []int
		want     string
	}{
		{400, []int{400, 400}, "over 400 seeds."},
		{400, []int{34}, "over the 34 of 400 seeds that finished."},
		{400, []int{400, 34, 0}, "0 to 400 of 400 in each row."},
		{400, []int{1, 0}, "One finished seed gives no confidence interval."},
		{1, []int{1, 0}, "add --seeds 10."},
	} {
		s := &sweep.Summary{Seeds: c.seeds}
		for _, runs := range c.finished {
			s.Points = append(s.Points, &sweep.Point{Runs: runs})
		}
		if got := sweepBasis(s); !strings.HasSuffix(got, c.want) {
			t.Errorf("%v of %d seeds: got %q, want it to end in %q", c.finished, c.seeds, got, c.want)
		}
	}
}
