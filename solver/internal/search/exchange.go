package search

import (
	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// exchange makes the exchanges that pay for the blocks they touch: first around
// the edit, and then, if the gap has grown, a few anywhere.
func (f *follower) exchange() {
	s := f.s
	l := local.New(f.sticky(*s.view, 0), s.best.plan, s.best.touch)
	// A vehicle can only be saved if the gap has room for most of its cost, and not by what failed before this edit.
	if s.best.gap() > s.net.CheapestVehicle()/2 && (f.widened() || s.slack == 0 || !f.byStates()) {
		l.Shed(s.ctx, s.best.fewestVehicles(), s.work(tuning.ShedWork))
	}
	if s.net.Ruled() || s.view.Flexible() || !s.alike() { // otherwise the flow has done so
		l.Improve(s.ctx, tuning.NearWork)
	}
	chains := local.Rehousing{Duals: f.tripDuals(), Work: tuning.NearChainWork}
	if s.best.gap() > s.memory.Slack+f.forgiven()+s.share(max(0, s.config.Gap)*tuning.WinBackFrom) {
		l.WinBack(s.ctx, tuning.WinBackWork, tuning.WinBackBlocks, uint64(s.best.score.Objective))
		chains.Until = tuning.WinBackBlocks
	}
	if f.byStates() {
		l.Rehouse(s.ctx, chains)
	}
	s.best.offer(l.Plan())
	f.offer(s.finished(s.best.plan))
}

// widened reports whether the edit has widened the gap by much.
func (f *follower) widened() bool {
	s, last := f.s, f.s.memory.Last
	return s.best.gap() > last.Objective-last.Bound+s.steps(tuning.WidenedSteps)
}

// mendByChains starts again from the published blocks, made valid, if mending them has cost much more than the bound has risen.
func (f *follower) mendByChains(legal *network.Plan) {
	s := f.s
	if f.byStates() && f.widened() && s.best.score.Objective > s.memory.Last.Objective+s.steps(tuning.WidenedSteps) {
		f.offer(f.rehoused(legal, 0))
	}
}

// rehouse looks for chains anywhere, until the save has changed many blocks.
func (f *follower) rehouse() { f.offer(f.s.finished(f.rehoused(f.s.best.plan, tuning.ManyBlocks))) }

// tripDuals gives, by slot, the dual values on which the bound rests.
func (f *follower) tripDuals() []cost {
	s := f.s
	if !f.byStates() {
		return s.pooledDuals
	}
	return graph.TripDuals(s.net, s.memory.Duals)
}

// rehoused returns a plan after some search for chains, which may start at any block until so many are changed.
func (f *follower) rehoused(p *network.Plan, until int) *network.Plan {
	return f.s.chained(f.sticky(*f.s.view, 0), p, local.Rehousing{Duals: f.tripDuals(), Work: tuning.ChainWork, Until: until})
}
