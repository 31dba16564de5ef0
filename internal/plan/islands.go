package plan

// Islands numbers the sets of segments that bridges join, in the order of their
// first segments. It returns each segment's number, and how many there are.
func (p *Plan) Islands() (islandOf []int, count int) {
	root := make([]int, len(p.Segments))
	for i := range root {
		root[i] = i
	}
	find := func(segment int) int {
		for root[segment] != segment {
			root[segment] = root[root[segment]]
			segment = root[segment]
		}
		return segment
	}
	for i := range p.Devices {
		if d := &p.Devices[i]; d.Kind == Bridge {
			a, b := find(d.Upstream), find(d.Downstream)
			root[max(a, b)] = min(a, b)
		}
	}
	islandOf = make([]int, len(root))
	for segment := range root {
		if first := find(segment); first == segment {
			islandOf[segment], count = count, count+1
		} else {
			islandOf[segment] = islandOf[first]
		}
	}
	return islandOf, count
}
