package search

import (
	"cmp"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// winBack runs dearer steps, while mending has left the gap too wide.
func (f *follower) winBack() error {
	s := f.s
	var err error
	switch {
	case s.slack > 0 && f.byStates():
		err = f.gently()
	case !s.net.Ruled() && !f.byStates():
		f.pooledSteps()
	}
	if err != nil || s.done() {
		return cmp.Or(err, s.ctx.Err())
	}
	return f.wholly()
}

// pooledSteps tries the likeliest cure first: shifts for a vehicle too many, and the depots' shares for drift.
// Drift is won back nearly whole, so that it is long before the next save has to.
func (f *follower) pooledSteps() {
	s := f.s
	rehome := func() { f.rehome(s.best.plan, tuning.RehomeSteps) }
	steps := []func(){f.shiftAgain, f.refreshShiftDuals, rehome, f.loosen}
	if s.best.gap()-s.slack < s.net.CheapestVehicle()/2 || !s.best.extraVehicle() {
		steps = []func(){rehome, f.shiftAgain, f.loosen, f.refreshShiftDuals}
		f.valueBlocks(tuning.DriftTouchSteps, 0)
		s.slack = max(min(1, s.slack), s.slack-s.share(f.allowance()))
	}
	for _, step := range steps {
		if !s.done() {
			step()
		}
	}
}

// mendInFull prices every link, in case the pool lacked one.
func (f *follower) mendInFull() { f.offer(f.mendByFlow(f.s.best.plan, f.s.best.plan, 0)) }

// refreshShiftDuals restarts the pooled master from its basis, in case the gap is the old dual values' fault.
func (f *follower) refreshShiftDuals() {
	s := f.s
	if !s.view.Flexible() || !s.hasHiGHS(shiftsLeftOut) {
		return
	}
	r, err := s.shiftedBound(f.bound, nil)
	if err == nil { // it fails only when cancelled
		s.takeBounds(r)
	}
}

// reshift returns the best plan with the shifts that suit it now, under a price
// on leaving its fleets. It need not be valid, and is nil if there are no shifts to choose.
func (f *follower) reshift(share float64, stray cost) *network.Plan {
	s, best := f.s, f.s.best.plan
	if !s.view.Flexible() || !s.hasHiGHS(shiftsLeftOut) {
		return nil
	}
	v := s.priced(s.net.ShiftsOf, best.Shift, share)
	v.Home, v.Stray = best.Homes(), stray
	s.memory.Moving = s.memory.Moving.with(append(best.Links(), f.fresh...))
	shift, err := s.chooseShifts(v, &s.memory.Moving, best)
	if !s.survive("the choice of shifts", err) {
		return nil
	}
	p := best.Clone()
	p.Shift = shift
	return p
}

// shiftAgain looks for shifts that the edit has made worth having, within the fleets.
func (f *follower) shiftAgain() {
	from := f.reshift(1, f.dearStray())
	if from == nil {
		return
	}
	if p := f.mendByFlow(from, nil, 0); p != nil {
		f.offer(f.s.finished(p))
	}
}

// loosen pays no more for a change than the timetable asks, and lets trips change fleet for their shifts.
func (f *follower) loosen() {
	from := f.reshift(tuning.TermShares[0], f.s.steps(tuning.CheapStraySteps))
	if from == nil {
		f.rehome(f.s.best.plan, 0)
		return
	}
	repair.Legalise(f.s.ctx, f.s.at(from.Shift).view, from)
	f.rehome(from, 0)
}

// rehome settles the depots' claims again, at a valid plan's shifts, leaning towards the published fleets and links.
func (f *follower) rehome(from *network.Plan, steps float64) {
	s, sub := f.s, f.stickyAt(from.Shift, steps)
	start := s.memory.Bound.with(from.Links()).or(from)
	if s.view.Flexible() {
		start.Solution = nil // the bound's is for other times
	}
	r, err := sub.relaxMixed(sub.view, start, pooled.Terms{})
	if err != nil || r.Vehicles() > len(s.best.plan.Blocks) {
		return
	}
	sub.attempts(r, 1)
	if sub.best.plan != nil {
		f.offer(s.finished(sub.best.plan))
	}
}
