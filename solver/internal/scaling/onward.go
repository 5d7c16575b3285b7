package scaling

import (
	"math"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// A cooler stage starts on the line through the dual values of the last two. How far
// along matters much: a path's weight is off by the sum of all its trips' errors.

// coolTo sets a temperature, and the dual values to a first guess for it.
func (m *Mix) coolTo(temperature float64) {
	m.Temperature, m.onward = temperature, nil
	copy(m.Duals, m.settled.duals)
	if m.earlier.duals == nil || temperature == m.settled.temperature {
		return
	}
	part := (m.settled.temperature - temperature) / (m.earlier.temperature - m.settled.temperature)
	m.onward = m.Duals.Clone()
	for row, earlier := range m.earlier.duals {
		m.onward[row] = (m.Duals[row] - earlier) * part
		m.Duals[row] += m.onward[row] * tuning.FirstOnward
	}
	m.signDuals()
}

// goOnward moves along that line to where the paths weigh as many buses as they did
// before. The layers must be as drawn. It reports whether it went too far for them.
func (m *Mix) goOnward() (drifted bool) {
	direction, x := m.onMoving(m.onward), make([]float64, len(m.moving))
	m.onward = nil
	short, far := 0.0, tuning.MostOnward
	for range tuning.OnwardHalvings {
		middle := (short + far) / 2
		for k := range x {
			x[k] = (middle - tuning.FirstOnward) * direction[k] / m.Temperature
		}
		m.setLogarithms(x)
		m.backward(false)
		if m.Buses() < m.settled.buses {
			short = middle
		} else {
			far = middle
		}
	}
	for _, moved := range x[:len(m.Graph.Problem.Trips)] {
		drifted = drifted || math.Abs(moved) > tuning.PrunedDrift
	}
	return drifted
}

// onMoving reads a change of the dual values as one of the rows that the sweeps move.
func (m *Mix) onMoving(change []float64) []float64 {
	g, own := m.Graph, make([]float64, len(m.moving))
	for _, member := range m.series.members {
		first, end := g.Span(member.trip)
		for _, from := range member.from {
			if row := g.Terms[from.side.Term].Rows[from.side.Side]; from.member != none && row != member.row {
				for c := range end - first {
					change[member.row+c] += change[row+c]
				}
			}
		}
	}
	for k, row := range m.moving {
		own[k] = change[row]
	}
	return own
}

// Frozen guesses the dual values at a temperature of zero, from the way that the last two stages point.
func (m *Mix) Frozen() graph.Duals {
	duals := m.Duals.Clone()
	for row, earlier := range m.earlier.duals {
		duals[row] += tuning.FrozenOnward * (m.settled.duals[row] - earlier) * m.settled.temperature / (m.earlier.temperature - m.settled.temperature)
	}
	return duals
}
