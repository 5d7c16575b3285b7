package cascade

import (
	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/retime"
)

// wholeBlocks is the thesis's heuristic (4.4) on the whole network.
func (s *search) wholeBlocks() error {
	if _, err := highs.Version(); err != nil {
		return err
	}
	r, err := s.relax(s.view, Start{}, pooled.Terms{})
	if err != nil {
		return err
	}
	s.takeBounds(r)
	if _, err := r.Centre(s.ctx, 0, 1); err != nil {
		return err
	}
	if err := s.blockMaster(r); err != nil {
		return err
	}
	return nil
}

// blockMaster runs the master over whole blocks on every link of the search's view.
func (s *search) blockMaster(r *pooled.Relaxation) error {
	if r.Graph.Add(s.view.Cheapest(s.ctx, 0)); s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	span := s.span("lp rounds")
	defer span.End()
	task := colgen.BlockTask{Pooled: r, Width: s.step / 2, Bounded: s.raise}
	if s.Method != Blocks {
		task.MaxPivots = 3 * masterPivots
	}
	p, stats, err := colgen.Blocks(s.ctx, task)
	describe(span, stats)
	repair.Legalise(s.ctx, s.view, p)
	s.offerRetimed(p)
	return err
}

// twoPhase is algorithm 1 of the thesis: blocks under fixed penalties on the
// arcs that narrow a trip's choice of times, and then the best times for them.
func (s *search) twoPhase() error {
	if _, err := highs.Version(); err != nil {
		return err
	}
	bound, err := s.shiftedBound(&Memory{}, nil, s.best)
	if err != nil {
		return err
	}
	s.takeBounds(bound)

	var start Start
	v := s.net.Penalised(network.Ticks(0.5), network.Ticks(10))
	shift, err := s.chooseShifts(v, &start, s.best)
	if err != nil {
		return err
	}
	// The repair must weigh links as the first phase does, or it would undo it.
	first := s.at(shift)
	r, err := first.relaxMixed(first.view, Start{}, pooled.Terms{})
	if err != nil {
		return err
	}
	first.raise(r.Value())
	first.atFixedTimes(r)
	p := first.best
	if !s.net.LimitsLines() {
		v.Home, v.Stray = p.Homes(), network.Never
		if r, err = s.relaxMixed(v, start.with(p.Links()), pooled.Terms{Jitter: colgen.Jitter}); err != nil {
			return err
		}
		result, err := colgen.Shifts(s.ctx, r, colgen.ShiftTask{Near: s.step, Choose: true})
		if err != nil {
			return err
		}
		if result.Plan != nil {
			p = result.Plan
			repair.Legalise(s.ctx, s.view, p)
		}
	}
	if err := retime.Solve(s.ctx, s.net, p, nil, 0); err != nil {
		return err
	}
	s.offerLegal(p)
	return nil
}
