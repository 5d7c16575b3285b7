package pooled

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/flow"
	"github.com/reblock/reblock/solver/internal/network"
)

// Basis holds the arcs that are not empty, by key. The arc that leaves a trip
// unserved has the trip's key.
type Basis map[uint64]flow.State

// State is an arc's place in the basis.
func (b Basis) State(key uint64) flow.State {
	if state, ok := b[key]; ok {
		return state
	}
	return flow.Empty
}

// Basis returns the current basis.
func (r *Relaxation) Basis() Basis {
	g := r.Graph
	basis := make(Basis, len(r.problem.Supply()))
	for k := range r.problem.Arcs() {
		switch state := r.problem.State(k); {
		case state == flow.Empty:
		case k < len(g.Active):
			basis[g.Details[g.Active[k]].Key] = state
		default:
			basis[g.Key(&g.Arcs[k-len(g.Active)])] = state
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
	limit, basic := reduced[most], r.basicLinks()
	ties := most - slices.Index(reduced, limit)
	return slices.DeleteFunc(pool, func(l network.Link) bool {
		if l.Reduced != limit {
			return l.Reduced > limit
		}
		ties--
		return ties < 0 && !basic[[2]int32{l.From, l.To}]
	})
}

func (r *Relaxation) basicLinks() map[[2]int32]bool {
	g, basic := r.Graph, map[[2]int32]bool{}
	for k := len(g.Active); k < r.problem.Arcs(); k++ {
		if a := &g.Arcs[k-len(g.Active)]; r.problem.State(k) == flow.Basic {
			basic[[2]int32{g.Ends(a), g.Serves(a)}] = true
		}
	}
	return basic
}
