package search

import (
	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// proof is what labels have shown, and the dual values that show it.
type proof struct {
	bounds bounds
	duals  *network.Table
	// stateless says that they show it without the states that buses carry.
	stateless bool
}

// vehicleRange holds the vehicles of every schedule that serves all trips and costs no more than the best.
type vehicleRange struct{ fewest, most int }

func (s *search) vehicleRange() vehicleRange {
	counts := vehicleRange{most: len(s.net.Order)}
	if s.best.vehicles != nil {
		counts.fewest = s.best.vehicles(0)
	}
	if cheapest := s.net.CheapestVehicle(); s.best.score.Unserved == 0 && cheapest > 0 {
		counts.most = int(min(cost(counts.most), s.best.score.Objective/cheapest))
	}
	return counts
}

func (s *search) takeProof(p proof) {
	s.takeLasting(p.bounds)
	if p.duals != nil {
		s.memory.Duals, s.memory.Stateless = p.duals, p.stateless
	}
}

// boundsOf reads a labeller's last pass.
func (s *search) boundsOf(l *label.Labeller, g *graph.Graph, counts vehicleRange) (proven bounds) {
	locked := s.net.LockedCost()
	proven[0] = locked + l.Bound(counts.fewest, counts.most)
	if g.PricesUnserved() {
		proven[1] = locked + l.Bound(0, len(s.net.Order))
	}
	return proven
}

// prove cools a mix down to some steps, and turns its dual values into a bound.
func (s *search) prove(m *scaling.Mix, last float64, counts vehicleRange) proof {
	s.coolToProve(m, last)
	return s.proveCooled(m, counts)
}

// coolToProve ends early if it is cancelled, which the steps after it then are too.
func (s *search) coolToProve(m *scaling.Mix, last float64) {
	start := m.Temperature
	if m.Graph.Complete && (!s.gauged() || m.Stateless()) {
		_ = m.AnnealUntil(s.ctx, float64(s.steps(last)), func() bool { return s.stalled(m) && m.Temperature < start })
	}
}

func (s *search) proveCooled(m *scaling.Mix, counts vehicleRange) proof {
	if !m.Graph.Complete || s.ctx.Err() != nil {
		return proof{}
	}
	var steps []label.Step
	for _, part := range tuning.AscentSteps {
		steps = append(steps, label.Step{Up: part, Down: part})
	}
	if s.pricesAmounts(m) {
		return s.proveByPrices(m, steps, counts)
	}
	return s.ascend(m.Graph, m.Frozen(), m.Stateless(), steps, counts, network.Never)
}

// ascend moves dual values by some passes of the labels, or until they prove enough, and returns the best that they prove.
func (s *search) ascend(g *graph.Graph, duals graph.Duals, stateless bool, steps []label.Step, counts vehicleRange, enough cost) (p proof) {
	defer s.span("labels").End()
	if stateless {
		g, p.stateless = g.Stateless(duals), true
	}
	l := label.New(g, tuning.BoundLabels)
	l.SetDuals(duals)
	var err error
	if steps[0].Only == nil {
		err = l.Pass(s.ctx, graph.Backward)
	} else {
		err = l.PassBackTo(s.ctx, steps[0].Only)
	}
	for k := 0; err == nil && k < len(steps); k++ {
		if l.Ascend(s.ctx, [2]int{graph.Forward, graph.Backward}[k%2], steps[k]) != nil {
			break
		}
		proven := s.boundsOf(l, g, counts)
		if p.duals == nil || proven[0] >= p.bounds[0] {
			p.bounds[0], p.duals = proven[0], g.Save(l.Duals)
		}
		p.bounds[1] = max(p.bounds[1], proven[1])
		if proven[0] >= enough {
			break
		}
	}
	return p
}
