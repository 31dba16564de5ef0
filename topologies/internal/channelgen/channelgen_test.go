package channelgen

import (
	"math"
	"slices"
	"testing"
)

// The fit to Table 1 is tested in package analysis.

func TestPapersSpellings(t *testing.T) {
	for spelling, want := range map[string]string{
		"Ring_10": "ring10", "Ring_100": "ring100", "open-ring-100": "open_ring100",
		"Rand_Area Np_20": "area20", "RandArea Np_100": "area100", "random_area_200": "area200",
	} {
		if got := Find(spelling); got == nil || got.Name != want {
			t.Errorf("%q is not %s", spelling, want)
		}
	}
	if Find("ring1000") != nil || Find("") != nil {
		t.Error("found a preset that does not exist")
	}
}

func TestASmallSegmentTakesTheFirstStations(t *testing.T) {
	whole, first := Find("ring10").Matrix(10), Find("ring10").Matrix(5)
	for from := range 5 {
		if len(first) != 5 || !slices.Equal(first[from], whole[from][:5]) {
			t.Fatalf("row %d of %v differs", from, first)
		}
	}
}

func TestTheOpenRingIsTheRingCutOnce(t *testing.T) {
	closed, open := Find("ring100").Matrix(100), Find("open_ring100").Matrix(100)
	if closed[0][99] != 0 || open[0][99] != 1 || !slices.Equal(closed[50], open[50]) {
		t.Error("the cut is not between the last station and the first")
	}
}

func TestAnAreaIsATreeThatGrowsWithoutMoving(t *testing.T) {
	area := DefaultArea()
	small, large := area.Cable(20), area.Cable(200)
	if len(large.Spans) != 199 || !slices.Equal(small.Spans, large.Spans[:19]) {
		t.Fatal("more stations changed the earlier spans")
	}
	// The master in the centre is never further than half a diagonal.
	for i, span := range large.Spans {
		if span.B != i+1 || span.A >= span.B || span.LossDB <= 0 || span.LossDB > area.LossDBPerKM*math.Sqrt2/2 {
			t.Errorf("span %d is %+v", i, span)
		}
	}
}
