package search

import (
	"context"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// Solve searches from nothing. It returns a valid plan even if ctx has ended.
func Solve(ctx context.Context, n *network.Network, c Config, memory *Memory) (Result, error) {
	s := newSearch(ctx, n, c, memory)
	s.best.offer(repair.Greedy(ctx, s.view))
	return s.finish(s.cold())
}

// finish tidies the best plan, notes for the next solve how this one ended, and tells a stop from a failure.
func (s *search) finish(err error) (Result, error) {
	if err != nil && s.ctx.Err() == nil {
		return Result{}, err
	}
	s.tidy()
	s.remember()
	return s.result(), nil
}

// cold runs the chosen method.
func (s *search) cold() error {
	switch {
	case len(s.net.Order) == 0 || len(s.net.Fleets) == 0:
		s.best.raisePaths(cost(len(s.net.Order)) * s.net.Unserved)
		return nil
	case s.config.Method == Blocks:
		return s.wholeBlocks()
	case s.config.Method == TwoPhase:
		return s.twoPhase()
	case s.net.Ruled():
		return s.ruled()
	}
	return s.unruled()
}

// unruled searches a network in which a bus carries no state but its fleet and its shift.
func (s *search) unruled() error {
	if s.view.Flexible() {
		return s.withShifts()
	}
	r, err := s.pooledBound()
	if err != nil {
		return err
	}
	if s.alike() || s.small() {
		s.atFixedTimes(r)
	}
	if s.pooledIsEnough() {
		return s.ctx.Err()
	}
	s.byStates(s.relaxStates(s.ctx, s.problem(nil)))
	if !s.alike() && s.config.Exact {
		s.closeGap(r)
	}
	return s.ctx.Err()
}

// pooledIsEnough reports whether the steps that follow a bus's state have nothing to add.
func (s *search) pooledIsEnough() bool {
	near := s.best.gap() <= s.share(tuning.PooledEnough) && !s.best.mightServeMore()
	return s.done() || s.alike() && near || s.net.IsMatrix()
}

// alike reports whether all trips take the same vehicle types. Buses then differ
// only by depot, and the pooled flow loses next to nothing by forgetting that.
func (s *search) alike() bool {
	count := len(s.net.Fleets) / len(s.net.Depots)
	types := func(trip int32) (some uint64) {
		for fleets := s.net.Trips[trip].Fleets; fleets != 0; fleets >>= count {
			some |= fleets & (1<<count - 1)
		}
		return some
	}
	first := types(s.view.Active[0])
	return !slices.ContainsFunc(s.view.Active, func(i int32) bool { return types(i) != first })
}

// pooledBound solves the pooled relaxation, and takes its bounds.
func (s *search) pooledBound() (*pooled.Relaxation, error) {
	v, start := s.view, s.memory.Bound.or(s.best.plan)
	if s.net.Ruled() {
		v, start = s.net.Relaxed().Whole(), s.memory.Bound
	}
	r, err := s.relax(v, start, pooled.Terms{})
	if err != nil {
		return nil, err
	}
	s.takeBounds(r)
	s.memory.Bound = remember(r)
	return r, nil
}

// ruled searches a network with rules on whole blocks. It first does without them, in case they do not bind.
func (s *search) ruled() error {
	bare, err := s.withoutRules()
	if err != nil {
		return err
	}
	legal := bare.plan.Clone()
	s.offerLegal(legal)
	if len(legal.Blocks) == len(bare.plan.Blocks) && !s.net.Charging() && s.best.published == nil { // no block was cut, and so its ties are still settled
		s.tidied = legal
	}
	// A charge can make a schedule cheaper than any without.
	harmless := func() bool {
		return s.done() || !s.net.Charging() && s.best.score.Unserved <= bare.score.Unserved && !s.config.Exact &&
			s.best.score.Objective <= bare.score.Objective+s.share(max(0, s.config.Gap))
	}
	if harmless() {
		return s.ctx.Err()
	}
	var relaxed *scaling.Mix
	problem := s.problem(bare.plan)
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	s.all(func() {
		s.best.offer(s.improved(legal, s.best.fewestVehicles()))
		if harmless() || s.annealingIsEnough() {
			cancel()
		}
	}, func() { relaxed = s.relaxStates(ctx, problem) })
	switch {
	case harmless():
	case s.annealingIsEnough():
		s.annealUntil(harmless)
	default:
		s.byStates(relaxed)
	}
	return s.ctx.Err()
}

// annealUntil takes turns with chains and annealing, while that pays.
func (s *search) annealUntil(enough func() bool) {
	s.best.offer(s.rehoused(s.best.plan, s.pooledDuals))
	for round, paid := 0, true; round < tuning.AnnealRounds && paid && !enough(); round++ {
		before := s.best.score
		s.anneal(s.best.fewestVehicles(), round)
		s.best.offer(s.rehoused(s.best.plan, s.pooledDuals))
		paid = s.best.paid(before, tuning.FairGain)
	}
}

// annealingIsEnough reports whether the rules cost too little to be worth following each state.
// A gauge always is, since annealing alone seldom finds where to rest or charge.
func (s *search) annealingIsEnough() bool {
	near := s.best.gap() <= s.share(tuning.PooledEnough) && !s.best.extraVehicle() && !s.best.mightServeMore()
	return near && !s.gauged() && !s.small() && !s.config.Exact
}

// withoutRules searches the network without its rules on whole blocks, and takes the bounds that this proves.
func (s *search) withoutRules() (*incumbent, error) {
	bare := s.part(s.net.Unruled().Whole(), s.best.floors)
	bare.config.Method = Cascade
	if s.net.Charging() {
		if _, err := s.pooledBound(); err != nil {
			return nil, err
		}
	} else {
		bare.memory = s.memory
		bare.best.improved = func() {
			s.best.vehicles = bare.best.vehicles
			s.best.raise(bare.best.bounds)
		}
	}
	if s.net.Charging() { // a charge allows links that nothing else does
		bare.best.offer(repair.Greedy(s.ctx, bare.view))
	} else {
		bare.best.offer(s.best.plan)
	}
	err := bare.unruled()
	if bare.best.published == nil {
		bare.tidy() // which is far quicker without the rules
	}
	if bare.memory == s.memory {
		s.pooled, s.pooledDuals, s.lasting = bare.pooled, bare.pooledDuals, bare.lasting
	}
	if err != nil && s.ctx.Err() == nil {
		return nil, err
	}
	return bare.best, nil
}
