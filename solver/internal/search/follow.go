package search

import (
	"context"

	"go.opentelemetry.io/otel/attribute"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// Past is where a search after an edit starts.
type Past struct {
	// Published holds the last published blocks, less the trips that are gone or locked.
	Published *network.Plan
	// Cut marks, by block, those that have lost trips for that.
	Cut []bool
	// Changed holds the trips that are new or changed since the memory was made.
	Changed []int32
	// Afresh drops the price on departing from the published blocks.
	Afresh bool
}

// Follow searches from the published blocks, and changes no more of them than the gap needs.
func Follow(ctx context.Context, n *network.Network, c Config, memory *Memory, past Past) (Result, error) {
	s := newSearch(ctx, n, c, memory)
	if !past.Afresh {
		s.best.published = publishedOf(n, past)
	}
	kept := 0
	for _, b := range past.Published.Blocks {
		kept += len(b.Trips)
	}
	unknown := max(len(past.Changed), len(n.Order)-kept-memory.Last.Unserved)
	large := unknown > int(tuning.LargeEdit*float64(len(n.Order)))+tuning.SmallEdit
	s.warm = memory.Bound.Solution != nil && !large
	if large {
		*memory = Memory{}
	}
	s.offerLegal(past.Published.Clone())
	if large || past.Afresh || c.Exact || c.Method != Cascade || len(n.Order) == 0 || len(n.Fleets) == 0 {
		return s.finish(s.cold())
	}
	return s.finish(s.follow(past))
}

func publishedOf(n *network.Network, past Past) *network.Published {
	published := network.NewPublished(past.Published, n.Change)
	copy(published.Edited, past.Cut)
	for _, i := range past.Changed {
		if b := published.Block[i]; b != none {
			published.Edited[b] = true
		}
	}
	return published
}

// follower is what the steps after an edit share.
type follower struct {
	s       *search
	changed []int32
	// buses counts the published blocks.
	buses int
	// fresh holds the links of the changed trips, which the pools lack.
	fresh []network.Link
	// bound is the pooled relaxation of the new timetable.
	bound *pooled.Relaxation
	// relaxed, if not nil, is the relaxation over whole blocks that has been solved for this edit.
	relaxed *relaxation
}

func (s *search) follow(past Past) error {
	span := s.span("warm start")
	defer span.End()
	span.SetAttributes(attribute.Int("trips_changed", len(past.Changed)), attribute.Int("columns_reused", len(s.memory.Bound.Pool)+len(s.memory.Columns)))
	f := &follower{s: s, changed: past.Changed, buses: len(past.Published.Blocks)}
	f.valueBlocks(tuning.TouchSteps, tuning.ManyBlocksSteps)
	if len(past.Changed) <= tuning.FewChanged {
		f.fresh = s.view.Around(past.Changed)
	}
	// What was out of reach under other rules, or with less room, says nothing of these.
	if !s.config.Patient && !s.small() && s.net.Setting.Within(s.memory.Setting) {
		s.slack = max(1, s.memory.Slack+s.share(f.allowance()))
	}
	legal, counts := s.best.plan, s.vehicleRange()
	var mended *network.Plan
	var err error
	s.all(func() { err = f.mendBounds(counts) }, func() { mended = f.mend(past.Published, legal) })
	if err != nil {
		return err
	}
	if f.untouched() {
		s.slack = max(1, s.slack)
		return nil
	}
	f.offer(mended)
	f.mendByChains(legal)
	s.slack += f.forgiven()
	if s.best.score.Unserved < s.memory.Last.Unserved {
		s.slack = 0 // it was measured against a bound that allowed for more trips
	}
	f.exchange()
	if !s.done() && !s.net.Ruled() {
		f.mendInFull()
	}
	if !s.done() {
		f.rehouse()
	}
	if s.done() {
		return s.ctx.Err()
	}
	return f.winBack()
}

// byStates reports whether the bound rests on stored dual values, and not on the pooled flow alone.
func (f *follower) byStates() bool { return f.s.memory.Duals != nil }

// allowance is how far, as a share of the objective, the gap may grow beyond
// the one that is asked for before a save does more than mend.
func (f *follower) allowance() float64 {
	if f.byStates() {
		return max(0, f.s.config.Gap) * tuning.StatesDrift
	}
	return max(0, f.s.config.Gap) * tuning.PooledDrift
}

// forgiven is how much of a fall in the bound says nothing of the plan.
func (f *follower) forgiven() cost {
	s := f.s
	if !f.byStates() || s.slack == 0 {
		return 0
	}
	return max(0, min(s.memory.Peak-s.best.bound(), cost(tuning.ForgivenFall*float64(s.leastSaving()))))
}

// leastSaving is the least that a plan gains by a vehicle fewer, or by one of a cheaper type.
func (s *search) leastSaving() cost {
	least := s.net.CheapestVehicle()
	if s.alike() { // the cheapest type then serves wherever it has room
		return least
	}
	for _, a := range s.net.Fleets {
		for _, b := range s.net.Fleets {
			if a.Vehicle > b.Vehicle {
				least = min(least, a.Vehicle-b.Vehicle)
			}
		}
	}
	return least
}

// untouched reports whether an edit has left the published blocks and the bound
// as they were. The blocks may be a polished plan's, which costs less than the last one.
func (f *follower) untouched() bool {
	s, last := f.s, f.s.memory.Last
	same := len(f.changed) == 0 && s.net.Setting.Within(s.memory.Setting) && s.pooled == last.Pooled && s.best.score.Unserved == last.Unserved
	return same && !s.config.Patient && s.best.score.Changes == 0 && (s.best.score.Objective == last.Objective || s.done())
}

// remember notes how the search ended, for the next one.
func (s *search) remember() {
	memory, best := s.memory, s.best
	switch {
	case s.config.Patient: // its plan may never be published
		if s.pooled != 0 {
			memory.Last.Pooled = s.pooled
		}
	case s.ctx.Err() != nil:
		memory.Last = Outcome{Unserved: best.score.Unserved}
	default:
		memory.Last = Outcome{best.score.Objective, s.pooled, best.boundFrom(s.lasting), best.score.Unserved}
	}
	memory.Peak = max(memory.Peak, best.boundFrom(s.lasting))
	// A gap that has shrunk by most of a vehicle was not out of reach after all.
	if s.ctx.Err() != nil || s.slack != 0 && best.gap() >= memory.Slack-s.net.CheapestVehicle()/2 {
		return
	}
	// A cheaper plan that was not worth its changes is still what later ones are held
	// to, as far as leaves them some room. Otherwise every edit would look for it again.
	held := tuning.HeldBack
	if memory.Duals != nil {
		held = tuning.StatesHeldBack
	}
	reference := max(best.cheapestCosts, best.score.Objective-s.share(max(0, s.config.Gap)*held))
	memory.Peak = best.boundFrom(s.lasting)
	memory.Slack, memory.Setting = max(0, reference-best.boundFrom(s.lasting)), s.net.Setting
}
