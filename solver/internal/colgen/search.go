package colgen

import (
	"context"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// search solves the root, dives for a good solution, and if asked searches the whole tree.
func (s *tree) search(ctx context.Context) error {
	s.start()
	s.stats.Nodes++
	root, err := s.generate(ctx, s.report)
	if err != nil || s.round(root) > s.cutoff() {
		return err
	}
	s.eliminate(root)
	basis, retries := s.master.lp.Basis(), tuning.DiveRetries
	_, err = s.dive(ctx, &retries)
	if err != nil || !s.task.Exact {
		return err
	}
	if s.round(root) > s.cutoff() {
		return s.report(s.round(root))
	}
	// The tree grows fast with the gap, and the optimum is mostly near the root.
	// So assume a small gap first, and widen it while nothing is found within it.
	const firstPart = 8 // of the whole gap, which three doublings then reach
	bound := s.round(root)
	for gap := max(s.grain, (s.cutoff()-bound)/firstPart); ; gap *= 2 {
		s.task.Limit = min(s.ceiling, bound+gap)
		s.master.lp.SetBasis(basis)
		basis, err = s.searchWithin(ctx)
		if err != nil {
			return err
		}
		if err := s.report(s.unsettled); err != nil || s.task.Limit >= min(s.ceiling, s.task.Best-s.grain) {
			return err
		}
	}
}

// searchWithin searches the whole tree under the present cutoff, and returns the root's basis.
func (s *tree) searchWithin(ctx context.Context) (highs.Basis, error) {
	defer s.reopen(len(s.closed))
	root, err := s.generate(ctx, s.report)
	if err != nil {
		return highs.Basis{}, err
	}
	s.eliminate(root)
	s.master.compact()
	s.addWithin(network.Money(s.task.Near))
	basis := s.master.lp.Basis()
	return basis, s.branch(ctx, s.round(root))
}

// report passes on a bound. It holds for the graph's solutions within the cutoff, and the others cost more.
func (s *tree) report(bound cost) error {
	if s.task.Bounded(min(bound, s.cutoff()/s.grain*s.grain+s.grain, s.ceiling)) {
		return errEnough
	}
	return nil
}

// visit solves the current node, and returns the choices that split it, if it needs any.
func (s *tree) visit(ctx context.Context, diving bool) (bound cost, choices []choice, err error) {
	s.stats.Nodes++
	value, err := s.generate(ctx, func(cost) error { return nil })
	bound = s.round(value)
	if err != nil || bound > s.cutoff() {
		return bound, nil, err
	}
	s.eliminate(value)
	if !s.master.isWhole() {
		choices = s.choose(s.fraction(), diving)
		if len(choices) == 0 && !diving {
			s.unsettled = min(s.unsettled, bound)
		}
		return bound, choices, nil
	}
	plan, price := s.master.solution()
	valid, enough := s.task.Found(plan, price)
	if valid {
		s.task.Best = min(s.task.Best, price)
	}
	if !diving && bound <= s.cutoff() {
		s.unsettled = min(s.unsettled, bound)
	}
	if enough {
		return bound, nil, errEnough
	}
	if !valid && !diving {
		choices = s.avoiding()
	}
	return bound, choices, nil
}

// branch searches the current node's whole subtree, depth first.
func (s *tree) branch(ctx context.Context, parent cost) error {
	if parent > s.cutoff() {
		return nil
	}
	defer s.reopen(len(s.closed))
	bound, choices, err := s.visit(ctx, false)
	if len(choices) == 0 {
		return err
	}
	basis := s.master.lp.Basis()
	for k, choice := range choices {
		if k > 0 { // the last node below is far from here
			s.master.lp.SetBasis(basis)
		}
		undo := choice()
		err := s.branch(ctx, bound)
		undo()
		if err != nil {
			return err
		}
	}
	return nil
}

// dive fixes what the solution nearly decides, until it is whole. Where that
// leads past the cutoff, as an extra vehicle does, it takes the last fixings
// back and tries their opposites.
func (s *tree) dive(ctx context.Context, retries *int) (found bool, err error) {
	defer s.reopen(len(s.closed))
	best := s.task.Best
	_, choices, err := s.visit(ctx, true)
	if len(choices) == 0 {
		return s.task.Best < best, err
	}
	for k, choice := range choices {
		if k > 0 {
			if *retries == 0 {
				break
			}
			*retries--
		}
		undo := choice()
		found, err = s.dive(ctx, retries)
		undo()
		if found || err != nil {
			break
		}
	}
	return found, err
}
