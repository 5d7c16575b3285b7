package colgen

import (
	"cmp"
	"context"
	"slices"

	"github.com/reblock/reblock/solver/internal/flow"
	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// Jitter is the most that the pooled master adds to an arc to break ties.
const Jitter = network.Unit / 2000

// Shifted is the optimum of the pooled relaxation with shifts.
type Shifted struct {
	// ShiftDuals make the flow of the same graph as dear as this optimum.
	ShiftDuals []cost
	// Basis holds the status of each column that is not at zero, by the keys of [pooled.Solution].
	Basis *network.Table
	// Shift holds, by slot, shifts that the optimum allows, or nearly.
	Shift []int32
	// Plan holds the blocks at those shifts, if the flow was whole.
	Plan *network.Plan
	Stats
}

// Stats count the work of a master.
type Stats struct {
	Rounds, Pivots, Columns, Eliminated, Nodes int
}

// ShiftTask is a run of the pooled master.
type ShiftTask struct {
	// Basis is where to start. If nil it is the flow's, which is optimal but for
	// the trips that the flow leaves too early.
	Basis *network.Table
	// Near is the flow's reduced cost up to which an arc is a first column.
	Near cost
	// Choose asks for Shift and Plan rather than ShiftDuals and Basis.
	Choose bool
}

// Shifts solves the pooled relaxation of r's graph with every trip entered no
// later than it is left. r must have been solved with [Jitter].
func Shifts(ctx context.Context, r *pooled.Relaxation, t ShiftTask) (result Shifted, err error) {
	err = highs.With(ctx, func(lp *highs.Model) error {
		m := newMaster(r, lp, 1)
		s := shiftMaster{master: m, pricer: newPricer(m), chosen: slices.Repeat([]int32{none}, len(r.Graph.Trips))}
		defer func() { result.Pivots, result.Columns = lp.Pivots, len(s.master.columns) }()
		s.start(r, t.Basis, t.Near)
		if err := s.generate(ctx, &result.Stats); err != nil {
			return err
		}
		if !t.Choose {
			result.ShiftDuals, result.Basis = s.shiftDuals(), s.basis()
			return nil
		}
		result.Shift, err = s.dive(ctx, &result.Stats)
		if err == nil && s.master.isWhole() {
			result.Plan, _ = s.master.solution()
		}
		return err
	})
	return result, err
}

// shiftMaster is the master with the depots pooled, and so with one layer.
type shiftMaster struct {
	master *master
	pricer *pricer
	chosen []int32 // by slot: the copy that the dive has fixed, or none
}

// start takes the arcs that are basic, or within near of it, and those that lead nowhere new.
func (s shiftMaster) start(r *pooled.Relaxation, basis *network.Table, near cost) {
	m := s.master
	g := m.graph
	status := func(key uint64, inFlow func() flow.State) highs.Status {
		if basis != nil {
			return highs.Status(basis.Get(key, int64(highs.AtLower)))
		}
		return [...]highs.Status{highs.AtUpper, highs.Basic, highs.AtLower}[inFlow()-flow.Full]
	}
	var statuses []highs.Status
	for k, i := range g.Active {
		statuses = append(statuses, status(g.Details[i].Key, func() flow.State { return r.UnservedState(k) }))
	}
	m.jitter = float64(Jitter)
	m.catchUp()
	for arc := range g.Arcs {
		a := &g.Arcs[arc]
		own := status(g.Key(a), func() flow.State {
			if a.Kind == network.Later {
				return flow.Basic
			}
			return r.State(arc)
		})
		if own != highs.AtLower || a.Kind != network.Drive && a.Kind != network.Park || r.Reduced(arc) <= near {
			m.add(0, int32(arc))
			statuses = append(statuses, own)
		}
	}
	m.lp.SetBasis(highs.Basis{Columns: statuses, Rows: make([]highs.Status, len(m.centre))})
}

// generate prices the graph's arcs, and then every link of the view, until none is wanted.
func (s shiftMaster) generate(ctx context.Context, stats *Stats) error {
	m := s.master
	for {
		if err := m.lp.Solve(); err != nil {
			return err
		}
		stats.Rounds++
		before := len(m.columns)
		m.graph.Add(m.graph.Scan(ctx, s.prices(), -Jitter, tuning.MasterLinks))
		known := len(m.cost)
		m.catchUp()
		s.closeUnchosen(known)
		s.pricer.label()
		s.pricer.addPaths()
		s.pricer.addArcs()
		if len(m.columns) == before {
			return ctx.Err()
		}
	}
}

func (s shiftMaster) prices() network.Prices {
	m := s.master
	n := len(m.graph.Copies)
	p := network.Prices{Leave: make([]cost, n), Enter: make([]cost, n)}
	for c, current := range m.graph.Copies {
		p.Leave[c] = network.Ticks(m.potential(0, int32(c)))
		p.Enter[c] = p.Leave[c] + network.Ticks(m.dual(m.coverRow[current.Trip]))
	}
	return p
}

// shiftDuals are the reduced costs of waiting for a later copy.
func (s shiftMaster) shiftDuals() []cost {
	shiftDuals := make([]cost, len(s.master.graph.Copies))
	for arc, a := range s.master.graph.Arcs {
		if a.Kind == network.Later {
			shiftDuals[a.Head] = max(0, network.Ticks(s.master.reduced(0, int32(arc))))
		}
	}
	return shiftDuals
}

func (s shiftMaster) basis() *network.Table {
	m := s.master
	g, statuses := m.graph, m.lp.Basis().Columns
	basis := network.NewTable(len(m.centre) + len(g.Fleets))
	for k, status := range statuses {
		switch {
		case k < len(g.Active):
			if status == highs.Basic {
				basis.Set(g.Details[g.Active[k]].Key, int64(status))
			}
		case status == highs.Basic || status == highs.AtUpper && g.Arcs[m.columns[k].arc].Kind == network.Vehicle:
			basis.Set(g.Key(&g.Arcs[m.columns[k].arc]), int64(status))
		}
	}
	return basis
}

// dive fixes shifts until every trip has a copy that all its flow passes. At
// those times the relaxation is a flow again, and so has a whole optimum as cheap.
func (s shiftMaster) dive(ctx context.Context, stats *Stats) ([]int32, error) {
	m := s.master
	g, shift := m.graph, m.graph.NewPlan().Shift
	for {
		passing := make([]float64, len(g.Copies))
		m.used(func(_ column, a *network.Arc, flow float64) {
			if int(a.Head) < len(passing) {
				passing[a.Head] += flow
			}
		})
		var split []int32 // the best copy of each trip that has none with all the flow
		for row, i := range g.Active {
			first, end := g.Span(i)
			most := slices.Max(passing[first:end])
			for passing[first] < most-whole {
				first++
			}
			for passing[end-1] < most-whole {
				end--
			}
			shift[i] = g.BestShift(first, end-1)
			if most < 1-m.lp.Values[row]-whole {
				split = append(split, first)
				shift[i] = g.Copies[first].Shift
			}
		}
		if len(split) == 0 {
			return shift, nil
		}
		slices.SortStableFunc(split, func(a, b int32) int { return cmp.Compare(passing[b], passing[a]) })
		for _, c := range split[:1+int(tuning.ShiftsFixedAtOnce*float64(len(split)))] {
			s.chosen[g.Copies[c].Trip] = c
		}
		s.closeUnchosen(0)
		stats.Nodes++
		if err := s.generate(ctx, stats); err != nil {
			return nil, err
		}
	}
}

// closeUnchosen closes the arcs, from first on, that would keep a trip from its chosen time.
func (s shiftMaster) closeUnchosen(first int) {
	g := s.master.graph
	for arc := first; arc < len(g.Arcs); arc++ {
		a := &g.Arcs[arc]
		if i, j := g.Ends(a), g.Serves(a); i != none && a.Tail < s.chosen[i] || j != none && s.chosen[j] != none && a.Head > s.chosen[j] {
			s.master.setOpen(int32(arc), 0)
		}
	}
}
