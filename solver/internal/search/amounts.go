package search

import (
	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// pricesAmounts reports whether a bound should price the amounts that buses use up, and carry no state.
// Where one binds hard and nothing refills it, no label beats another, and merging them loses much.
func (s *search) pricesAmounts(m *scaling.Mix) bool {
	for _, amount := range m.Graph.Amounts {
		if m.Worth(amount) > tuning.BindingWorth*float64(s.net.CheapestVehicle()) {
			return !s.net.Charging() && !s.small()
		}
	}
	return false
}

// proveByPrices fits the amounts' prices and the other dual values to each other, in turns.
func (s *search) proveByPrices(m *scaling.Mix, steps []label.Step, counts vehicleRange) (best proof) {
	g, duals := m.Graph, m.Frozen()
	for range tuning.PricingTurns {
		s.priceAmounts(m, duals, counts)
		p := s.ascend(g, duals, true, steps, counts, network.Never)
		if p.duals == nil {
			break
		}
		if best.duals == nil || p.bounds[0] > best.bounds[0] {
			best = p
		}
		duals = g.Load(p.duals)
	}
	return best
}

// priceAmounts sets the multiple of the amounts' worth at which some dual values prove most. The bound is concave in it.
func (s *search) priceAmounts(m *scaling.Mix, duals graph.Duals, counts vehicleRange) {
	g := m.Graph
	boundAt := func(multiple float64) cost {
		for k, amount := range g.Amounts {
			duals[int(g.Rows.Amounts)+k] = multiple * m.Worth(amount)
		}
		l := label.New(g.Stateless(duals), 1)
		l.SetDuals(duals)
		if l.Pass(s.ctx, graph.Forward) != nil {
			return 0
		}
		return l.Bound(counts.most, counts.most)
	}
	low, high := 0.0, tuning.MostAmountPrice
	for step := 0; step < tuning.PriceHalvings && s.ctx.Err() == nil; step++ {
		middle, apart := (low+high)/2, (high-low)/tuning.PriceHalvings
		if boundAt(middle-apart) < boundAt(middle+apart) {
			low = middle - apart
		} else {
			high = middle + apart
		}
	}
	boundAt((low + high) / 2)
}
