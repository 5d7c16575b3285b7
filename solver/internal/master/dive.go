package master

import (
	"cmp"
	"context"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// duals lies a part of the way from the program's dual values to the centre.
func (m *master) duals(pull float64) graph.Duals {
	g, p, d := m.task.Graph, m.program, m.task.Duals.Clone()
	blend := func(row, own int32) { d[row] = pull*d[row] + (1-pull)*p.lp.Duals[own]*float64(network.Unit) }
	for _, i := range g.Problem.Trips {
		blend(i, p.coverRow[i])
		if m.served[i] {
			d[i] = -float64(g.Problem.Net.Unserved)
		}
	}
	for k := range g.Rows.Terms - g.Rows.Fleets {
		blend(g.Rows.Fleets+k, p.fleetRow+k)
	}
	return d
}

// price adds columns of negative reduced cost, and reports whether there were any.
func (m *master) price(ctx context.Context, d graph.Duals) (found bool, err error) {
	if m.task.MaxLabels > 0 && m.labeller.Work > m.task.MaxLabels {
		return false, highs.ErrWorkLimit
	}
	m.labeller.SetDuals(d)
	if err := m.labeller.Both(ctx); err != nil {
		return false, err
	}
	// The arcs that are gone belong to no schedule that costs less than the best.
	bound := min(m.labeller.Bound(0, m.task.Vehicles), m.task.Best)
	if len(m.result.Blocks) == 0 && bound > m.result.Bound {
		m.result.Bound, m.result.Duals = bound, m.labeller.Duals
	}
	added := 0
	for _, path := range m.labeller.Cheapest(-tuning.NoGap) {
		c := Column{path.Fleet, path.Calls}
		if added < tuning.ColumnsPerRound && !m.clashes(c) && m.add(c) {
			added++
		}
	}
	return added > 0, nil
}

// generate solves the master with its present fixings, or nearly: it stops once the rounds no longer pay.
func (m *master) generate(ctx context.Context) error {
	lp := m.program.lp
	var objectives []float64
	for {
		if err := lp.Solve(); err != nil {
			return err
		}
		m.result.Rounds++
		objectives = append(objectives, lp.Objective)
		earlier := len(objectives) - 1 - tuning.StallRounds
		stalled := earlier >= 0 && objectives[earlier]-lp.Objective < network.Money(m.task.Width)
		// Pricing between the centre and the master's dual values finds better
		// columns. Only if it finds none are the master's own used.
		found := false
		for _, pull := range []float64{tuning.Smoothing, 0} {
			if found || stalled {
				break
			}
			var err error
			found, err = m.price(ctx, m.duals(pull))
			if err != nil {
				return err
			}
		}
		if found {
			continue
		}
		if !m.widen() {
			return nil
		}
		objectives = nil
	}
}

// used lists the columns that the solution has and that may still be fixed, heaviest first.
func (m *master) used() (used []int32) {
	values := m.program.lp.Values
	for k, c := range m.columns {
		if at := int(m.first) + k; at < len(values) && values[at] > whole && !m.clashes(c) {
			used = append(used, int32(k))
		}
	}
	slices.SortStableFunc(used, func(a, b int32) int { return cmp.Compare(values[m.first+b], values[m.first+a]) })
	return used
}

func (m *master) dive(ctx context.Context) error {
	lp := m.program.lp
	for {
		if err := m.generate(ctx); err != nil {
			return err
		}
		used := m.used()
		if len(m.result.Blocks) == 0 && len(used) > 0 { // nothing is fixed yet, so this is the relaxation's solution
			m.result.Basis = m.result.Basis[:0]
			for _, k := range used {
				m.result.Basis = append(m.result.Basis, m.columns[k])
			}
		}
		// Fixing a weak column is a risk, so first see the solution without its perturbation.
		if m.slack != nil && (len(used) == 0 || lp.Values[m.first+used[0]] < tuning.WeakColumn) {
			for _, column := range m.slack {
				lp.SetBounds(column, 0, 0)
			}
			m.slack = nil
			continue
		}
		if len(used) == 0 {
			return nil
		}
		for rank, k := range used {
			if (rank == 0 || lp.Values[m.first+k] >= tuning.SureColumn) && !m.clashes(m.columns[k]) {
				m.fix(k)
			}
		}
	}
}

// clashes reports whether a column has a trip of a fixed block, or needs room that those have taken.
func (m *master) clashes(c Column) bool {
	return m.room.Left(c.Fleet) <= 0 || slices.ContainsFunc(c.Calls, func(call network.Call) bool { return m.served[call.Trip] })
}

func (m *master) fix(k int32) {
	c := m.columns[k]
	m.program.lp.SetBounds(m.first+k, 1, 1)
	for _, call := range c.Calls {
		m.served[call.Trip] = true
	}
	m.room.Take(c.Fleet, 1)
	m.result.Blocks = append(m.result.Blocks, c)
}
