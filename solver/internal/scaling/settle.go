package scaling

import (
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// Effort says when to stop settling a mix.
type Effort struct {
	// Tolerance is the sum of the trips' errors, in buses.
	Tolerance float64
	Rounds    int
}

// Settle draws the layers for the present temperature and bias, and scales the
// trips until they are served once each. It returns the mean error that is left.
func (m *Mix) Settle(ctx context.Context, e Effort) (off float64, err error) {
	draws := 0
	tolerance := m.tolerance(e.Tolerance)
	m.glider.stop()
	rationed := 0
	for hasty := false; ; {
		if err := m.expand(ctx); err != nil {
			return 0, err
		}
		if m.onward != nil && m.goOnward() {
			m.absorb()
			continue
		}
		draws++
		drawnSteps := m.Steps()
		m.roots = 1
		if draws == 1 {
			m.easeIn()
		}
		rough := max(tolerance, tuning.RoughError)
		if hasty { // the dual values are moving too fast for pruning to pay
			rough = tolerance
		}
		var used int
		off, used = m.converge(ctx, rough, e.Rounds, tuning.Drift)
		e.Rounds -= used
		hasty = false
		if off > tolerance && off <= rough && e.Rounds > 0 {
			m.prune(tuning.LeastFlow)
			off, used = m.converge(ctx, tolerance, e.Rounds, tuning.PrunedDrift)
			e.Rounds -= used
			hasty = used*m.Steps() < tuning.Hasty*drawnSteps
		}
		m.absorb()
		if rationed < tuning.Rationings && m.ration() {
			rationed++
			continue
		}
		lost := draws > tuning.DrawsToRecover && off > tuning.WildError
		if off <= tolerance || e.Rounds <= 0 || lost || ctx.Err() != nil {
			break
		}
	}
	return off, ctx.Err()
}

// tolerance is the mean error that comes to so many buses in all.
func (m *Mix) tolerance(buses float64) float64 {
	return min(tuning.LoosestError, max(tuning.TightestError, buses/float64(len(m.Graph.Gates))))
}

// easeIn starts with small corrections. A path's error is the sum of its trips',
// and full ones would load it all on the first trips of the day, which takes many sweeps to undo.
func (m *Mix) easeIn() {
	for m.roots = tuning.GentleSweeps + 1; m.roots > 1; m.roots-- {
		m.forward(true)
		m.backward(true)
	}
}

// converge sweeps until the error is within a tolerance, the rounds are used up,
// or a dual value has drifted by so many temperatures. Beyond that, steps that
// the layers lack might matter. It leaves reach and finish up to date.
func (m *Mix) converge(ctx context.Context, tolerance float64, rounds int, drift float64) (off float64, used int) {
	x, result, weights := make([]float64, len(m.moving)), make([]float64, len(m.moving)), make([]float64, len(m.moving))
	m.logarithms(x)
	start, least, mark, drifted := slices.Clone(x), math.Inf(1), math.Inf(1), false
	for used = 1; ; used++ {
		off = m.forward(true)
		m.backward(true)
		if off <= tolerance || used >= rounds || drifted || ctx.Err() != nil {
			m.forward(false)
			return off, used
		}
		if used == 1 || off > tuning.Setback*least && !m.glider.gliding {
			m.accelerator.forget()
			m.weighRows(weights)
			least = off
		}
		least = min(least, off)
		m.logarithms(result)
		if used%tuning.Stride == 0 && !m.glider.gliding {
			if off > tuning.Stalled*mark {
				m.glider.start(len(m.multiplier))
				m.accelerator.forget()
			}
			mark = off
		}
		if m.glider.gliding {
			m.glider.next(m.moving, x, result, weights, used == 1)
			mark = off
		} else {
			m.accelerator.next(x, result, weights)
		}
		for k := range start {
			drifted = drifted || math.Abs(x[k]-start[k])*weights[k] > drift
		}
		m.setLogarithms(x)
		m.Work += tuning.RowWork * len(x)
		m.backward(false)
	}
}

// weighRows says how much each moving row's error counts: a term's, as much as its copy is used.
func (m *Mix) weighRows(weights []float64) {
	k := len(m.Graph.Problem.Trips)
	for at, i := range m.Graph.Problem.Trips {
		weights[at] = 1
		for range m.membersOf(i) {
			for _, c := range m.trips[i].live {
				weights[k] = math.Sqrt(min(1, m.copies[c].weight*m.copies[c].scale))
				k++
			}
		}
	}
	for ; k < len(weights)-len(m.moments); k++ {
		weights[k] = 1
	}
	for at, row := range m.moments {
		weights[k+at] = math.Sqrt(min(1, row.due+row.home))
	}
}

func (m *Mix) logarithms(x []float64) {
	for k, row := range m.moving {
		x[k] = math.Log(m.multiplier[row])
	}
}

func (m *Mix) setLogarithms(x []float64) {
	for k, row := range m.moving {
		m.multiplier[row] = bounded(math.Exp(x[k]))
	}
	for _, i := range m.Graph.Problem.Trips {
		m.rescale(i)
	}
	m.applyDeadlines()
}

// absorb brings the dual values up to date with the multipliers.
func (m *Mix) absorb() {
	copy(m.Duals, m.drawn)
	for row, multiplier := range m.multiplier {
		if multiplier != 1 {
			m.Duals[row] += m.Temperature * math.Log(multiplier)
		}
	}
	m.absorbTerms()
	m.signDuals()
}

// signDuals keeps each price on room on its side of zero.
func (m *Mix) signDuals() {
	rows := &m.Graph.Rows
	for row := rows.Fleets; row < rows.Terms; row++ {
		m.Duals[row] = min(0, m.Duals[row])
	}
	for row := rows.Chargers; row < rows.Count; row++ {
		m.Duals[row] = min(0, m.Duals[row])
	}
}

// prune drops the steps that next to no bus takes, and the states that are then cut off.
func (m *Mix) prune(least float32) {
	l := &m.layers
	// A state keeps its heaviest step each way, so that no bus in it is stranded.
	const reached, goesOn = 1, 2
	marks, keep := make([]uint8, len(l.states)), make([]bool, len(l.steps))
	heaviestIn, heaviestOut := make([]float32, len(l.states)), make([]float32, len(l.states))
	flows := make([]float32, len(l.steps))
	for k := range l.steps {
		s := &l.steps[k]
		flows[k] = float32(m.flow(s))
		if flows[k] > heaviestIn[s.head] {
			heaviestIn[s.head] = flows[k]
		}
		if flows[k] > heaviestOut[s.tail] {
			heaviestOut[s.tail] = flows[k]
		}
		if flows[k] > least {
			keep[k] = true
			marks[s.tail], marks[s.head] = reached|goesOn, reached|goesOn
		}
	}
	for k := range l.steps {
		if s := &l.steps[k]; marks[s.tail]&goesOn != 0 && flows[k] >= heaviestOut[s.tail]*tuning.FairShare && flows[k] > 0 {
			keep[k] = true
			marks[s.head] |= goesOn
		}
	}
	for k := len(l.steps) - 1; k >= 0; k-- {
		if s := &l.steps[k]; marks[s.head]&reached != 0 && flows[k] >= heaviestIn[s.head]*tuning.FairShare && flows[k] > 0 {
			keep[k] = true
			marks[s.tail] |= reached
		}
	}
	m.keepOnly(marks, keep)
	m.relist()
}

// keepOnly renumbers the marked states and the kept steps.
func (m *Mix) keepOnly(marks []uint8, keep []bool) {
	l := &m.layers
	place, states := make([]int32, len(marks)+1), l.states[:0]
	for s, mark := range marks {
		place[s] = int32(len(states))
		if mark != 0 {
			states = append(states, l.states[s])
		}
	}
	place[len(marks)] = int32(len(states))
	// No state gets more batches than it had, so the new steps never overtake the old ones.
	steps, arcs, done := l.steps, l.arcs, int32(0)
	l.steps, l.arcs, l.padding = steps[:0], arcs[:0], 0
	keepUpTo := func(end int32) {
		for ; done < end; done++ {
			s := steps[done]
			if keep[done] {
				l.steps, l.arcs = append(l.steps, step{place[s.tail], place[s.head], s.weight}), append(l.arcs, arcs[done])
			}
			if done+1 == end || steps[done+1].head != s.head {
				l.fillBatch()
			}
		}
	}
	for k := range l.gates {
		own := &l.gates[k]
		keepUpTo(own.steps)
		*own = gate{own.trip, place[own.first], place[own.end], int32(len(l.steps))}
	}
	keepUpTo(int32(len(keep)))
	l.states = states
	for f, source := range l.sources {
		if source == none || marks[source] == 0 || marks[l.sinks[f]] == 0 {
			l.sources[f], l.sinks[f] = none, none
		} else {
			l.sources[f], l.sinks[f] = place[source], place[l.sinks[f]]
		}
	}
}
