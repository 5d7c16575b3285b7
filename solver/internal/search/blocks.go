package search

import (
	"slices"

	"go.opentelemetry.io/otel/attribute"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/master"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

const wholeBlocksLeftOut = "the master over whole blocks was left out, so the gap may be wider than it need be"

// wholeBlocks is the thesis's heuristic (4.4) on the whole network. Scaling gives
// it its first dual values and columns, and a gap by which to eliminate arcs.
func (s *search) wholeBlocks() error {
	if _, err := highs.Version(); err != nil {
		return err
	}
	if _, err := s.pooledBound(); err != nil {
		return err
	}
	duals := s.memory.Duals
	if !s.warm || duals == nil {
		r := s.cool(s.relaxStates(s.ctx, s.problem(s.best.plan)), s.provenCounts())
		if r == nil || s.sharpen(r) != nil {
			return s.ctx.Err()
		}
		for _, p := range s.roundTwice(*r, 0) {
			s.memory.Columns = slices.Concat(s.memory.Columns, master.ColumnsOf(p))
		}
		duals = r.mix.Graph.Save(r.mix.Duals)
	}
	return s.generateBlocks(duals, tuning.MethodPivots)
}

// closeByBlocks closes what it can of the gap with the master over whole blocks,
// where the blocks are few or short enough for that to pay.
func (s *search) closeByBlocks(duals *network.Table) {
	entries := len(s.view.Active) * len(s.view.Active) / max(1, len(s.best.plan.Blocks))
	if s.config.Patient {
		entries /= tuning.Patience
	}
	// Without such rules, a flow for each fleet does the same and faster.
	if !s.net.Ruled() || s.done() || entries > tuning.MostBlockEntries && !s.config.Exact || !s.hasHiGHS(wholeBlocksLeftOut) {
		return
	}
	s.survive("the master over whole blocks", s.generateBlocks(duals, tuning.BlockPivots))
}

// generateBlocks runs the master from some dual values, and then lists all blocks that are left if they are few.
func (s *search) generateBlocks(duals *network.Table, pivots int) error {
	p := s.problem(s.best.plan)
	p.graph.Pooled = false
	g, err := p.draw(s.ctx)
	if err != nil {
		return err
	}
	task := master.Task{
		Graph: g, Duals: g.Load(duals), Width: s.steps(tuning.BoxSteps), MaxPivots: pivots, MaxLabels: pivots * tuning.LabelsPerPivot, KeepArcs: s.config.KeepArcs,
		Seeds: slices.Concat(master.ColumnsOf(s.best.plan), s.memory.Columns),
	}
	steps := tuning.EnumerationSteps
	if s.config.Exact {
		task.MaxPivots, task.MaxLabels, steps = 0, 0, tuning.ExactEnumerationSteps
	}
	result, err := s.runMaster(task, func(t master.Task) (master.Result, error) { return master.Solve(s.ctx, t) })
	s.memory.Columns, task.Duals = result.Basis, result.Duals
	if err != nil || s.done() {
		return err
	}
	_, err = s.runMaster(task, func(t master.Task) (master.Result, error) { return master.Enumerate(s.ctx, t, steps) })
	return err
}

// runMaster looks for a schedule that beats the best, and takes what that proves.
func (s *search) runMaster(t master.Task, run func(master.Task) (master.Result, error)) (master.Result, error) {
	span, g, locked := s.span("lp rounds"), t.Graph, s.net.LockedCost()
	defer span.End()
	t.Best, t.Vehicles = s.best.score.Objective+s.best.penalty()-locked, s.vehicleRange().most
	served := s.best.score.Unserved == 0
	result, err := run(t)
	span.SetAttributes(attribute.Int("rounds", result.Rounds), attribute.Int("pivots", result.Pivots), attribute.Int("columns", result.Columns),
		attribute.Int("columns_reused", len(t.Seeds)), attribute.Int("arcs_eliminated", result.Eliminated))
	s.takeBlockBound(g, min(result.Bound, t.Best)+locked, served)
	if len(result.Blocks) > 0 {
		p := s.net.NewPlan()
		for _, c := range result.Blocks {
			c.Enter(p)
		}
		s.offerLegal(p)
		s.best.offer(s.improved(p, s.best.fewestVehicles()))
	}
	return result, err
}

// takeBlockBound takes a master's bound. Served says that it rests on a count of vehicles that holds only where every trip is served.
func (s *search) takeBlockBound(g *graph.Graph, bound cost, served bool) {
	switch {
	case !g.Complete:
	case served || !g.PricesUnserved():
		s.best.raise(bounds{bound, 0})
	default:
		s.best.raise(bounds{bound, bound})
	}
}
