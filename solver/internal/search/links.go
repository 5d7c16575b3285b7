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
	if s.gauged() {
		return s.linked(leanings, fewest, func(p *network.Plan) *network.Plan { return s.squeeze(p, fewest, dive.Seed) })
	}
	best := s.linked(leanings, fewest, s.legalised)
	// Near a published plan, few blocks broke the limit on lines before the dive lost its bus. From cold too many do.
	if best == nil || len(best.Blocks) <= whole || s.towards == nil {
		return best
	}
	squeezed := s.linked(leanings[:1], fewest, func(p *network.Plan) *network.Plan { return s.squeeze(p, whole, dive.Seed) })
	return s.better(squeezed, best)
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

// linked returns the best plan of a dive's leanings, each of which it has made valid and then improves. It returns nil if cancelled.
func (s *search) linked(leanings []scaling.Leanings, fewest int, mend func(*network.Plan) *network.Plan) *network.Plan {
	return s.bestOf(leanings, func(l scaling.Leanings) *network.Plan {
		blocks, err := l.Blocks(s.ctx)
		if err != nil {
			return nil
		}
		p := s.net.NewPlan()
		p.Shift, p.Blocks = l.Shift, blocks
		return s.improved(mend(p), fewest)
	})
}
