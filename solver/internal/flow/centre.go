package flow

// Centre moves the potentials of a solved problem to the middle of the highest
// and the lowest that are optimal, taken relative to one node and to within
// reach. A basis makes many arcs tight that no good flow can use; here fewer are.
func (p *Problem) Centre(anchor int32, reach int64) {
	away, towards := p.distances(anchor, reach, false), p.distances(anchor, reach, true)
	for v := range away {
		p.potential[v] += (away[v] - towards[v]) >> 1
	}
}

// distances runs Dijkstra's algorithm on the reduced costs of the residual network.
func (p *Problem) distances(anchor int32, reach int64, reversed bool) []int64 {
	n := len(p.supply)
	each := func(visit func(from, to int32, length int64)) {
		for a := n; a < len(p.arcs); a++ {
			tail, head, length := p.arcs[a].tail, p.arcs[a].head, p.reduced(a)
			if reversed {
				tail, head = head, tail
			}
			if p.flow[a] < p.capacity[a] && length < reach {
				visit(tail, head, length)
			}
			if p.flow[a] > 0 {
				visit(head, tail, -length)
			}
		}
	}
	start := make([]int32, n+2)
	each(func(from, _ int32, _ int64) { start[from+2]++ })
	for v := range n {
		start[v+2] += start[v+1]
	}
	edges := make([]label, start[n+1])
	each(func(from, to int32, length int64) {
		edges[start[from+1]] = label{length, to}
		start[from+1]++
	})

	distance := make([]int64, n)
	for v := range distance {
		distance[v] = reach
	}
	distance[anchor] = 0
	for queue := (heap{{0, anchor}}); len(queue) > 0; {
		nearest := queue.pop()
		if nearest.length > distance[nearest.node] {
			continue
		}
		for _, e := range edges[start[nearest.node]:start[nearest.node+1]] {
			if length := nearest.length + e.length; length < distance[e.node] {
				distance[e.node] = length
				queue.push(label{length, e.node})
			}
		}
	}
	return distance
}

type label struct {
	length int64
	node   int32
}

// heap is typed because container/heap allocates for each push.
type heap []label

func (h *heap) push(l label) {
	*h = append(*h, l)
	for s, at := *h, len(*h)-1; at > 0 && s[(at-1)/2].length > l.length; at = (at - 1) / 2 {
		s[at], s[(at-1)/2] = s[(at-1)/2], l
	}
}

func (h *heap) pop() label {
	s := *h
	top, last := s[0], len(s)-1
	s[0], *h = s[last], s[:last]
	for at, child := 0, 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last && s[child+1].length < s[child].length {
			child++
		}
		if s[at].length <= s[child].length {
			break
		}
		s[at], s[child] = s[child], s[at]
	}
	return top
}
