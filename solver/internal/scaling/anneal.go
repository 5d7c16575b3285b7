package scaling

import (
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// temperatureSlack allows for the rounding of temperatures.
const temperatureSlack = 1.001

// stage is a settled mix's dual values.
type stage struct {
	temperature float64
	duals       graph.Duals
	buses       float64
}

// Anneal settles the mix at its present temperature, if it is not settled, and
// then at lower ones down to the last. If the mix will not settle at one of
// them, it stays at the one before.
func (m *Mix) Anneal(ctx context.Context, last float64) error {
	return m.AnnealUntil(ctx, last, func() bool { return false })
}

// AnnealUntil is Anneal, but ends at the first stage that is enough.
func (m *Mix) AnnealUntil(ctx context.Context, last float64, enough func() bool) error {
	if m.unknown != nil {
		if err := m.chooseLevels(ctx); err != nil {
			return err
		}
	}
	if m.settled.duals == nil || m.drawn == nil && m.Temperature <= last*temperatureSlack {
		effort := m.stageEffort()
		if m.stalled && !m.hasLevels() { // more of the same rounds would gain as little
			effort.Rounds = tuning.StalledRounds
		}
		if _, err := m.Settle(ctx, effort); err != nil {
			return err
		}
		m.settled = stage{m.Temperature, m.Duals.Clone(), m.Buses()}
	}
	factor, failures := tuning.Cooling, 0
	for m.settled.temperature > last*temperatureSlack && !enough() {
		stages := math.Ceil(math.Log(m.settled.temperature/last/temperatureSlack) / math.Log(factor))
		m.coolTo(m.settled.temperature * math.Pow(last/m.settled.temperature, 1/stages))
		off, err := m.Settle(ctx, m.stageEffort())
		if err != nil {
			m.coolTo(m.settled.temperature)
			return err
		}
		if off < tuning.LostError {
			if m.Terms {
				m.past = append(slices.Clip(m.past), m.settled)
			}
			m.mostSteps = max(m.mostSteps, m.Steps())
			m.earlier, m.settled = m.settled, stage{m.Temperature, m.Duals.Clone(), m.Buses()}
			m.stalled = off > m.tolerance(tuning.Tolerance)
			continue
		}
		factor, failures = math.Sqrt(factor), failures+1
		if failures > tuning.CoolingRetries {
			m.coolTo(m.settled.temperature)
			_, err := m.Settle(ctx, m.stageEffort())
			return err
		}
	}
	return nil
}

// stageEffort lets a stage settle if it can be afforded, since what it leaves undone costs the next one twice as much.
// Levels may leave a trip on no path, and more rounds would then only drive its dual value further off.
func (m *Mix) stageEffort() Effort {
	if m.hasLevels() {
		return Effort{tuning.Tolerance, tuning.SettleRounds}
	}
	return Effort{tuning.Tolerance, min(tuning.MostSettleRounds, max(tuning.SettleRounds, tuning.SettleWork/max(1, m.Steps(), m.mostSteps)))}
}

// Stalled reports whether the last stage ran out of rounds. A cooler one would be further off.
func (m *Mix) Stalled() bool { return m.stalled }

// Onto returns a mix on another graph that starts where this one is.
func (m *Mix) Onto(g *graph.Graph) *Mix {
	next := New(g, g.Load(m.Graph.Save(m.Duals)))
	next.Temperature, next.Terms, next.discount = m.Temperature, m.Terms, m.discount
	next.copyGrids(m)
	return next
}

// Fork returns a mix with the same dual values, bias and past stages, which has yet to draw its layers.
func (m *Mix) Fork() *Mix {
	fork := New(m.Graph, m.Duals)
	fork.Temperature, fork.discount, fork.Terms = m.Temperature, m.discount, m.Terms
	fork.copyGrids(m)
	fork.mostSteps = m.mostSteps
	fork.settled, fork.earlier, fork.past, fork.stalled = m.settled, m.earlier, m.past, m.stalled
	fork.Bias = m.Bias.clone()
	return fork
}

// Rewound returns a fork at the last stage that was at least so warm, or else at the
// first. It has yet to settle there, so its problem may be changed by about that much.
func (m *Mix) Rewound(temperature float64) *Mix {
	fork, from := m.Fork(), m.settled
	for from.temperature < temperature && len(fork.past) > 0 {
		from, fork.past = fork.past[len(fork.past)-1], fork.past[:len(fork.past)-1]
	}
	fork.Temperature, fork.Duals = from.temperature, from.duals.Clone()
	fork.settled, fork.earlier, fork.stalled = stage{}, stage{}, false
	return fork
}
