// Package flow solves minimum-cost flow problems, by the primal network simplex
// method. Given a flow and potentials that are nearly optimal, as after a small
// edit, it mends them by shortest paths instead. It takes new arcs and new costs
// between solves.
package flow

import (
	"context"
	"math"
	"slices"
)

// Unlimited is the capacity of an arc that has none.
const Unlimited = math.MaxInt32

// artificial is the cost of the arcs that join every node to the root. No path
// of real arcs may cost as much.
const artificial = 1 << 60

const (
	// pivotsPerLook is how often a solve asks whether to stop, which would otherwise cost as much as a small pivot.
	pivotsPerLook = 128
	// Pricing reads blocks of the square root of the arcs, and leastBlock keeps a choice in small problems.
	leastBlock = 32
)

// State is an arc's place in a basis.
type State int8

// The states. Their values are the sign that a reduced cost has at the optimum.
const (
	Full  State = -1
	Basic State = 0
	Empty State = 1
)

// arc holds what pricing reads.
type arc struct {
	tail, head int32
	cost       int64
}

// Problem is a flow problem and its current basis.
type Problem struct {
	supply   []int32
	arcs     []arc // the first len(supply) are artificial
	capacity []int32
	flow     []int32
	state    []State

	// The basis, if there is one, is a spanning tree. It is strongly feasible: every node can send
	// flow to the root along it, which rules out cycling.
	tree      []treeNode
	potential []int64
	cursor    int

	// Pivots counts the pivots and the shortest paths so far.
	Pivots int
}

// New returns a problem with no arcs. The supplies must add up to zero.
func New(supply []int32, arcs int) *Problem {
	n := len(supply)
	return &Problem{
		supply: supply, arcs: make([]arc, n, n+arcs), capacity: make([]int32, n, n+arcs),
		flow: make([]int32, n, n+arcs), state: make([]State, n, n+arcs),
	}
}

// Clone returns a problem that goes on from the same flow, on its own.
func (p *Problem) Clone() *Problem {
	c := *p
	c.arcs, c.capacity, c.flow, c.state = slices.Clone(p.arcs), slices.Clone(p.capacity), slices.Clone(p.flow), slices.Clone(p.state)
	c.tree, c.potential = slices.Clone(p.tree), slices.Clone(p.potential)
	return &c
}

// Add appends an arc with no flow.
func (p *Problem) Add(tail, head, capacity int32, cost int64) {
	p.arcs, p.capacity = append(p.arcs, arc{tail, head, cost}), append(p.capacity, capacity)
	p.flow, p.state = append(p.flow, 0), append(p.state, Empty)
}

// Unknown is the potential of a node that an earlier solution did not have.
const Unknown = math.MaxInt64

// Guess starts the first solve from an earlier solution, which need not fit.
// It takes a potential for each node, and the flow on each arc added so far.
func (p *Problem) Guess(potentials []int64, flow func(a int) int32) {
	p.potential = append(potentials, 0)
	for a := range p.Arcs() {
		p.flow[len(p.supply)+a] = max(0, min(flow(a), p.capacity[len(p.supply)+a]))
	}
}

// Arcs is the number of arcs added.
func (p *Problem) Arcs() int { return len(p.arcs) - len(p.supply) }

// Supply returns the nodes' supplies.
func (p *Problem) Supply() []int32 { return p.supply }

// Reprice gives every arc a new cost for the next solve. If guess is not nil,
// it turns each potential into one that should nearly suit the new costs.
func (p *Problem) Reprice(cost func(a int) int64, guess func(potential int64) int64) {
	if guess != nil {
		origin := p.potential[0]
		for v := range p.supply {
			p.potential[v] = guess(p.potential[v] - origin)
		}
		p.tree = nil
		for a := range p.state {
			p.state[a] = Empty
		}
		clear(p.flow[:len(p.supply)])
	} else if p.potential != nil {
		p.needTree() // a basis outlives its costs, and potentials do not
	}
	for a := range p.Arcs() {
		p.arcs[len(p.supply)+a].cost = cost(a)
	}
}

// Flows returns the flow on each arc. The caller must not change it.
func (p *Problem) Flows() []int32 { return p.flow[len(p.supply):] }

// State returns an arc's place in the basis.
func (p *Problem) State(a int) State {
	p.needTree()
	return p.state[len(p.supply)+a]
}

// Potential is a node's dual value, relative to that of node 0.
func (p *Problem) Potential(node int32) int64 { return p.potential[node] - p.potential[0] }

// reduced is an arc's cost, plus its tail's potential, less its head's.
func (p *Problem) reduced(a int) int64 {
	arc := &p.arcs[a]
	return arc.cost + p.potential[arc.tail] - p.potential[arc.head]
}

// Cost is that of the current flow.
func (p *Problem) Cost() (total int64) {
	for a := len(p.supply); a < len(p.arcs); a++ {
		total += int64(p.flow[a]) * p.arcs[a].cost
	}
	return total
}

// Solve finds a cheapest flow, unless ctx ends first. The problem must be
// feasible and bounded.
func (p *Problem) Solve(ctx context.Context) error {
	if p.tree == nil && p.potential != nil && p.mend(ctx) {
		return nil
	}
	p.needTree()
	p.setPotentials()
	for {
		if p.Pivots%pivotsPerLook == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		entering := p.price()
		if entering < 0 {
			return nil
		}
		p.pivot(int32(entering))
		p.Pivots++
	}
}

// price returns the arc that is most wrong within the next block that has one, or -1.
func (p *Problem) price() int {
	first, count := len(p.supply), p.Arcs()
	block := max(leastBlock, int(math.Sqrt(float64(count))))
	best, worst := -1, int64(0)
	potential := p.potential
	for seen := 0; seen < count && best < 0; {
		if p.cursor >= count {
			p.cursor = 0
		}
		start := first + p.cursor
		arcs := p.arcs[start:min(start+block, len(p.arcs))]
		state := p.state[start:][:len(arcs)]
		for k := range arcs {
			arc := &arcs[k]
			if wrong := int64(state[k]) * (arc.cost + potential[arc.tail] - potential[arc.head]); wrong < worst {
				best, worst = start+k, wrong
			}
		}
		seen, p.cursor = seen+len(arcs), p.cursor+len(arcs)
	}
	return best
}

// pivot sends flow round the cycle that the entering arc closes.
func (p *Problem) pivot(entering int32) {
	from, to := p.arcs[entering].tail, p.arcs[entering].head
	direction := int32(p.state[entering])
	if direction < 0 {
		from, to = to, from
	}
	apex := p.apex(from, to)
	// Of the arcs that block, the last one round the cycle from the apex leaves.
	amount, leaving, leavesFromSide := p.capacity[entering], int32(-1), false
	for v := from; v != apex; v = p.tree[v].parent {
		if room := p.room(v, false); room < amount {
			amount, leaving, leavesFromSide = room, v, true
		}
	}
	for v := to; v != apex; v = p.tree[v].parent {
		if room := p.room(v, true); room <= amount {
			amount, leaving, leavesFromSide = room, v, false
		}
	}
	if amount > 0 {
		p.flow[entering] += direction * amount
		for v := from; v != apex; v = p.tree[v].parent {
			p.flow[p.tree[v].arc] -= p.tree[v].up * amount
		}
		for v := to; v != apex; v = p.tree[v].parent {
			p.flow[p.tree[v].arc] += p.tree[v].up * amount
		}
	}
	if leaving < 0 {
		p.state[entering] = -p.state[entering]
		return
	}
	old := p.tree[leaving].arc
	p.state[entering], p.state[old] = Basic, Empty
	if p.flow[old] > 0 {
		p.state[old] = Full
	}
	if !leavesFromSide {
		from, to = to, from
	}
	p.rehang(leaving, from, to, entering, apex)
}

// room is how much more can flow between v and its parent, upwards or downwards.
func (p *Problem) room(v int32, upwards bool) int32 {
	node := &p.tree[v]
	if upwards == (node.up > 0) {
		return p.capacity[node.arc] - p.flow[node.arc]
	}
	return p.flow[node.arc]
}
