package colgen

import (
	"context"
)

// diveRetries is how many failed fixings a dive may take back.
const diveRetries = 6

// search solves the root, dives for a good solution, and if asked searches the whole tree.
func (s *tree) search(ctx context.Context) error {
	s.start()
	s.stats.Nodes++
	root, err := s.generate(ctx, s.report)
	if err != nil || s.round(root) > s.cutoff() {
		return err
	}
	s.eliminate(root)
	retries := diveRetries
	if _, err := s.dive(ctx, &retries); err != nil || !s.Exact {
		return err
	}
	if err := s.branch(ctx, s.round(root)); err != nil {
		return err
	}
	return s.report(s.unsettled)
}

// report passes on a bound. It holds for the solutions within the cutoff, and the others cost more.
func (s *tree) report(bound cost) error {
	if s.Bounded(min(bound, s.Best, s.Limit)) {
		return errEnough
	}
	return nil
}

// visit solves the current node, and returns how to split it, or nil if it is finished.
func (s *tree) visit(ctx context.Context, diving bool) (bound cost, f *fraction, err error) {
	s.stats.Nodes++
	value, err := s.generate(ctx, func(cost) error { return nil })
	if bound = s.round(value); err != nil || bound > s.cutoff() {
		return bound, nil, err
	}
	s.eliminate(value)
	if !s.isWhole() {
		return bound, s.fraction(), nil
	}
	plan, price := s.solution()
	valid, enough := s.Found(plan, price)
	if valid {
		s.Best = min(s.Best, price)
	}
	if !diving && bound <= s.cutoff() {
		s.unsettled = min(s.unsettled, bound)
	}
	if enough {
		return bound, nil, errEnough
	}
	return bound, nil, nil
}

// branch searches the current node's whole subtree, depth first.
func (s *tree) branch(ctx context.Context, parent cost) error {
	if parent > s.cutoff() {
		return nil
	}
	defer s.reopen(len(s.closed))
	bound, f, err := s.visit(ctx, false)
	if f == nil {
		return err
	}
	choices := s.choose(f, false)
	if len(choices) == 0 {
		s.unsettled = min(s.unsettled, bound)
	}
	for _, choice := range choices {
		undo := choice()
		err := s.branch(ctx, bound)
		if undo(); err != nil {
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
	best := s.Best
	_, f, err := s.visit(ctx, true)
	if f == nil {
		return s.Best < best, err
	}
	for k, choice := range s.choose(f, true) {
		if k > 0 {
			if *retries == 0 {
				break
			}
			*retries--
		}
		undo := choice()
		found, err = s.dive(ctx, retries)
		if undo(); found || err != nil {
			break
		}
	}
	return found, err
}
