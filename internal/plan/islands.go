package plan

// Islands numbers the sets of segments that bridges join, in the order of their
// first segments. It returns each segment's number, and how many there are.
func (p *Plan) Islands() (islandOf []int, count int) {
	joined := NewGroups(len(p.Segments))
	for i := range p.Devices {
		if d := &p.Devices[i]; d.Kind == Bridge {
			joined.Join(d.Upstream, d.Downstream)
		}
	}
	islandOf = make([]int, len(joined))
	for segment := range joined {
		if first := joined.Find(segment); first == segment {
			islandOf[segment], count = count, count+1
		} else {
			islandOf[segment] = islandOf[first]
		}
	}
	return islandOf, count
}
