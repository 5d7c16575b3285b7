package search

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
)

const shiftsLeftOut = "the linear programs that choose shifts were left out, so the gap may be wider than it need be"

// fewShifts reports whether the pooled master is the quickest way to the shifts.
// Its work grows much faster than the times that a trip may take, and than how far they lie apart.
func (s *search) fewShifts() bool {
	trips, seconds := len(s.view.Active), 0
	for _, i := range s.view.Active {
		first, end := s.view.Span(i)
		seconds += int(s.view.Copies[end-1].Shift - s.view.Copies[first].Shift)
	}
	return s.small() || len(s.view.Copies) <= tuning.FewShifts*trips && seconds <= tuning.NarrowSeconds*trips && s.alike()
}

// withShifts searches a view in which trips have a choice of times.
func (s *search) withShifts() error {
	var bound *pooled.Relaxation
	var err error
	if s.fewShifts() && s.hasHiGHS(shiftsLeftOut) {
		bound, err = s.pooledShifts()
		if err != nil {
			return err
		}
		if !s.pooledIsEnough() {
			s.byStates(s.relaxStates(s.ctx, s.problem(nil)))
		}
	} else {
		r, err := s.relaxBesideEasyShifts()
		if err != nil {
			return err
		}
		s.solveFrom(r)
	}
	if s.done() || !s.config.Exact && !s.small() || !s.hasHiGHS(shiftsLeftOut) {
		return s.ctx.Err()
	}
	if bound == nil {
		bound, err = s.shiftedBound(nil, s.best.plan)
		if err != nil {
			return err
		}
	}
	if _, err := bound.Centre(s.ctx, 0, 1); err != nil {
		return err
	}
	s.closeGap(bound)
	return s.ctx.Err()
}

// plannedTimes makes sure that the answer is no worse than with no shifts at all.
func (s *search) plannedTimes() error {
	sub := s.at(s.net.NewPlan().Shift)
	sub.best.improved = func() { s.best.offer(sub.best.plan) }
	sub.best.offer(repair.Greedy(s.ctx, sub.view))
	return sub.unruled()
}

// pooledShifts chooses shifts by the pooled master, and returns the flow that proves its bound.
func (s *search) pooledShifts() (bound *pooled.Relaxation, err error) {
	planned, first := s.net.NewPlan().Shift, s.best.plan
	var shift []int32
	var boundErr, shiftErr, plannedErr error
	firstShare := tuning.FirstTermShare
	if s.rounds(tuning.FeedBackRounds, tuning.FeedBackTrips) == 1 { // too few to work their way down from that
		firstShare = tuning.TermShares[0]
	}
	// The planned times come first, so that a solve cut short has their schedule.
	s.all(
		func() { plannedErr = s.plannedTimes() },
		func() {
			shift, shiftErr = s.chooseShifts(s.priced(s.net.ShiftsOf, planned, firstShare), &s.memory.Moving, first)
		},
		func() { bound, boundErr = s.shiftedBound(nil, first) },
	)
	s.best.raisePaths(s.rough)
	if err := cmp.Or(boundErr, plannedErr); err != nil {
		return nil, err
	}
	s.takeBounds(bound)
	if s.survive("the choice of shifts", shiftErr) {
		s.feedBack(shift)
	}
	return bound, s.ctx.Err()
}

// shiftedBound returns the flow whose value is that of the pooled master. It
// goes on from r, if that is not nil. If HiGHS fails, the flow is still a bound.
func (s *search) shiftedBound(r *pooled.Relaxation, valid *network.Plan) (_ *pooled.Relaxation, err error) {
	memory, terms := s.memory, pooled.Terms{Jitter: colgen.Jitter}
	if memory.Master != nil {
		terms.ShiftDuals = memory.shiftDuals(s.view)
	}
	if r == nil {
		r, err = s.relax(s.view, memory.Bound.or(valid), terms)
	} else {
		err = r.Solve(s.ctx, terms)
	}
	if err != nil {
		return nil, err
	}
	s.rough = r.Value() - 2*colgen.Jitter*cost(len(s.view.Active))
	span := s.span("lp rounds")
	result, failure := colgen.Shifts(s.ctx, r, colgen.ShiftTask{Basis: memory.Master, Near: s.step})
	describe(span, result.Stats)
	span.End()
	s.survive("the bound with shifts", failure)
	if err := r.Solve(s.ctx, pooled.Terms{ShiftDuals: result.ShiftDuals}); err != nil {
		return nil, err
	}
	memory.Bound, memory.Master = remember(r), result.Basis
	memory.keepShiftDuals(s.view, result.ShiftDuals)
	return r, nil
}

// priced is a view of some times with the final times' prices fed back (thesis 5.1.3):
// each shift also costs a share of what it would add to the headways and
// transfers, were the other trips to keep the given shifts.
func (s *search) priced(times func(trip int32) []int32, others []int32, share float64) *network.View {
	n, published := s.net, s.best.published
	v := n.NewView(n.Order, times, func(trip, shift int32) cost {
		return n.ShiftCost(trip, shift) + published.Shift(trip, shift) + cost(share*float64(n.TermsCost(trip, shift, others)))
	})
	v.Published = published
	return v
}

// chooseShifts returns the shifts of a view's pooled optimum.
func (s *search) chooseShifts(v *network.View, start *Start, valid *network.Plan) ([]int32, error) {
	r, err := s.relaxMixed(v, start.or(valid), pooled.Terms{Jitter: colgen.Jitter})
	if err != nil {
		return nil, err
	}
	*start = remember(r)
	span := s.span("lp rounds")
	defer span.End()
	result, err := colgen.Shifts(s.ctx, r, colgen.ShiftTask{Near: s.step, Choose: true})
	describe(span, result.Stats)
	return result.Shift, err
}

// feedBack alternates between blocks and times while the whole objective improves.
func (s *search) feedBack(shift []int32) {
	s.offerFinished(s.blocksAt(s.net, shift))
	rounds := s.rounds(tuning.FeedBackRounds, tuning.FeedBackTrips)
	if s.config.Patient {
		rounds *= tuning.Patience
	}
	for round, idle := 0, 0; round < rounds && idle < tuning.IdleRounds && !s.done(); round++ {
		from := s.best.plan
		var plans [2]*network.Plan
		starts := [2]Start{s.memory.Moving, s.memory.Moving}
		s.each(len(plans), func(k int) {
			share := tuning.TermShares[(len(plans)*round+k)%len(tuning.TermShares)]
			next, err := s.chooseShifts(s.priced(s.net.ShiftsOf, from.Shift, share), &starts[k], from)
			if s.survive("the choice of shifts", err) && !slices.Equal(next, shift) {
				plans[k] = s.finished(s.blocksAt(s.net, next))
			}
		})
		s.memory.Moving = starts[0]
		if !s.offerAll(plans[:]) {
			idle++
		}
	}
	if !s.done() {
		s.best.offer(s.swept(s.best.plan, s.best.fewestVehicles()))
	}
}

// blocksAt finds blocks for the given shifts, on the search's network or on one
// that narrows its trips' types. It returns nil if cancelled.
func (s *search) blocksAt(n *network.Network, shift []int32) *network.Plan {
	sub := s.part(n.Pinned(shift).Whole(), bounds{n.FixedFloor(shift), s.best.floors[1]})
	sub.view.Published, sub.config.Gap = s.towards, s.config.Gap*tuning.InnerGap
	r, err := sub.relaxMixed(sub.view, Start{}, pooled.Terms{})
	if err != nil {
		return nil
	}
	sub.best.raisePaths(r.Value())
	sub.bringHome(r, s.rounds(tuning.InnerRounds, tuning.FeedBackTrips))
	return sub.best.plan
}
