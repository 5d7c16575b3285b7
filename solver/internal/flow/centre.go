package flow

// Centre moves the potentials of a solved problem to the middle of the highest
// and the lowest that are optimal, taken relative to one node and to within
// reach. A basis makes many arcs tight that no good flow can use; here fewer are.
func (p *Problem) Centre(anchor int32, reach int64) {
	s, move := p.newSearch(), make([]int64, len(p.supply))
	for _, sign := range []int64{1, -1} { // away from the anchor, then towards it
		s.reach(anchor, 0, -1)
		for len(s.queue) > 0 {
			nearest := s.queue.pop()
			if nearest.length > s.distance[nearest.node] {
				continue
			}
			for _, a := range s.at(nearest.node) {
				next, from := p.other(a, nearest.node), nearest.node
				if sign < 0 {
					from = next
				}
				if length := nearest.length + p.length(a, from); p.residual(a, from) > 0 && length < reach {
					s.reach(next, length, a)
				}
			}
		}
		for v := range move {
			move[v] += sign * min(reach, s.distance[v])
		}
		s.reset()
	}
	for v := range move {
		p.potential[v] += move[v] >> 1
	}
}
