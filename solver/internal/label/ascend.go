package label

import (
	"context"
	"math/bits"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
)

// Step says how far a pass moves each trip's dual value towards the one at which
// its best path has no reduced cost. Moving each only a part of the way shares a
// path's slack, or its debt, among its trips.
type Step struct {
	Up, Down float64
	// Only, if not nil, marks by slot the trips to move.
	Only []bool
}

func (s Step) of(slack cost) cost {
	if slack < 0 {
		return cost(float64(slack) * s.Down)
	}
	return cost(float64(slack) * s.Up)
}

// Ascend is a pass that moves the dual values as it goes. The last pass must
// have been in the other direction.
func (l *Labeller) Ascend(ctx context.Context, direction int, step Step) error {
	g := l.g
	starts := make([]cost, l.fleets)
	for f := range starts {
		starts[f] = cost(g.StartPrice(l.Duals, int32(f)))
	}
	moved := make([]bool, len(g.Problem.Net.Trips))
	return l.pass(ctx, direction, func(gate graph.Gate) {
		if step.Only != nil && !step.Only[gate.Trip] {
			return
		}
		l.measure(gate, starts)
		first, end := g.Span(gate.Trip)
		from, to := l.copiesOf(gate)
		switch {
		case len(g.Sides[gate.Trip]) == 0:
			// Later gates of a trip must not change a price that labels have already paid.
			if !moved[gate.Trip] {
				l.move(gate.Trip, step)
			}
		case to-from < end-first: // its terms can price each gate by itself
			l.balance(gate, step)
		default:
			l.balance(gate, Step{})
			l.move(gate.Trip, step)
		}
		moved[gate.Trip] = true
	})
}

// measure works out through for a gate's copies.
func (l *Labeller) measure(gate graph.Gate, starts []cost) {
	g := l.g
	for v := gate.First; v < gate.End; v++ {
		l.through[g.Nodes[v].Copy] = far
	}
	for v := gate.First; v < gate.End; v++ {
		node := &g.Nodes[v]
		for mask := node.Fleets; mask != 0; mask &= mask - 1 {
			f := int32(bits.TrailingZeros64(mask))
			fixed, at := starts[f]+l.prices[node.Copy], v*l.fleets+f
			length, head, _ := meet(l.sides[graph.Forward].at(at), l.sides[graph.Backward].at(at), node.Book, l.through[node.Copy]-fixed)
			if head != none {
				l.through[node.Copy] = length + fixed
			}
		}
	}
}

// move changes one trip's dual value.
func (l *Labeller) move(trip int32, step Step) {
	g := l.g
	first, end := g.Span(trip)
	change := step.of(min(slices.Min(l.through[first:end]), graph.LeftOut(g, trip, l.prices, l.Duals)))
	l.Duals[trip] += float64(change)
	for c := first; c < end; c++ {
		l.reprice(c, -change)
	}
}

func (l *Labeller) reprice(c int32, change cost) {
	l.prices[c] += change
	if l.through[c] < far {
		l.through[c] += change
	}
}

// balance shares out what each copy of a gate costs beyond the trip's best, evenly between its
// paths and its terms. Of the slack that is left to the paths, the terms take a step's share.
func (l *Labeller) balance(gate graph.Gate, step Step) {
	g, sides := l.g, l.g.Sides[gate.Trip]
	first, end := g.Span(gate.Trip)
	from, to := l.copiesOf(gate)
	if slices.Min(l.through[from:to]) == far {
		return
	}
	total := slices.Clone(l.through[first:end])
	excess := make([]cost, len(sides)*len(total))
	for k, s := range sides {
		own := excess[k*len(total):][:len(total)]
		l.termExcess(s, own)
		for c := range total {
			total[c] += own[c]
		}
	}
	// What is known of the other gates is out of date, so it may hold a step back but is never paid for.
	slack := min(slices.Min(total[from-first:to-first]), max(0, slices.Min(total)))
	taken := step.of(slack) / cost(len(sides))
	for k, s := range sides {
		for c := from - first; c < to-first; c++ {
			change := excess[k*len(total)+int(c)] - min(total[c]-slack, g.Problem.Net.Unserved)/cost(len(sides)+1) - taken
			l.Duals[g.Terms[s.Term].Rows[s.Side]+c] += float64(change)
			l.reprice(first+c, change)
		}
	}
}

// copiesOf returns where a gate's copies start and end.
func (l *Labeller) copiesOf(gate graph.Gate) (first, end int32) {
	return l.g.Nodes[gate.First].Copy, l.g.Nodes[gate.End-1].Copy + 1
}

// termExcess gives, for each copy on one side of a term, how much more than its least the term then costs.
func (l *Labeller) termExcess(s graph.Side, excess []cost) {
	t := &l.g.Terms[s.Term]
	ownStride, otherStride := l.g.Strides(s)
	first, end := l.g.Span(t.Trips[1-s.Side])
	own, others := l.Duals[t.Rows[s.Side]:], l.Duals[t.Rows[1-s.Side]:][:end-first]
	for c := range excess {
		excess[c] = far
		for k, dual := range others {
			excess[c] = min(excess[c], t.Costs[int32(c)*ownStride+int32(k)*otherStride]-cost(dual+own[c]))
		}
	}
	least := slices.Min(excess)
	for c := range excess {
		excess[c] -= least
	}
}
