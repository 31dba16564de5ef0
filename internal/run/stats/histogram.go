// Package stats sums up samples in constant memory, so that shards can be merged.
//
// It imports only the result types.
package stats

import (
	"maps"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// A bucket is a float's exponent and the first 7 bits of its mantissa: exact
// on every machine, and less than 1% wide.
const bucketShift = 52 - 7

// Histogram holds samples of 0 or more. The zero value is empty.
type Histogram struct {
	Count         int64
	Sum, Min, Max float64
	Buckets       map[uint32]int64
}

// Add takes one sample.
func (h *Histogram) Add(value float64) {
	value = max(value, 0)
	h.widen(1, value, value, value)
	h.Buckets[uint32(math.Float64bits(value)>>bucketShift)]++
}

// Merge takes the samples of another histogram.
func (h *Histogram) Merge(other *Histogram) {
	if other.Count > 0 {
		h.widen(other.Count, other.Sum, other.Min, other.Max)
		for bucket, count := range other.Buckets {
			h.Buckets[bucket] += count
		}
	}
}

func (h *Histogram) widen(count int64, sum, least, most float64) {
	if h.Count == 0 {
		h.Buckets, h.Min = map[uint32]int64{}, least
	}
	h.Count, h.Sum, h.Min, h.Max = h.Count+count, h.Sum+sum, min(h.Min, least), max(h.Max, most)
}

// Percentiles returns, for ascending percentages, the least sample that that
// share of the samples does not exceed. It returns zeros without samples.
func (h *Histogram) Percentiles(percentages ...float64) []float64 {
	values := make([]float64, len(percentages))
	var below int64
	i := 0
	for _, bucket := range slices.Sorted(maps.Keys(h.Buckets)) {
		below += h.Buckets[bucket]
		for ; i < len(values) && float64(below)*100 >= percentages[i]*float64(h.Count); i++ {
			values[i] = min(max(math.Float64frombits(uint64(bucket)<<bucketShift), h.Min), h.Max)
		}
	}
	return values
}

// Distribution is the histogram as a result shows it.
func (h *Histogram) Distribution() result.Distribution {
	if h.Count == 0 {
		return result.Distribution{}
	}
	p := h.Percentiles(50, 95, 99)
	return result.Distribution{Count: h.Count, Mean: h.Sum / float64(h.Count), P50: p[0], P95: p[1], P99: p[2], Max: h.Max}
}

// Curve lists the percentiles 0 to 100, or nothing without samples.
func (h *Histogram) Curve() []float64 {
	if h.Count == 0 {
		return nil
	}
	percentages := make([]float64, 100)
	for i := range percentages {
		percentages[i] = float64(i)
	}
	return append(h.Percentiles(percentages...), h.Max)
}
