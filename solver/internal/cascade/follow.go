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
	large := 3*max(len(past.Changed), len(n.Order)-kept-memory.Unserved) > len(n.Order)+30
	warm := len(memory.Bound.Basis) > 0 && !large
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
	result, err := s.finish(memory, err)
	result.Warm = warm
	return result, err
}

func (s *search) follow(memory *Memory, past Past) error {
	span := s.span("warm start")
	defer span.End()
	span.SetAttributes(attribute.Int("trips_changed", len(past.Changed)), attribute.Int("columns_reused", len(memory.Bound.Pool)))
	if !s.Patient && s.score.Unserved >= memory.Unserved {
		s.slack = max(1, memory.Slack)
	}
	var fresh []network.Link
	if len(past.Changed) <= 64 { // more are found faster by pricing
		fresh = s.view.Around(past.Changed)
	}
	f := follower{search: s, memory: memory, fresh: fresh, published: past.Published}

	var bound *pooled.Relaxation
	var mended *network.Plan
	var err error
	var value cost
	var vehicles func(int) int
	parallel.Do(func() {
		if bound, err = s.relax(s.view, memory.Bound.with(fresh), pooled.Terms{Tolls: memory.tolls(s.view)}); err == nil {
			value, memory.Bound = bound.Value(), remember(bound)
			vehicles, err = bound.LeastVehicles(s.ctx)
		}
	}, func() { mended = f.mend(max(s.habit.Change, stickiness*s.step), past.Published) })
	if err != nil {
		return err
	}
	s.vehicles = vehicles
	s.raise(value)
	if !s.done() {
		f.offerMended(mended)
	}
	f.tidyShifts()
	for _, step := range []func(){func() { f.refreshTolls(bound) }, f.shiftForVehicle, f.improve, f.anneal} {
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

// stickiness is the price of a new link, in steps, in the first repair. It is
// high so that the repair mends what the edit broke and leaves the rest alone.
const stickiness = 2

type follower struct {
	*search
	memory    *Memory
	fresh     []network.Link
	published *network.Plan
}

// mend finds the best blocks at a plan's shifts, with a price on new links and
// on leaving the plan's fleets. It returns a valid plan, or nil if cancelled.
func (f *follower) mend(change cost, from *network.Plan) *network.Plan {
	habit := *f.habit
	habit.Change = change
	sub := f.at(from.Shift)
	sub.view.Habit = &habit
	start := f.memory.Fixed
	if len(start.Pool) == 0 {
		start.Pool = sub.view.Cheapest(f.ctx, 2)
	}
	start = start.with(append(from.Links(), f.fresh...))
	// Straying is dear enough to be kept for saving a vehicle.
	r, err := sub.steered(from.Homes(), max(40*f.step, f.net.CheapestVehicle()/16), start)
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
	guide := repair.NewGuide(sub.view.Scan(f.ctx, r.Prices(), 4*change+12*f.step, 8), r.Worth(), r.Rent())
	tries := 20_000
	if f.net.LimitsLines() {
		tries = 400_000
	}
	p = repair.Anneal(f.ctx, sub.view, p, guide, repair.Cooling{Tries: tries, Hot: f.step / 4, Cold: f.step / 16})
	return sub.settle(p, f.memory.Fixed)
}

func (f *follower) offerMended(p *network.Plan) {
	if p != nil {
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
	r, err := f.shiftedBound(f.memory, bound)
	if f.survive("the bound with shifts", err) {
		f.raise(r.Value())
		f.boundVehicles(r)
	}
}

// shiftForVehicle looks for shifts that the edit has made worth having.
func (f *follower) shiftForVehicle() {
	if !f.view.Flexible() || !f.hasHiGHS(shiftsLeftOut) {
		return
	}
	v := f.priced(f.best.Shift, 1)
	v.Home, v.Stray = f.best.Homes(), max(40*f.step, f.net.CheapestVehicle()/16)
	f.memory.Moving = f.memory.Moving.with(append(f.best.Links(), f.fresh...))
	shift, err := f.chooseShifts(v, &f.memory.Moving)
	if !f.survive("the choice of shifts", err) {
		return
	}
	from := f.best.Clone()
	from.Shift = shift
	if p := f.mend(f.habit.Change, from); p != nil {
		f.offerRetimed(p)
	}
}

// improve takes every gain within the fleets that is worth its new links.
func (f *follower) improve() { f.offerMended(f.mend(f.habit.Change, f.best)) }

// anneal trades trips between fleets.
func (f *follower) anneal() {
	sub := f.at(f.best.Shift)
	r, err := sub.relaxMixed(sub.view, f.memory.Bound, pooled.Terms{})
	if err != nil {
		return
	}
	h := homing{search: sub, relaxation: r}
	if h.aim() != nil {
		return
	}
	sub.view.Habit = f.habit
	tries := 100 * len(f.net.Order)
	if f.Patient {
		tries *= 20
	}
	var plans [2]*network.Plan
	parallel.Each(len(plans), func(k int) {
		cooling := repair.Cooling{Tries: tries, Hot: f.step / cost(4+12*k), Cold: f.step / 64, Seed: uint64(k)}
		plans[k] = sub.settle(repair.Anneal(f.ctx, sub.view, f.best, h.guide, cooling), f.memory.Fixed)
	})
	f.offer(plans[0])
	f.offer(plans[1])
}
