package scaling

import "github.com/reblock/reblock/solver/internal/network"

// Shares says how much of the mix takes each decision. It is laid out like a [Bias].
type Shares struct{ Links, Copies, Fleets []float32 }

// Shares reads a settled mix.
func (m *Mix) Shares() Shares {
	g, l := m.Graph, &m.layers
	s := Shares{make([]float32, len(g.Links)), make([]float32, len(g.Copies)), make([]float32, len(m.Bias.Fleets))}
	for k := range l.steps {
		if link := g.Arcs[l.arcs[k]].Link; link != none {
			s.Links[link] += float32(m.flow(&l.steps[k]))
		}
	}
	for k, own := range l.states {
		if own.copy != none {
			share := float32(m.share(int32(k)))
			s.Copies[own.copy] += share
			s.Fleets[m.fleetPlace(own)] += share
		}
	}
	return s
}

// TripDuals gives, by slot, the dual value of serving each trip.
func (m *Mix) TripDuals() []network.Cost {
	duals := make([]network.Cost, len(m.trips))
	for i := range duals {
		duals[i] = network.Cost(m.Duals[i])
	}
	return duals
}

func (m *Mix) fleetPlace(s state) int32 {
	return m.Graph.Copies[s.copy].Trip*int32(len(m.Graph.Sources)) + int32(s.fleet)
}
