package cascade

import (
	"context"

	"go.opentelemetry.io/otel/attribute"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
)

// Past is where a search after an edit starts.
type Past struct {
	// Published holds the last published blocks, less the trips that are gone or locked.
	Published *network.Plan
	// Changed holds the trips that are new or changed since the memory was made.
	Changed []int32
	// Afresh drops the price on departing from the published blocks.
	Afresh bool
}

// Follow searches from the published blocks, and changes no more of them than the gap needs.
func Follow(ctx context.Context, n *network.Network, c Config, memory *Memory, past Past) (Result, error) {
	s := newSearch(ctx, n, c)
	if !past.Afresh {
		s.habit = network.NewHabit(past.Published, n.Change)
	}
	kept := 0
	for _, b := range past.Published.Blocks {
		kept += len(b.Trips)
	}
	// Past a third of the trips, the published blocks no longer say much.
	large := 3*max(len(past.Changed), len(n.Order)-kept-memory.Last.Unserved) > len(n.Order)+30
	s.warm = memory.Bound.Solution != nil && !large
	if large {
		*memory = Memory{}
	}
	s.offerLegal(past.Published.Clone())
	var err error
	if large || past.Afresh || c.Exact || c.Method != Cascade || len(n.Order) == 0 || len(n.Fleets) == 0 {
		err = s.cold(memory)
	} else {
		err = s.follow(memory, past)
	}
	return s.finish(memory, err)
}

func (s *search) follow(memory *Memory, past Past) error {
	span := s.span("warm start")
	defer span.End()
	span.SetAttributes(attribute.Int("trips_changed", len(past.Changed)), attribute.Int("columns_reused", len(memory.Bound.Pool)))
	if !s.Patient && !s.small() {
		// A little more than the gap may build up before many blocks are changed to win it back.
		s.slack = max(1, memory.Slack+cost(s.Gap*float64(s.score.Objective)*0.4))
	}
	var fresh []network.Link
	if len(past.Changed) <= 64 { // more are found faster by pricing
		fresh = s.view.Around(past.Changed)
	}
	f := follower{search: s, memory: memory, fresh: fresh}

	var bound *pooled.Relaxation
	var mended *network.Plan
	var err error
	local := s.best
	parallel.Do(func() {
		if bound, err = s.relax(s.view, memory.Bound.with(fresh).or(local), pooled.Terms{Tolls: memory.tolls(s.view)}); err == nil {
			parallel.Do(func() { memory.Bound = remember(bound) }, func() { s.takeBounds(bound) })
		}
	}, func() { mended = f.mend(past.Published, local, len(past.Published.Blocks)) })
	if err != nil {
		return err
	}
	if len(past.Changed) == 0 && f.untouched() {
		s.slack = max(1, s.slack)
		return nil
	}
	if mended != nil {
		s.offer(mended)
	}
	if s.score.Unserved < memory.Last.Unserved {
		s.slack = 0 // it was measured against a bound that allowed for more trips
	}
	f.tidyShifts()
	// The likeliest cure comes first: shifts for a vehicle too many, and the depots' shares for the rest.
	tolls, gentle := func() { f.refreshTolls(bound) }, func() { f.rehome(f.best, 0.5) }
	steps := []func(){f.mendInFull, gentle, f.shiftAgain, f.loosen, tolls}
	if s.extraVehicle() {
		steps = []func(){f.mendInFull, f.shiftAgain, tolls, gentle, f.loosen}
	}
	for _, step := range steps {
		if s.done() {
			return s.ctx.Err()
		}
		step()
	}
	if s.done() {
		return s.ctx.Err()
	}
	s.slack = 0
	return s.cold(memory)
}

type follower struct {
	*search
	memory *Memory
	fresh  []network.Link
}

// untouched reports whether an edit has left the published blocks and the bound
// as they were. The blocks may be a polished plan's, which costs less than the last one.
func (f *follower) untouched() bool {
	last := f.memory.Last
	return !f.Patient && f.score.Changes == 0 && f.pooled == last.Pooled && f.score.Unserved == last.Unserved &&
		(f.score.Objective == last.Objective || f.done())
}

// sticky returns a search at fixed shifts in which a change costs at least some
// steps, so that it takes only the gains that are large for the blocks they disturb.
func (f *follower) sticky(shift []int32, steps float64) *search {
	habit := *f.habit
	habit.Change = max(habit.Change, cost(steps*float64(f.step)))
	sub := f.at(shift)
	sub.view.Habit = &habit
	return sub
}

// dearStray is a price on leaving a fleet that is worth paying for little but a vehicle.
func (f *follower) dearStray() cost { return max(40*f.step, f.net.CheapestVehicle()/16) }

// mend finds the best blocks at a plan's shifts, with a price on new links and
// on leaving the plan's fleets. It returns a valid plan, or nil if cancelled.
// The second plan, if not nil, is a valid one at those shifts, to start from.
// It looks beyond the pool if that gives more than so many vehicles.
func (f *follower) mend(from, valid *network.Plan, vehicles int) *network.Plan {
	sub := f.sticky(from.Shift, 0.5)
	v := sub.leaning(from.Homes(), f.dearStray())
	// The pool seldom lacks a link that matters, unless a vehicle is at stake.
	start := f.memory.Fixed.with(append(from.Links(), f.fresh...)).or(valid)
	r, err := sub.relaxMixed(v, start, pooled.Terms{Trust: start.Solution != nil})
	if err == nil && r.Vehicles() > vehicles {
		err = r.Solve(f.ctx, pooled.Terms{})
	}
	if err != nil {
		return nil
	}
	f.memory.Fixed = remember(r)
	p := r.Plan()
	if repair.Valid(sub.view, p) {
		repair.Legalise(f.ctx, sub.view, p)
		return p
	}
	// Some vehicle ends at the wrong depot, or on too many lines.
	guide := repair.NewGuide(sub.view.Scan(f.ctx, r.Prices(), 2*f.dearStray()+20*f.step, 16), r.Worth(), r.Rent())
	tries := 20_000
	if f.net.LimitsLines() {
		tries = 400_000
	}
	p = repair.Anneal(f.ctx, sub.view, p, guide, repair.Cooling{Tries: tries, Hot: f.step / 4, Cold: f.step / 16})
	if repair.Valid(sub.view, p) {
		repair.Legalise(f.ctx, sub.view, p)
		return p
	}
	return sub.settle(p, f.memory.Fixed)
}

// mendInFull prices every link, in case the pool lacked one.
func (f *follower) mendInFull() {
	if p := f.mend(f.best, f.best, 0); p != nil {
		f.offer(p)
	}
}

// tidyShifts takes back the shifts that the edit has left without a purpose.
func (f *follower) tidyShifts() {
	if f.view.Flexible() {
		f.offerRetimed(f.best)
	}
}

// refreshTolls restarts the pooled master from its basis, in case the gap is the old dual values' fault.
func (f *follower) refreshTolls(bound *pooled.Relaxation) {
	if !f.view.Flexible() || !f.hasHiGHS(shiftsLeftOut) {
		return
	}
	r, err := f.shiftedBound(f.memory, bound, nil)
	if f.survive("the bound with shifts", err) {
		f.takeBounds(r)
	}
}

// reshift returns the best plan with the shifts that suit it now, under a price
// on leaving its fleets. It need not be valid, and is nil if there are no shifts to choose.
func (f *follower) reshift(share float64, stray cost) *network.Plan {
	if !f.view.Flexible() || !f.hasHiGHS(shiftsLeftOut) {
		return nil
	}
	v := f.priced(f.best.Shift, share)
	v.Home, v.Stray = f.best.Homes(), stray
	f.memory.Moving = f.memory.Moving.with(append(f.best.Links(), f.fresh...))
	shift, err := f.chooseShifts(v, &f.memory.Moving, f.best)
	if !f.survive("the choice of shifts", err) {
		return nil
	}
	p := f.best.Clone()
	p.Shift = shift
	return p
}

// shiftAgain looks for shifts that the edit has made worth having, within the fleets.
func (f *follower) shiftAgain() {
	if from := f.reshift(1, f.dearStray()); from != nil {
		if p := f.mend(from, nil, 0); p != nil {
			f.offerRetimed(p)
		}
	}
}

// loosen pays no more for a change than the timetable asks, and lets trips change fleet for their shifts.
func (f *follower) loosen() {
	from := f.reshift(0.5, f.step/4)
	if from == nil {
		f.rehome(f.best, 0)
		return
	}
	repair.Legalise(f.ctx, f.at(from.Shift).view, from)
	f.rehome(from, 0)
}

// rehome settles the depots' claims again, at a valid plan's shifts,
// leaning towards the published fleets and links.
func (f *follower) rehome(from *network.Plan, steps float64) {
	sub, start := f.sticky(from.Shift, steps), f.memory.Bound.with(from.Links()).or(from)
	if f.view.Flexible() {
		start.Solution = nil // the bound's is for other times
	}
	r, err := sub.relaxMixed(sub.view, start, pooled.Terms{})
	if err != nil || r.Vehicles() > len(f.best.Blocks) {
		return
	}
	h := homing{search: sub, relaxation: r}
	if h.aim() != nil {
		return
	}
	if h.improveOn(sub, 1); sub.best != nil {
		f.offerRetimed(sub.best)
	}
}
