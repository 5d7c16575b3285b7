package flow

import (
	"context"
	"slices"
)

const (
	// A guess is too far off if more nodes than fewSources, and one in nodesPerSource,
	// are left with flow to send. Each takes a search of its own.
	fewSources, nodesPerSource = 100, 100
	// fitPasses limits the passes over the arcs that fit the potentials, which need not ever settle.
	fitPasses = 8
)

// mend makes a guess optimal: it moves the potentials until no arc with room is
// too cheap, takes the flow off the arcs that are then too dear, and sends what
// that leaves over along shortest paths. The simplex method would instead hang
// whole subtrees from the root, and then take thousands of pivots to put them back.
//
// It reports false if the guess is too far off. What it leaves is then still a guess.
func (p *Problem) mend(ctx context.Context) bool {
	guessed := slices.Clone(p.potential)
	fitted, n := p.fitPotentials(), len(p.supply)
	excess := slices.Clone(p.supply)
	var moved [][2]int32 // arcs and their new flows
	for a := n; a < len(p.arcs); a++ {
		flow := p.flow[a]
		if reduced := p.reduced(a); reduced > 0 {
			flow = 0
		} else if reduced < 0 && fitted {
			flow = p.capacity[a]
		}
		if flow != p.flow[a] {
			moved = append(moved, [2]int32{int32(a), flow})
		}
		if flow != 0 {
			excess[p.arcs[a].tail] -= flow
			excess[p.arcs[a].head] += flow
		}
	}
	var sources []int32
	for v, amount := range excess {
		if amount > 0 {
			sources = append(sources, int32(v))
		}
	}
	if !fitted || len(sources) > fewSources+n/nodesPerSource {
		for v, potential := range guessed {
			if potential != Unknown {
				p.potential[v] = potential
			}
		}
		return false
	}
	for _, m := range moved {
		p.flow[m[0]] = m[1]
	}
	if len(sources) == 0 {
		return true
	}
	s := p.newSearch()
	for _, v := range sources {
		for excess[v] > 0 {
			if ctx.Err() != nil || !p.augment(s, v, excess) {
				return false
			}
		}
	}
	return true
}

// fitPotentials gives every node a potential, and tries to leave no unlimited
// arc with a reduced cost below zero. It moves a node that only gives or only
// takes flow where it can, since that disturbs a single unit.
func (p *Problem) fitPotentials() bool {
	n, arcs, potential := len(p.supply), p.arcs[len(p.supply):], p.potential
	p.fillUnknown()
	var wrong []arc
	count := make([]int32, n)
	for range fitPasses {
		wrong = wrong[:0]
		clear(count)
		for k, a := range arcs {
			if a.cost+potential[a.tail] < potential[a.head] && p.capacity[n+k] == Unlimited {
				wrong = append(wrong, a)
				count[a.tail]++
				count[a.head]++
			}
		}
		if len(wrong) == 0 {
			return true
		}
		for _, a := range wrong {
			if p.supply[a.tail] > 0 && (p.supply[a.head] >= 0 || count[a.tail] > count[a.head]) {
				potential[a.tail] = max(potential[a.tail], potential[a.head]-a.cost)
			} else {
				potential[a.head] = min(potential[a.head], potential[a.tail]+a.cost)
			}
		}
	}
	return false
}

// fillUnknown takes the potential of a node that only passes flow on from one
// like it before, and leaves the others for their arcs to pull into place.
func (p *Problem) fillUnknown() {
	if !slices.Contains(p.potential, Unknown) {
		return
	}
	for _, a := range p.arcs[len(p.supply):] {
		if p.potential[a.head] == Unknown && p.potential[a.tail] != Unknown && p.supply[a.head] == 0 && p.supply[a.tail] == 0 {
			p.potential[a.head] = p.potential[a.tail] + a.cost
		}
	}
	for v, supply := range p.supply {
		if p.potential[v] == Unknown {
			const far = 1 << 48
			p.potential[v] = -far * int64(max(-1, min(supply, 1)))
		}
	}
}

// augment sends flow from a node that has too much to the nearest that has too little.
func (p *Problem) augment(s *search, source int32, excess []int32) bool {
	defer s.reset()
	target := label{node: -1}
	s.reach(source, 0, -1)
	for target.node < 0 {
		if len(s.queue) == 0 {
			return false
		}
		nearest := s.queue.pop()
		v := nearest.node
		if nearest.length > s.distance[v] {
			continue
		}
		if excess[v] < 0 {
			target = nearest
			break
		}
		for _, a := range s.at(v) {
			if p.residual(a, v) > 0 {
				s.reach(p.other(a, v), nearest.length+p.length(a, v), a)
			}
		}
	}
	for _, v := range s.reached {
		p.potential[v] -= max(0, target.length-s.distance[v])
		s.distance[v] = target.length // it may be listed again
	}
	amount := min(excess[source], -excess[target.node])
	for v := target.node; v != source; v = p.other(s.via[v], v) {
		amount = min(amount, p.residual(s.via[v], p.other(s.via[v], v)))
	}
	for v := target.node; v != source; v = p.other(s.via[v], v) {
		if a := s.via[v]; p.arcs[a].head == v {
			p.flow[a] += amount
		} else {
			p.flow[a] -= amount
		}
	}
	excess[source], excess[target.node] = excess[source]-amount, excess[target.node]+amount
	p.Pivots++
	return true
}
