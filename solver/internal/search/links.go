package search

import (
	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// roundLinks decides which trip follows which.
func (s *search) roundLinks(m *scaling.Mix, dive scaling.Dive, fewest int) *network.Plan {
	var err error
	whole := max(fewest, m.WholeBuses())
	switch {
	case m.Graph.Problem.Pooled && len(s.net.Depots) > 1 || s.net.Charging():
		m, err = s.ontoPairs(m, dive.Seed)
	case !s.gauged(): // deciding the direct links first leaves every way through a depot open meanwhile
		_, err = m.Dive(s.ctx, dive)
		if err == nil {
			m, err = s.ontoPairs(m, dive.Seed)
		}
	}
	if err != nil {
		return nil
	}
	// A squeeze can mend what an unfinished dive breaks of a gauge, but not of the vehicle types, and seldom of the lines.
	dive.Timid = s.gauged() && s.alike() && !s.net.Fleets[0].Kind.Strict.CountsLines()
	leanings, err := m.Dive(s.ctx, dive)
	switch {
	case err != nil:
		return nil
	case dive.Timid:
		leanings = leanings[:1]
	case s.gauged():
		leanings = leanings[len(leanings)-1:]
	}
	return s.linkAll(leanings, fewest, whole, dive.Seed)
}

// linkAll returns the best plan of a dive's leanings, or nil if cancelled. The mix had so many whole vehicles before the dive.
func (s *search) linkAll(leanings []scaling.Leanings, fewest, whole int, seed uint64) *network.Plan {
	squeezed := func(vehicles int) func(scaling.Leanings) *network.Plan {
		return func(l scaling.Leanings) *network.Plan {
			return s.linked(l, func(p *network.Plan) *network.Plan { return s.squeeze(p, vehicles, seed) })
		}
	}
	if s.gauged() {
		return s.bestOf(leanings, fewest, squeezed(fewest))
	}
	best := s.bestOf(leanings, fewest, func(l scaling.Leanings) *network.Plan { return s.linked(l, s.legalised) })
	// Near a published plan, few blocks broke the limit on lines before the dive lost its bus. From cold too many do.
	if best == nil || len(best.Blocks) <= whole || s.towards == nil {
		return best
	}
	return s.better(s.bestOf(leanings[:1], fewest, squeezed(whole)), best)
}

// ontoPairs moves a mix to a graph of the pairs of trips that it uses, where every bus keeps to its depot and none mingle.
func (s *search) ontoPairs(m *scaling.Mix, seed uint64) (*scaling.Mix, error) {
	problem := m.Graph.Problem
	problem.Pooled, problem.Calendar = false, route.NewCalendar(s.net)
	g, err := graph.Pairs(s.ctx, problem, m.Pairs(tuning.LeastPair, tuning.PairDraws, seed))
	if err != nil {
		return nil, err
	}
	m = m.Onto(g)
	s.steer(m)
	return m, m.Anneal(s.ctx, min(m.Temperature, float64(s.steps(tuning.PairSteps))))
}

// linked makes a plan of a dive's links, and has it mended. It returns nil if cancelled.
func (s *search) linked(l scaling.Leanings, mend func(*network.Plan) *network.Plan) *network.Plan {
	blocks, err := l.Blocks(s.ctx)
	if err != nil {
		return nil
	}
	p := s.net.NewPlan()
	p.Shift, p.Blocks = l.Shift, blocks
	return mend(p)
}
