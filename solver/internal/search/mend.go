package search

import (
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// mendBounds proves the new bounds from the stored flow and dual values.
func (f *follower) mendBounds(counts vehicleRange) (err error) {
	s := f.s
	v, start := s.view, s.memory.Bound.with(f.fresh).or(s.best.plan)
	if s.net.Ruled() {
		v, start = s.net.Relaxed().Whole(), start.or(nil)
	}
	f.bound, err = s.relax(v, start, pooled.Terms{ShiftDuals: s.memory.shiftDuals(v)})
	if err != nil {
		return err
	}
	parallel.Do(func() { s.memory.Bound = remember(f.bound) }, func() { s.takeBounds(f.bound) })
	if f.byStates() {
		counts.fewest = s.vehicleRange().fewest
		s.takeProof(f.mendDuals(counts))
	}
	return nil
}

// mendDuals fits the stored dual values to the edit. The changed trips start
// from values at which no path through them can gain, and rise first.
func (f *follower) mendDuals(counts vehicleRange) proof {
	s := f.s
	p := s.problem(nil)
	if p.links != nil {
		return proof{}
	}
	g, err := p.draw(s.ctx)
	if err != nil || !g.Complete {
		return proof{}
	}
	duals, changed := g.Load(s.memory.Duals), make([]bool, len(s.net.Trips))
	for _, i := range f.changed {
		changed[i], duals[i] = true, -float64(s.net.Unserved)
	}
	enough := s.memory.Last.Bound - s.steps(tuning.EnoughSteps)
	return s.ascend(g, duals, s.memory.Stateless, []label.Step{{Up: 1, Down: 1, Only: changed}, {Up: 1, Down: 1}}, counts, enough)
}

// valueBlocks sets touch, in steps. An idle search, whose plan is only offered, pays none.
func (f *follower) valueBlocks(each, beyond float64) {
	if !f.s.config.Patient {
		f.s.best.valueBlocks(local.Touch{Each: f.s.steps(each), Beyond: f.s.steps(beyond)})
	}
}

// sticky returns a view in which a change costs at least some steps, so that a
// search of it takes only the gains that are large for the blocks they disturb.
func (f *follower) sticky(v network.View, steps float64) *network.View {
	published := *f.s.best.published
	published.Change = max(published.Change, f.s.steps(steps))
	v.Published = &published
	return &v
}

// stickyAt is a search of a sticky view at fixed shifts.
func (f *follower) stickyAt(shift []int32, steps float64) *search {
	sub := f.s.at(shift)
	sub.view = f.sticky(*sub.view, steps)
	return sub
}

// dearStray is a price on leaving a fleet that is worth paying for little but a vehicle.
func (f *follower) dearStray() cost {
	return max(f.s.steps(tuning.DearStraySteps), cost(tuning.DearStrayShare*float64(f.s.net.CheapestVehicle())))
}

// mend makes the published blocks valid again with as few changes as it can. The
// second plan is a valid one to start from. It returns nil if it has nothing better.
func (f *follower) mend(published, valid *network.Plan) *network.Plan {
	if !f.s.net.Ruled() {
		return f.mendByFlow(published, valid, len(published.Blocks))
	}
	// The vehicles that the edit has left over are looked for once the bound is known.
	l := local.New(f.sticky(*f.s.view, 0), valid, f.s.best.touch)
	l.Shed(f.s.ctx, len(published.Blocks), f.s.work(tuning.ShedWork))
	return l.Plan()
}

// mendByFlow finds the best blocks at a plan's shifts, with a price on new links
// and on leaving the plan's fleets. It returns a valid plan, or nil if cancelled.
// The second plan, if not nil, is a valid one at those shifts, to start from.
// It looks beyond the pool if that gives more than so many vehicles.
func (f *follower) mendByFlow(from, valid *network.Plan, vehicles int) *network.Plan {
	s, sub := f.s, f.stickyAt(from.Shift, tuning.StickySteps)
	v := sub.leaning(from.Homes(), f.dearStray())
	// The pool seldom lacks a link that matters, unless a vehicle is at stake.
	start := s.memory.Fixed.with(append(from.Links(), f.fresh...)).or(valid)
	r, err := sub.relaxMixed(v, start, pooled.Terms{Trust: start.Solution != nil})
	if err == nil && r.Vehicles() > vehicles {
		err = r.Solve(s.ctx, pooled.Terms{})
	}
	if err != nil {
		return nil
	}
	s.memory.Fixed = remember(r)
	p := r.Plan()
	if !repair.Valid(sub.view, p) { // some vehicle ends at the wrong depot
		links := sub.view.Scan(s.ctx, r.Prices(), 2*f.dearStray()+s.steps(tuning.MendSteps), tuning.MendLinks)
		p = repair.Anneal(s.ctx, sub.view, p, repair.NewGuide(links, r.TripDuals(), r.FleetDuals()), s.cooling(tuning.MendTries))
	}
	if !repair.Valid(sub.view, p) {
		return sub.withinFleets(p.Homes(), s.memory.Fixed.with(p.Links()))
	}
	repair.Legalise(s.ctx, sub.view, p)
	return p
}
