package cascade

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/retime"
)

const shiftsLeftOut = "no departure was shifted to save a vehicle"

// withShifts searches a view in which trips have a choice of times.
func (s *search) withShifts(memory *Memory) error {
	planned, first := s.net.NewPlan().Shift, s.best
	if !s.hasHiGHS(shiftsLeftOut) {
		r, err := s.relax(s.view, memory.Bound.or(first), pooled.Terms{})
		if err != nil {
			return err
		}
		s.takeBounds(r)
		memory.Bound = remember(r)
		return s.plannedTimes(planned)
	}
	var bound *pooled.Relaxation
	var shift []int32
	var boundErr, shiftErr, plannedErr error
	// The planned times come first, so that a solve cut short has their schedule.
	parallel.Do(
		func() { plannedErr = s.plannedTimes(planned) },
		func() { shift, shiftErr = s.chooseShifts(s.priced(planned, 1), &memory.Moving, first) },
		func() { bound, boundErr = s.shiftedBound(memory, nil, first) })
	if bound == nil || plannedErr != nil {
		return cmp.Or(boundErr, plannedErr)
	}
	s.survive("the bound with shifts", boundErr)
	s.takeBounds(bound)
	if s.survive("the choice of shifts", shiftErr) {
		s.feedBack(shift, memory)
	}
	// The search for each depot sees no headways or transfers, so it cannot close a gap that is theirs.
	unseen := s.score.Objective - s.score.Graph - s.floor[0]
	if !s.done() && (s.Exact || float64(unseen) <= s.Gap*float64(s.score.Objective) || s.small()) {
		if _, err := bound.Centre(s.ctx, 0, 1); err != nil {
			return err
		}
		s.closeGap(bound)
	}
	return s.ctx.Err()
}

// shiftedBound returns the flow whose value is that of the pooled master. It
// goes on from r, if that is not nil. If HiGHS fails, the flow is still a bound.
func (s *search) shiftedBound(memory *Memory, r *pooled.Relaxation, valid *network.Plan) (_ *pooled.Relaxation, err error) {
	terms := pooled.Terms{Jitter: colgen.Jitter}
	if memory.Master != nil {
		terms.Tolls = memory.tolls(s.view)
	}
	if r == nil {
		r, err = s.relax(s.view, memory.Bound.or(valid), terms)
	} else {
		err = r.Solve(s.ctx, terms)
	}
	if err != nil {
		return nil, err
	}
	span := s.span("lp rounds")
	result, failure := colgen.Shifts(s.ctx, r, colgen.ShiftTask{Basis: memory.Master, Near: s.step})
	describe(span, result.Stats)
	span.End()
	if err := r.Solve(s.ctx, pooled.Terms{Tolls: result.Tolls}); err != nil {
		return nil, err
	}
	memory.Bound, memory.Master = remember(r), result.Basis
	memory.keepTolls(s.view, result.Tolls)
	return r, failure
}

// priced is the whole view with the final times' prices fed back: each shift
// also costs a share of what it would add to the headways and transfers, were
// the other trips to keep the given shifts.
func (s *search) priced(others []int32, share float64) *network.View {
	n := s.net
	v := n.NewView(n.Order, n.ShiftsOf, func(trip, shift int32) cost {
		return n.ShiftCost(trip, shift) + s.habit.Shift(trip, shift) + cost(share*float64(n.TermsCost(trip, shift, others)))
	})
	v.Habit = s.habit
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

// at returns a search of the same trips at fixed shifts. It shares its plans with no one.
func (s *search) at(shift []int32) *search {
	sub := &search{Config: s.Config, ctx: s.ctx, net: s.net, view: s.net.Fixed(s.net.Order, shift), habit: s.habit, step: s.step, notes: s.notes}
	sub.Report, sub.Exact = nil, false
	sub.floor = [2]cost{s.net.FixedFloor(shift), s.floor[1]}
	return sub
}

// plannedTimes makes sure that the answer is no worse than with no shifts at all.
func (s *search) plannedTimes(planned []int32) error {
	sub := s.at(planned)
	sub.offer(repair.Greedy(s.ctx, sub.view))
	r, err := sub.relax(sub.view, Start{plan: sub.best}, pooled.Terms{})
	if err != nil {
		return err
	}
	if s.score.Unserved == 0 && s.score.Objective <= r.Value()+sub.floor[0] {
		return nil
	}
	sub.Report = func(r Result) { s.offer(r.Plan) }
	sub.takeBounds(r)
	sub.atFixedTimes(r)
	s.offerRetimed(sub.best)
	return s.ctx.Err()
}

// feedBack alternates between blocks and times while the whole objective improves.
func (s *search) feedBack(shift []int32, memory *Memory) {
	// A trip that moves with its neighbours pays less for headways than one that moves alone.
	shares := []float64{1, 0.5, 1, 0.25, 1}
	if s.Patient {
		shares = append(shares, 0.7, 0.35, 0.1, 1)
	}
	var seen [][]int32
	idle := 0
	for round := 0; ; round++ {
		before := s.score
		if !slices.ContainsFunc(seen, func(other []int32) bool { return slices.Equal(other, shift) }) {
			seen = append(seen, shift)
			s.blocksAt(shift, memory)
		}
		if s.done() || !s.moveWithinFleets(shares[round], memory) || s.done() {
			return
		}
		if round > 0 && !s.paid(before) {
			idle++
		}
		if idle == len(shares)/2 || round+1 == len(shares) {
			return
		}
		var err error
		if shift, err = s.chooseShifts(s.priced(s.best.Shift, shares[round+1]), &memory.Moving, s.best); !s.survive("the choice of shifts", err) {
			return
		}
	}
}

// blocksAt finds blocks for the given shifts, and then their best times.
func (s *search) blocksAt(shift []int32, memory *Memory) {
	sub := s.at(shift)
	sub.Gap /= 4 // the gap that shifts leave is mostly the bound's, so aim well inside it
	r, err := sub.relaxMixed(sub.view, memory.Fixed, pooled.Terms{})
	if err != nil {
		return
	}
	memory.Fixed = remember(r)
	sub.Report = func(r Result) { s.offer(r.Plan) }
	sub.takeBounds(r)
	if h := sub.bringHome(r, 2); h != nil && s.net.LimitsLines() {
		h.keepToLines()
	}
	s.offerRetimed(sub.best)
}

// moveWithinFleets chooses shifts and blocks again, with every trip kept to its
// fleet in the best plan. It reports whether HiGHS managed that.
func (s *search) moveWithinFleets(share float64, memory *Memory) (ok bool) {
	if s.net.LimitsLines() {
		return true
	}
	v := s.priced(s.best.Shift, share)
	v.Home, v.Stray = s.best.Homes(), network.Never
	start := memory.Moving.with(s.best.Links())
	shift, err := s.chooseShifts(v, &start, s.best)
	if !s.survive("the choice of shifts", err) {
		return false
	}
	sub, p := s.at(shift), s.best.Clone()
	sub.view.Habit, p.Shift = s.habit, shift
	s.offerRetimed(sub.settle(p, Start{Pool: start.Pool, Solution: memory.Fixed.Solution}))
	return true
}

// offerRetimed offers a valid plan, and then the same with its best final times.
func (s *search) offerRetimed(p *network.Plan) {
	if s.offer(p); !s.view.Flexible() || s.ctx.Err() != nil || !s.hasHiGHS(shiftsLeftOut) {
		return
	}
	defer s.span("retiming").End()
	// Only a trip near one that is shifted can gain, unless headways outweigh shifts by far.
	reach := 0
	if s.habit != nil || len(s.net.Order) > 2000 {
		reach = 4
	}
	if p = p.Clone(); s.survive("the choice of final times", retime.Solve(s.ctx, s.net, p, s.habit, reach)) {
		s.offerLegal(p)
	}
}
