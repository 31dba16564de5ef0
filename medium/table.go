package medium

import "math/bits"

// Table is a model worked out for a number of stations. It stores error rates
// only for links that are in reach and lossy. It never changes, so segments
// with equal models can share one.
type Table struct {
	reach []bitset // by sender: who may hear it
	lossy []lossyRow
}

// lossyRow holds the lossy links into one receiver.
type lossyRow struct {
	senders bitset
	before  []int32 // by word of senders: how many rates precede it
	per     []float32
}

// NewTable works out model for that many stations.
func NewTable(model Model, stations int) *Table {
	t := &Table{reach: make([]bitset, stations), lossy: make([]lossyRow, stations)}
	for i := range stations {
		t.reach[i], t.lossy[i].senders = newBitset(stations), newBitset(stations)
	}
	row := make([]float64, stations)
	for from := range stations {
		model.Row(from, row)
		for to, per := range row {
			if to == from || per >= 1 {
				continue
			}
			t.reach[from].add(to)
			if in := &t.lossy[to]; per > 0 {
				in.senders.add(from)
				in.per = append(in.per, float32(per))
			}
		}
	}
	for i := range t.lossy {
		in := &t.lossy[i]
		in.before = make([]int32, len(in.senders))
		for w := 1; w < len(in.senders); w++ {
			in.before[w] = in.before[w-1] + int32(bits.OnesCount64(in.senders[w-1]))
		}
	}
	return t
}

func (t *Table) per(from, to int) float64 {
	in := &t.lossy[to]
	switch {
	case !t.reach[from].has(to):
		return 1
	case !in.senders.has(from):
		return 0
	}
	earlier := in.senders[from>>6] & (1<<(from&63) - 1)
	return float64(in.per[int(in.before[from>>6])+bits.OnesCount64(earlier)])
}
