package colgen

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/solver/internal/pooled"
)

// BlockTask is a run of the master over whole blocks (thesis 4.1 and 4.4).
type BlockTask struct {
	// Pooled is solved. Its dual values are where the master's start, and are drawn back to.
	Pooled *pooled.Relaxation
	// Width is how far a dual value may stray from there for free.
	Width cost
	// MaxPivots limits the work; 0 is no limit.
	MaxPivots int
	// Bounded, if set, is told each bound on the solutions of the graph, line limit included.
	Bounded func(cost)
}

// Blocks fixes one block after another. It returns those it has fixed, even
// with an error: they keep to the line limit, and may leave trips unserved.
func Blocks(ctx context.Context, t BlockTask) (plan *network.Plan, stats Stats, err error) {
	plan = t.Pooled.Graph.NewPlan()
	err = highs.With(ctx, func(lp *highs.Model) error {
		lp.MaxPivots = t.MaxPivots
		m := newBlockMaster(t, lp)
		err := m.dive(ctx, plan)
		stats = m.stats
		stats.Pivots, stats.Columns = lp.Pivots, len(m.paths)
		return err
	})
	if errors.Is(err, highs.ErrWorkLimit) {
		err = nil
	}
	return plan, stats, err
}

type blockMaster struct {
	BlockTask
	graph     *network.Graph
	lp        *highs.Model
	stats     Stats
	labellers []*labeller // by fleet

	coverRow []int32 // by slot
	centre   []float64
	served   []bool
	// Rows for each fleet's room, then each depot's.
	roomRow int32
	// slack holds the columns that perturb the covering rows, until they are removed.
	slack []int32
	walls []wall
	paths []path
	known map[uint64]bool
}

// boxWidth is how many times Width a dual value may stray at first.
const boxWidth = 2

// wall is a column that limits a trip's dual value on one side.
type wall struct {
	column, trip   int32
	sign, distance float64
}

// widen moves out the walls that the solution leans on, and reports whether there were any.
// At the price of leaving a trip unserved, a wall is that choice, and stays.
func (m *blockMaster) widen() (moved bool) {
	most := network.Money(m.graph.Unserved)
	for k := range m.walls {
		if w := &m.walls[k]; m.lp.Values[w.column] > whole && w.sign*m.centre[w.trip]+w.distance < most {
			w.distance, moved = 4*w.distance, true
			m.lp.SetCost(w.column, min(most, w.sign*m.centre[w.trip]+w.distance))
		}
	}
	return moved
}

// path is a column: one vehicle's day.
type path struct {
	fleet, column int32
	arcs          []int32
}

func newBlockMaster(t BlockTask, lp *highs.Model) *blockMaster {
	g := t.Pooled.Graph
	m := &blockMaster{
		BlockTask: t, graph: g, lp: lp, known: map[uint64]bool{},
		coverRow: make([]int32, len(g.Trips)), centre: make([]float64, len(g.Trips)), served: make([]bool, len(g.Trips)),
	}
	lp.Set("simplex_strategy", "4") // new columns leave the basis primal feasible
	worth := t.Pooled.Worth()
	for _, i := range g.Active {
		m.coverRow[i], m.centre[i] = lp.Row(1, 1), network.Money(worth[i])
		// A trip may be served a little too much or too little, by an amount of its
		// own. That ends the degeneracy, and its price draws the dual to the centre.
		// Any more costs more, which keeps the dual in a box.
		for _, sign := range []float64{1, -1} {
			entry := highs.Entry{Row: m.coverRow[i], Value: sign}
			most := 0.1 * float64(network.Mix(g.Details[i].Key, uint64(len(m.slack)))>>44) / (1 << 20)
			m.slack = append(m.slack, lp.Column(sign*m.centre[i]+network.Money(t.Width), 0, most, entry))
			m.walls = append(m.walls, wall{lp.Column(sign*m.centre[i]+boxWidth*network.Money(t.Width), 0, highs.Infinity, entry), i, sign, boxWidth * network.Money(t.Width)})
		}
	}
	m.roomRow = int32(len(g.Active))
	for _, room := range slices.Concat(g.Room.Fleet, g.Room.Depot) {
		lp.Row(-highs.Infinity, float64(room))
	}
	adjacency := g.Adjacency()
	for f := range int32(len(g.Fleets)) {
		m.labellers = append(m.labellers, newLabeller(g, adjacency, f))
	}
	if adjacency.Cyclic {
		m.Bounded = nil // the labels miss some paths
	}
	return m
}

func (m *blockMaster) roomRows(fleet int32) (own, depot int32) {
	return m.roomRow + fleet, m.roomRow + int32(len(m.graph.Fleets)) + m.graph.Fleets[fleet].Depot
}

func (m *blockMaster) add(fleet int32, arcs []int32) {
	own, depot := m.roomRows(fleet)
	entries := []highs.Entry{{Row: own, Value: 1}, {Row: depot, Value: 1}}
	price, key := m.graph.Fleets[fleet].Vehicle, uint64(fleet)
	for _, arc := range arcs {
		a := &m.graph.Arcs[arc]
		price, key = price+a.Cost, network.Mix(key, uint64(arc))
		if trip := m.graph.Serves(a); trip != none {
			entry := highs.Entry{Row: m.coverRow[trip], Value: 1}
			if slices.Contains(entries, entry) { // a short trip, met again at a later copy
				return
			}
			entries = append(entries, entry)
		}
	}
	if !m.known[key] && len(entries) > 2 {
		m.known[key], m.paths = true, append(m.paths, path{fleet, m.lp.Column(network.Money(price), 0, highs.Infinity, entries...), arcs})
	}
}

// price adds the paths that are worth more than they cost at the given dual
// values, and returns the bound that those values prove.
func (m *blockMaster) price(worth []float64, rent func(fleet int32) float64) (bound float64) {
	g := m.graph
	found, shortest := make([][][]int32, len(m.labellers)), make([]float64, len(m.labellers))
	parallel.Each(len(found), func(f int) {
		found[f], shortest[f] = m.labellers[f].paths(worth, m.served, -rent(int32(f))-network.Money(g.Fleets[f].Vehicle)-epsilon)
	})
	for _, i := range g.Active {
		bound += min(worth[i], network.Money(g.Unserved))
	}
	for f := range int32(len(found)) {
		for _, arcs := range found[f] {
			m.add(f, arcs)
		}
		bound += min(0, shortest[f]+network.Money(g.Fleets[f].Vehicle)) * float64(min(int(g.Room.Left(f)), len(g.Active)))
	}
	return bound
}

// generate solves the master with its present fixings, or nearly: it stops once the rounds no longer pay.
func (m *blockMaster) generate(ctx context.Context) error {
	worth, root := make([]float64, len(m.centre)), m.stats.Nodes == 0
	var objectives []float64
	for {
		if err := m.lp.Solve(); err != nil {
			return err
		}
		m.stats.Rounds++
		const window = 8
		objectives = append(objectives, m.lp.Objective)
		if len(objectives) > window && objectives[len(objectives)-1-window]-m.lp.Objective < network.Money(m.Width) {
			if objectives = nil; m.widen() {
				continue
			}
			return nil
		}
		before := len(m.paths)
		// Pricing between the centre and the master's duals finds better columns. Only if it finds none are the master's own used.
		for _, pull := range []float64{0.5, 0} {
			for _, i := range m.graph.Active {
				worth[i] = pull*m.centre[i] + (1-pull)*m.lp.Duals[m.coverRow[i]]
			}
			bound := m.price(worth, func(f int32) float64 {
				own, depot := m.roomRows(f)
				return -m.lp.Duals[own] - m.lp.Duals[depot]
			})
			if root && m.Bounded != nil {
				m.Bounded(network.Ticks(max(0, bound-1e-4)))
			}
			if len(m.paths) > before {
				break
			}
		}
		if len(m.paths) == before && !m.widen() {
			return ctx.Err()
		}
	}
}

func (m *blockMaster) dive(ctx context.Context, plan *network.Plan) error {
	m.price(m.centre, func(int32) float64 { return -network.Money(m.Width) })
	fixed := map[int32]bool{}
	for ; ; m.stats.Nodes++ {
		if err := m.generate(ctx); err != nil {
			return err
		}
		var open []path
		for _, p := range m.paths {
			if int(p.column) < len(m.lp.Values) && m.lp.Values[p.column] > whole && !fixed[p.column] && !m.clashes(p) {
				open = append(open, p)
			}
		}
		value := func(p path) float64 { return m.lp.Values[p.column] }
		slices.SortStableFunc(open, func(a, b path) int { return cmp.Compare(value(b), value(a)) })
		// Fixing a column this weak is a risk, so first see the solution without its perturbation.
		const weak, sure = 0.3, 0.85
		if m.slack != nil && (len(open) == 0 || value(open[0]) < weak) {
			for _, column := range m.slack {
				m.lp.SetBounds(column, 0, 0)
			}
			m.slack = nil
			continue
		}
		if len(open) == 0 {
			return nil
		}
		for k, p := range open {
			if (k == 0 || value(p) >= sure) && !m.clashes(p) {
				fixed[p.column] = true
				m.fix(p, plan)
			}
		}
	}
}

func (m *blockMaster) clashes(p path) bool {
	return slices.ContainsFunc(p.arcs, func(arc int32) bool {
		trip := m.graph.Serves(&m.graph.Arcs[arc])
		return trip != none && m.served[trip]
	})
}

func (m *blockMaster) fix(p path, plan *network.Plan) {
	m.lp.SetBounds(p.column, 1, 1)
	flow := make([]int32, len(m.graph.Arcs))
	flow[p.fleet] = 1
	for _, arc := range p.arcs {
		if flow[arc] = 1; m.graph.Serves(&m.graph.Arcs[arc]) != none {
			m.served[m.graph.Serves(&m.graph.Arcs[arc])] = true
		}
	}
	m.graph.Decompose(flow, plan)
}
