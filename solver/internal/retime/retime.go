// Package retime chooses the final times for blocks that are already decided.
// It is problem (Q) of the thesis (5.1), with each link kept by constraint 5.35.
//
// A trip's shift is written as a row of steps, each taken or not. Links and
// headways then only ever tie one step to another, so the linear program has
// whole solutions by itself. Transfers do not, and make it a mixed-integer one.
package retime

import (
	"context"
	"slices"
	"strconv"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

type cost = network.Cost

// Scope says which trips may move. The zero value lets all do so.
type Scope struct {
	// Reach, if not 0, frees only the trips within so many links or headways of one
	// that is shifted, or would gain from a shift.
	Reach int
	// Changed starts only from such trips in blocks that are not as they were published.
	Changed bool
}

// Solve gives the trips of a valid plan their best shifts, and keeps it valid.
// The published schedule may be nil.
func Solve(ctx context.Context, n *network.Network, p *network.Plan, published *network.Published, scope Scope) error {
	q := &problem{net: n, plan: p, published: published, shift: slices.Clone(p.Shift), rate: make([]cost, len(n.Trips))}
	q.readBlocks()
	free := q.freeTrips(scope)
	if len(free) == 0 {
		return nil
	}
	return highs.With(ctx, func(lp *highs.Model) error {
		steps := q.write(lp, free)
		lp.Set("mip_max_nodes", strconv.Itoa(tuning.RetimeNodes))
		if err := lp.Solve(); err != nil {
			return err
		}
		for _, i := range free {
			taken := 0
			for _, value := range lp.Values[steps[i]:][:len(n.Details[i].Shifts)-1] {
				if value > 0.5 {
					taken++
				}
			}
			p.Shift[i] = n.Details[i].Shifts[taken]
		}
		return nil
	})
}

type problem struct {
	net       *network.Network
	plan      *network.Plan
	published *network.Published
	// By slot:
	shift  []int32 // zero for a trip that is not served
	rate   []cost  // what a second's shift adds to the waiting
	served []bool
	// held marks the trips next to a charge, whose times leave room for it.
	held  []bool
	links []link
}

// link holds if the second trip's shift less the first's is at least need.
type link struct{ from, to, need int32 }

func (q *problem) readBlocks() {
	q.served, q.held = make([]bool, len(q.net.Trips)), make([]bool, len(q.net.Trips))
	for _, b := range q.plan.Blocks {
		charges, before := b.Charges, int32(network.None)
		for k := range len(b.Trips) + 1 {
			var gap []network.Charge
			gap, charges = network.ChargesAfter(charges, before)
			if len(gap) > 0 {
				for _, i := range b.Trips[max(0, k-1):min(len(b.Trips), k+1)] {
					q.held[i] = true
				}
			}
			if k == len(b.Trips) {
				break
			}
			j := b.Trips[k]
			q.served[j], before = true, j
			if k == 0 || len(gap) > 0 {
				continue
			}
			l := link{from: b.Trips[k-1], to: j}
			if q.plan.Parks[j] {
				l.need = q.net.Pulls(l.from)[b.Fleet].Ready - q.net.Pulls(j)[b.Fleet].Leave
			} else {
				_, l.need = q.net.Direct(l.from, j)
				q.rate[l.from] -= q.net.Wait
				q.rate[j] += q.net.Wait
			}
			q.links = append(q.links, l)
		}
	}
	for _, i := range q.net.Order {
		if !q.served[i] {
			q.shift[i] = 0
		}
	}
}

// own is the cost of a shift that depends on no other trip's.
func (q *problem) own(trip, shift int32) cost {
	return q.net.ShiftCost(trip, shift) + q.rate[trip]*cost(shift) + q.published.Shift(trip, shift)
}

func (q *problem) freeTrips(scope Scope) (free []int32) {
	marked := make([]bool, len(q.net.Trips))
	for _, i := range q.net.Order {
		marked[i] = scope.Reach == 0 || q.shift[i] != 0 ||
			slices.ContainsFunc(q.net.Details[i].Shifts, func(s int32) bool { return q.own(i, s) < q.own(i, q.shift[i]) })
	}
	var pairs [][2]int32
	for k := range q.net.Terms {
		t := &q.net.Terms[k]
		if t.A != network.None && t.B != network.None {
			pairs = append(pairs, [2]int32{t.A, t.B})
		}
		for _, i := range []int32{t.A, t.B} {
			if i != network.None && t.At(q.shift) > 0 {
				marked[i] = true
			}
		}
	}
	for _, l := range q.links {
		if q.net.Details[l.to].Shifts[0]-slices.Max(q.net.Details[l.from].Shifts) < l.need {
			pairs = append(pairs, [2]int32{l.from, l.to})
		}
	}
	for _, b := range q.plan.Blocks {
		if scope.Changed && q.published.Holds(b, q.plan) {
			for _, i := range b.Trips {
				marked[i] = false
			}
		}
	}
	for range scope.Reach {
		before := slices.Clone(marked)
		for _, pair := range pairs {
			if before[pair[0]] || before[pair[1]] {
				marked[pair[0]], marked[pair[1]] = true, true
			}
		}
	}
	for _, i := range q.net.Order {
		if marked[i] && q.served[i] && !q.held[i] && len(q.net.Details[i].Shifts) > 1 {
			free = append(free, i)
		}
	}
	return free
}
