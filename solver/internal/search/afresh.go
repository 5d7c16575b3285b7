package search

import (
	"cmp"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// gently proves the bound anew. If that is not enough it takes the large gains, such as a bus or a smaller vehicle type.
func (f *follower) gently() error {
	s, peak := f.s, f.s.memory.Peak
	s.slack -= f.forgiven() + s.share(f.allowance()*tuning.Headroom)
	f.relaxAgain()
	if f.relaxed == nil {
		return s.ctx.Err()
	}
	// The bound has moved by a part of a bus, which no plan can follow.
	mix, moved := f.relaxed.mix, cost(0)
	if s.alike() && mix.Buses() < float64(f.buses)-tuning.WholeBuses && f.buses == mix.WholeBuses() {
		moved = max(peak-s.memory.Peak, -s.memory.Slack)
	}
	s.slack, s.memory.Slack = max(1, s.slack+moved), s.memory.Slack+moved
	fewest := len(s.best.plan.Blocks) <= mix.WholeBuses()
	if !s.done() && fewest {
		f.rehouse()
	}
	// With one vehicle type and no bus to spare, there is no large gain.
	if s.done() || fewest && s.alike() && !s.best.mightServeMore() {
		return s.ctx.Err()
	}
	fresh, err := f.solveAfresh(tuning.GentleSteps)
	f.take(fresh)
	return err
}

// relaxAgain solves the relaxation over whole blocks from cold, and takes its bound.
func (f *follower) relaxAgain() {
	s := f.s
	r := s.cool(s.relaxStates(s.ctx, s.problem(s.best.plan)), s.provenCounts())
	if r == nil || s.sharpen(r) != nil {
		return
	}
	if r.lasting {
		s.takeProof(s.prove(r.mix.Fork(), r.proofSteps(), s.vehicleRange()))
	}
	r.proven, f.relaxed, s.memory.Peak = true, r, s.best.boundFrom(s.lasting)
}

// wholly wins back nearly all that a fresh search can, and sets the gap that later saves are held to.
func (f *follower) wholly() error {
	s := f.s
	drifted, usual := s.slack > 0 && f.byStates(), s.best.touch
	s.slack = 0
	f.valueBlocks(tuning.DriftTouchSteps, 0)
	fresh, err := f.solveAfresh(tuning.AfreshSteps)
	// If there was little to win, the gap was the bound's fault.
	if drifted && s.best.score.Objective-fresh.cheapestCosts < s.share(s.config.Gap*tuning.StatesHeldBack) {
		s.best.valueBlocks(usual)
	}
	f.take(fresh)
	return err
}

// solveAfresh runs the cold steps, leaning towards the published blocks, and takes
// their bounds. If this edit's relaxation is solved, it only rounds that.
func (f *follower) solveAfresh(steps float64) (fresh *incumbent, err error) {
	s := f.s
	sub := s.part(s.view, s.best.floors)
	if f.byStates() {
		sub.towards, sub.best.touch = f.sticky(*s.view, steps).Published, s.best.touch
	}
	sub.memory, sub.best.vehicles, sub.warm = s.memory, s.best.vehicles, s.warm
	sub.best.offer(s.best.plan)
	if f.relaxed != nil {
		sub.best.raise(s.best.bounds)
		sub.roundAndImprove(*f.relaxed)
	} else {
		s.memory.Duals = nil
		err = sub.cold()
		s.pooled, s.lasting = sub.pooled, sub.lasting
	}
	s.best.raise(sub.best.bounds)
	s.memory.Peak = s.best.boundFrom(s.lasting)
	return sub.best, cmp.Or(err, s.ctx.Err())
}

// take takes from a fresh search's plans what is worth its blocks.
func (f *follower) take(fresh *incumbent) {
	f.offer(fresh.plan)
	if fresh.cheapest != fresh.plan {
		f.offer(fresh.cheapest)
	}
	if f.byStates() {
		f.rehouse()
	}
}
