package nodal

import (
	"container/heap"
	"errors"
	"slices"
)

// maxWork bounds the products of blocks in one factoring. A tree needs one for
// each junction, and a square lattice of 5,000 junctions about 5 million.
const maxWork = 20_000_000

// ErrDense is returned for a network with far more meshes than a grid has.
var ErrDense = errors.New("the spans form too many meshes to solve")

// Pattern is the order in which junctions are eliminated, and the blocks that
// this fills. It serves every frequency. A junction's place is its turn in that order.
type Pattern struct {
	place []int32 // by junction
	first []int32 // by place: where its row begins in later
	later []int32 // ascending in each row; the first is the parent in the elimination tree
}

// NewPattern eliminates the junction with the fewest neighbours first.
func NewPattern(junctions int, edges [][2]int) (*Pattern, error) {
	neighbours := make([][]int32, junctions)
	for _, e := range edges {
		if e[0] != e[1] {
			neighbours[e[0]] = append(neighbours[e[0]], int32(e[1]))
			neighbours[e[1]] = append(neighbours[e[1]], int32(e[0]))
		}
	}
	for j := range neighbours {
		slices.Sort(neighbours[j])
		neighbours[j] = slices.Compact(neighbours[j])
	}
	order, err := eliminate(neighbours)
	if err != nil {
		return nil, err
	}
	order = postorder(order, neighbours)
	p := &Pattern{place: places(order), first: make([]int32, junctions+1)}
	for at, junction := range order {
		for _, other := range neighbours[junction] {
			p.later = append(p.later, p.place[other])
		}
		slices.Sort(p.later[p.first[at]:])
		p.first[at+1] = int32(len(p.later))
	}
	return p, nil
}

// Place is a junction's turn. [Factors.Spread] is cheaper for a later one.
func (p *Pattern) Place(junction int) int { return int(p.place[junction]) }

func (p *Pattern) row(place int32) []int32 { return p.later[p.first[place]:p.first[place+1]] }

// parent is the next place on the way to the root, or -1.
func (p *Pattern) parent(place int32) int32 {
	if row := p.row(place); len(row) > 0 {
		return row[0]
	}
	return -1
}

// entry is the index of the block that joins a place to a later one.
func (p *Pattern) entry(place, later int32) int {
	at, _ := slices.BinarySearch(p.row(place), later)
	return int(p.first[place]) + at
}

func places(order []int32) []int32 {
	place := make([]int32, len(order))
	for at, junction := range order {
		place[junction] = int32(at)
	}
	return place
}

// eliminate leaves each junction with the neighbours that it had in its turn.
func eliminate(neighbours [][]int32) (order []int32, err error) {
	queue, gone := make(fewestFirst, len(neighbours)), make([]bool, len(neighbours))
	for j := range queue {
		queue[j] = candidate{len(neighbours[j]), int32(j)}
	}
	heap.Init(&queue)
	for work := 0; len(queue) > 0; {
		next, _ := heap.Pop(&queue).(candidate)
		clique := neighbours[next.junction]
		if gone[next.junction] || next.degree != len(clique) {
			continue
		}
		if work += len(clique) * len(clique); work > maxWork {
			return nil, ErrDense
		}
		gone[next.junction], order = true, append(order, next.junction)
		for _, j := range clique {
			at, _ := slices.BinarySearch(neighbours[j], next.junction)
			list := slices.Delete(neighbours[j], at, at+1)
			for _, other := range clique {
				if at, known := slices.BinarySearch(list, other); !known && other != j {
					list = slices.Insert(list, at, other)
				}
			}
			neighbours[j] = list
			heap.Push(&queue, candidate{len(list), j})
		}
	}
	return order, nil
}

// postorder keeps each branch of the elimination tree together. That fills the
// same blocks, and spreads the leaves, where the stations are, over the whole order.
func postorder(order []int32, neighbours [][]int32) []int32 {
	place := places(order)
	children := make([][]int32, len(order))
	var stack, sorted []int32
	for _, j := range order {
		if len(neighbours[j]) == 0 {
			stack = append(stack, j)
			continue
		}
		parent := slices.MinFunc(neighbours[j], func(a, b int32) int { return int(place[a] - place[b]) })
		children[parent] = append(children[parent], j)
	}
	for len(stack) > 0 {
		j := stack[len(stack)-1]
		stack, sorted = append(stack[:len(stack)-1], children[j]...), append(sorted, j)
	}
	slices.Reverse(sorted)
	return sorted
}

type candidate struct {
	degree   int
	junction int32
}

type fewestFirst []candidate

func (f fewestFirst) Len() int      { return len(f) }
func (f fewestFirst) Swap(i, j int) { f[i], f[j] = f[j], f[i] }

func (f fewestFirst) Less(i, j int) bool {
	return f[i].degree < f[j].degree || f[i].degree == f[j].degree && f[i].junction < f[j].junction
}

func (f *fewestFirst) Push(x any) {
	c, _ := x.(candidate)
	*f = append(*f, c)
}

func (f *fewestFirst) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
