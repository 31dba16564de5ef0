package plan

// Groups is a union-find, in which the lowest member stands for its group.
type Groups []int

// NewGroups puts each of that many members in a group of its own.
func NewGroups(count int) Groups {
	g := make(Groups, count)
	for i := range g {
		g[i] = i
	}
	return g
}

// Find returns the member that stands for i's group.
func (g Groups) Find(i int) int {
	for g[i] != i {
		g[i] = g[g[i]]
		i = g[i]
	}
	return i
}

// Join makes one group of those of a and b.
func (g Groups) Join(a, b int) {
	a, b = g.Find(a), g.Find(b)
	g[max(a, b)] = min(a, b)
}
