package flow

import (
	"math"
	"slices"
)

// other is the far end of an arc.
func (p *Problem) other(a, v int32) int32 { return p.arcs[a].tail ^ p.arcs[a].head ^ v }

// residual is how much more can go along an arc from one of its ends.
func (p *Problem) residual(a, from int32) int32 {
	if p.arcs[a].tail == from {
		return p.capacity[a] - p.flow[a]
	}
	return p.flow[a]
}

// length is the reduced cost of doing so.
func (p *Problem) length(a, from int32) int64 {
	if p.arcs[a].tail == from {
		return p.reduced(int(a))
	}
	return -p.reduced(int(a))
}

// search is the state of Dijkstra's algorithm on the residual network.
type search struct {
	start, incident []int32
	distance        []int64
	via             []int32 // the arc by which a node was reached
	reached         []int32
	queue           heap
}

func (p *Problem) newSearch() *search {
	n := len(p.supply)
	s := &search{
		start: make([]int32, n+2), incident: make([]int32, 2*p.Arcs()),
		distance: slices.Repeat([]int64{math.MaxInt64}, n), via: make([]int32, n),
	}
	for _, a := range p.arcs[n:] {
		s.start[a.tail+2]++
		s.start[a.head+2]++
	}
	for v := range n {
		s.start[v+2] += s.start[v+1]
	}
	for k, a := range p.arcs[n:] {
		s.incident[s.start[a.tail+1]] = int32(n + k)
		s.start[a.tail+1]++
		s.incident[s.start[a.head+1]] = int32(n + k)
		s.start[a.head+1]++
	}
	return s
}

func (s *search) at(v int32) []int32 { return s.incident[s.start[v]:s.start[v+1]] }

func (s *search) reach(v int32, distance int64, via int32) {
	if distance < s.distance[v] {
		s.distance[v], s.via[v], s.reached = distance, via, append(s.reached, v)
		s.queue.push(label{distance, v, int32(len(s.reached))})
	}
}

func (s *search) reset() {
	for _, v := range s.reached {
		s.distance[v] = math.MaxInt64
	}
	s.reached, s.queue = s.reached[:0], s.queue[:0]
}

type label struct {
	length int64
	node   int32
	// turn breaks ties in favour of the earlier label. So many arcs are tight
	// that a search would otherwise wander far past a target next door.
	turn int32
}

func (l label) before(other label) bool {
	return l.length < other.length || l.length == other.length && l.turn < other.turn
}

// heap is typed because container/heap allocates for each push.
type heap []label

func (h *heap) push(l label) {
	*h = append(*h, l)
	for s, at := *h, len(*h)-1; at > 0 && l.before(s[(at-1)/2]); at = (at - 1) / 2 {
		s[at], s[(at-1)/2] = s[(at-1)/2], l
	}
}

func (h *heap) pop() label {
	s := *h
	top, last := s[0], len(s)-1
	s[0], *h = s[last], s[:last]
	for at, child := 0, 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last && s[child+1].before(s[child]) {
			child++
		}
		if !s[child].before(s[at]) {
			break
		}
		s[at], s[child] = s[child], s[at]
	}
	return top
}
