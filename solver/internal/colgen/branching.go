package colgen

import (
	"math"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// fraction adds a solution up in the ways that the search can split it (thesis 4.1.2).
type fraction struct {
	vehicles []float64 // by fleet, then in all
	unserved []float64 // by position in Active
	share    []float64 // by slot and fleet
	pairs    []pairFlow
	// arc is the arc at a trip whose flow is furthest from whole, and arcFlow that flow.
	arc     column
	arcFlow float64
}

type pairFlow struct {
	from, to int32
	flow     float64
}

func (s *tree) fraction() *fraction {
	m := s.master
	g := m.graph
	f := &fraction{
		vehicles: make([]float64, m.layers+1), share: make([]float64, len(g.Trips)*m.layers),
		unserved: append([]float64(nil), m.lp.Values[:len(g.Active)]...),
	}
	pairAt := map[[2]int32]int{}
	m.used(func(c column, a *network.Arc, flow float64) {
		i, j := g.Ends(a), g.Serves(a)
		if a.Kind == network.Vehicle {
			f.vehicles[c.layer] += flow
			f.vehicles[m.layers] += flow
		}
		if j != none {
			f.share[int(j)*m.layers+int(c.layer)] += flow
		}
		if (i != none || j != none) && distance(flow) > distance(f.arcFlow) {
			f.arc, f.arcFlow = c, flow
		}
		if i != none && j != none && flow < 1-whole {
			at, seen := pairAt[[2]int32{i, j}]
			if !seen {
				at = len(f.pairs)
				pairAt[[2]int32{i, j}], f.pairs = at, append(f.pairs, pairFlow{from: i, to: j})
			}
			f.pairs[at].flow += flow
		}
	})
	return f
}

// choice narrows the current node, and returns how to widen it again.
type choice func() (undo func())

// choose returns the choices that together cover the node, the likelier first.
// A dive prefers what is nearly decided, and an exact search what is least so.
func (s *tree) choose(f *fraction, diving bool) []choice {
	m := s.master
	g := m.graph
	// best returns the position of the value that is best to split on, or none.
	best := func(n int, value func(k int) float64) (at int) {
		at = none
		var top float64
		for k := range n {
			score := distance(value(k))
			if score <= whole {
				continue
			}
			if diving {
				score = value(k)
			}
			if score > top {
				at, top = k, score
			}
		}
		return at
	}
	if distance(f.vehicles[m.layers]) > whole {
		return s.byCount(m.layers, f.vehicles[m.layers])
	}
	if row := best(len(f.unserved), func(k int) float64 { return f.unserved[k] }); row != none {
		return s.byService(row)
	}
	if at := best(len(f.share), func(k int) float64 { return f.share[k] }); at != none {
		if !diving {
			return s.strongest(f)
		}
		choices := s.byShare(at)
		return []choice{s.keepingShares(f, choices[0]), choices[0], choices[1]}
	}
	if fleet := best(m.layers, func(k int) float64 { return f.vehicles[k] }); fleet != none {
		return s.byCount(fleet, f.vehicles[fleet])
	}
	if at := best(len(f.pairs), func(k int) float64 { return f.pairs[k].flow }); at != none {
		pair := f.pairs[at]
		rival := func(_ int32, a *network.Arc) bool { return (g.Ends(a) == pair.from) != (g.Serves(a) == pair.to) }
		same := func(_ int32, a *network.Arc) bool { return g.Ends(a) == pair.from && g.Serves(a) == pair.to }
		return either(pair.flow >= 0.5 || diving, s.closing(rival, everyLayer), s.closing(same, everyLayer))
	}
	if distance(f.arcFlow) <= whole {
		return nil
	}
	i, j := g.Ends(&g.Arcs[f.arc.arc]), g.Serves(&g.Arcs[f.arc.arc])
	rival := func(arc int32, a *network.Arc) bool {
		return arc != f.arc.arc && (i != none && g.Ends(a) == i || j != none && g.Serves(a) == j)
	}
	same := func(arc int32, _ *network.Arc) bool { return arc == f.arc.arc }
	return either(f.arcFlow >= 0.5, s.closing(rival, everyLayer), s.closing(same, everyLayer))
}

const everyLayer = math.MaxUint64

func either(inOrder bool, a, b choice) []choice {
	if inOrder {
		return []choice{a, b}
	}
	return []choice{b, a}
}

// closing is the choice that takes some arcs from some layers.
func (s *tree) closing(matches func(arc int32, a *network.Arc) bool, layers uint64) choice {
	return func() func() {
		mark := len(s.closed)
		for arc, open := range s.master.open {
			if open&layers != 0 && matches(int32(arc), &s.master.graph.Arcs[arc]) {
				s.close(int32(arc), layers)
			}
		}
		return func() { s.reopen(mark) }
	}
}

// keepingShares adds to a choice that every trip stays with a fleet that has nearly all of it.
func (s *tree) keepingShares(f *fraction, then choice) choice {
	m := s.master
	return func() func() {
		mark := len(s.closed)
		for arc := range m.open {
			trip := m.graph.Serves(&m.graph.Arcs[arc])
			for layer := 0; trip != none && layer < m.layers; layer++ {
				if share := f.share[int(trip)*m.layers+layer]; share >= tuning.NearlyAll && share < 1-whole {
					s.close(int32(arc), ^(uint64(1) << layer))
				}
			}
		}
		then()
		return func() { s.reopen(mark) }
	}
}

func (s *tree) byCount(k int, vehicles float64) []choice {
	set := func(c count) {
		s.counts[k] = c
		if c.row == none {
			s.master.lp.SetBounds(s.master.columnOf[k][k], c.low, c.high)
		} else {
			s.master.lp.SetRow(c.row, c.low, c.high)
		}
	}
	within := func(low, high float64) choice {
		return func() func() {
			before := s.counts[k]
			set(count{before.row, max(before.low, low), min(before.high, high)})
			return func() { set(before) }
		}
	}
	return either(vehicles-math.Floor(vehicles) < 0.5, within(0, math.Floor(vehicles)), within(math.Ceil(vehicles), math.Inf(1)))
}

// byService splits on whether a trip is served. It cannot, if the trip is
// partly unserved though already forced.
func (s *tree) byService(row int) []choice {
	m := s.master
	trip := m.graph.Active[row]
	if s.forced[trip] {
		return nil
	}
	force := func(forced bool) {
		s.forced[trip] = forced
		m.lp.SetCost(int32(row), s.skipCost(trip)-m.centre[row])
	}
	serve := func() func() {
		force(true)
		return func() { force(false) }
	}
	return []choice{serve, s.closing(func(_ int32, a *network.Arc) bool { return m.graph.Serves(a) == trip }, everyLayer)}
}

// avoiding returns ways round a whole solution that is no schedule, because it
// has a cycle or breaks a rule: each does without one of its arcs. They are
// guesses, which the bound does not rest on, so there is a limit to them.
func (s *tree) avoiding() (choices []choice) {
	s.master.used(func(c column, a *network.Arc, _ float64) {
		if s.guesses < tuning.MostGuesses && (s.master.graph.Serves(a) != none || s.master.graph.Ends(a) != none) {
			s.guesses++
			choices = append(choices, s.closing(func(arc int32, _ *network.Arc) bool { return arc == c.arc }, 1<<c.layer))
		}
	})
	return choices
}
