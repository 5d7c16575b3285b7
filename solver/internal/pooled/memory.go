package pooled

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/flow"
	"github.com/reblock/reblock/solver/internal/network"
)

// Solution is a flow and its dual values, in a form that outlives the graph.
type Solution struct {
	// Flows is by arc key. The arc that leaves a trip unserved has the trip's key.
	Flows map[uint64]cost
	// Potentials is by node key. A trip's exit has the complement of its key.
	Potentials map[uint64]cost
}

func (r *Relaxation) arcKey(k int) uint64 {
	g := r.Graph
	if k < len(g.Active) {
		return g.Details[g.Active[k]].Key
	}
	return g.Key(&g.Arcs[k-len(g.Active)])
}

func (r *Relaxation) nodeKeys() []uint64 {
	g := r.Graph
	keys := make([]uint64, 0, len(r.problem.Supply()))
	for _, node := range g.Nodes[len(g.Copies):] {
		keys = append(keys, node.Key)
	}
	for _, i := range g.Active {
		keys = append(keys, g.Details[i].Key, ^g.Details[i].Key)
	}
	return keys
}

// Solution returns the current one.
func (r *Relaxation) Solution() *Solution {
	keys := r.nodeKeys()
	s := &Solution{Flows: make(map[uint64]cost, len(keys)*2/3), Potentials: make(map[uint64]cost, len(keys))}
	for node, key := range keys {
		s.Potentials[key] = r.problem.Potential(int32(node))
	}
	for k, amount := range r.problem.Flows() {
		if amount > 0 {
			s.Flows[r.arcKey(k)] = cost(amount)
		}
	}
	return s
}

func (r *Relaxation) startFrom(s *Solution) {
	keys := r.nodeKeys()
	potentials := make([]cost, len(keys), len(keys)+1)
	for node, key := range keys {
		potential, known := s.Potentials[key]
		if potentials[node] = potential; !known {
			potentials[node] = flow.Unknown
		}
	}
	r.problem.Guess(potentials, func(k int) int32 { return int32(s.Flows[r.arcKey(k)]) })
}

// Basis returns the arcs of the flow's basis that are not empty, by the keys of [Solution.Flows].
func (r *Relaxation) Basis() map[uint64]flow.State {
	basis := make(map[uint64]flow.State, len(r.problem.Supply()))
	for k := range r.problem.Arcs() {
		if state := r.problem.State(k); state != flow.Empty {
			basis[r.arcKey(k)] = state
		}
	}
	return basis
}

// The pool's bounds.
const (
	oldestLink   = 64 // solves
	linksPerTrip = 6
)

// Pool returns the graph's links that are worth starting the next solve with:
// those that were tight not long ago, and of them the ones nearest to it now.
func (r *Relaxation) Pool() []network.Link {
	g, prices := r.Graph, r.Prices()
	pool := make([]network.Link, 0, len(g.Links))
	reduced := make([]cost, 0, len(g.Links))
	for _, l := range g.Links {
		l.Reduced, l.Age = max(0, g.Reduced(&prices, l.From, l.To)), l.Age+1
		if l.Reduced == 0 {
			l.Age = 0
		}
		if l.Age <= oldestLink {
			pool, reduced = append(pool, l), append(reduced, l.Reduced)
		}
	}
	most := linksPerTrip * len(g.Active)
	if len(pool) <= most+most/4 { // so that most solves need no sort
		return pool
	}
	slices.Sort(reduced)
	limit, next := reduced[most], make([]int32, len(g.Trips))
	for arc, amount := range r.Flows() {
		if i := g.Ends(&g.Arcs[arc]); amount > 0 && i != network.None {
			next[i] = g.Serves(&g.Arcs[arc])
		}
	}
	ties := most - slices.Index(reduced, limit)
	return slices.DeleteFunc(pool, func(l network.Link) bool {
		if l.Reduced != limit {
			return l.Reduced > limit
		}
		ties--
		return ties < 0 && next[l.From] != l.To
	})
}
