// Package master is the thesis's column generation (4.1 and 4.4): a linear
// program on HiGHS with a column for each whole block, priced by labels.
package master

import (
	"context"
	"errors"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/tuning"
)

type cost = network.Cost

// whole is a distance from an integer that counts as none.
const whole = 1e-5

// Column is a block: a fleet, and its trips at their times.
type Column struct {
	Fleet int32
	Calls []network.Call
}

// ColumnsOf lists a plan's blocks.
func ColumnsOf(p *network.Plan) (columns []Column) {
	for _, b := range p.Blocks {
		c := Column{Fleet: b.Fleet}
		for _, i := range b.Trips {
			c.Calls = append(c.Calls, network.Call{Trip: i, Shift: p.Shift[i]})
		}
		columns = append(columns, c)
	}
	return columns
}

// Enter adds a column to a plan, as a block that has yet to be routed.
func (c Column) Enter(p *network.Plan) {
	for _, call := range c.Calls {
		p.Shift[call.Trip] = call.Shift
	}
	p.Blocks = append(p.Blocks, network.Block{Fleet: c.Fleet, Trips: c.trips()})
}

func (c Column) trips() []int32 {
	trips := make([]int32, len(c.Calls))
	for k, call := range c.Calls {
		trips[k] = call.Trip
	}
	return trips
}

// Task is one run of the master.
type Task struct {
	// Graph must not be pooled.
	Graph *graph.Graph
	// Duals are the centre: the master's dual values start there, and are drawn
	// back to it. Those of the terms stay as they are.
	Duals graph.Duals
	// Width is how far a trip's dual value may stray from there for free.
	Width cost
	// Seeds are the first columns. Those that are not valid blocks of the graph are passed over.
	Seeds []Column
	// Best is the cost of a known schedule, as [label.Labeller.Bound] counts it.
	// Only better ones are looked for, and they have at most Vehicles.
	Best     cost
	Vehicles int
	// MaxPivots and MaxLabels limit the work; 0 is no limit.
	MaxPivots, MaxLabels int
	// KeepArcs switches arc elimination off, to measure it.
	KeepArcs bool
}

// Result is what a run has, even one that fails or is cut short.
type Result struct {
	// Blocks are the columns that it has fixed. They may leave trips out.
	Blocks []Column
	// Bound is as [label.Labeller.Bound], and Duals are those that prove it.
	Bound cost
	Duals graph.Duals
	// Basis holds the columns that the relaxation uses.
	Basis []Column

	Rounds, Pivots, Columns, Eliminated int
}

// Solve generates columns, and then fixes one block after another (4.4.1).
func Solve(ctx context.Context, t Task) (Result, error) {
	m := &master{task: t, result: Result{Duals: t.Duals}}
	if err := m.eliminate(ctx); err != nil {
		return m.result, err
	}
	err := highs.With(ctx, func(lp *highs.Model) error {
		defer func() { m.result.Pivots, m.result.Columns = lp.Pivots, len(m.columns) }()
		m.start(lp)
		return m.dive(ctx)
	})
	if errors.Is(err, highs.ErrWorkLimit) {
		err = nil
	}
	return m.result, err
}

type master struct {
	task     Task
	result   Result
	labeller *label.Labeller
	pricer   *pricer
	program  *program
	// slack holds the columns that perturb the covering rows, until they are removed.
	slack   []int32
	walls   []wall
	columns []Column
	first   int32 // the program's column for columns[0]
	known   map[uint64]bool
	served  []bool // by slot: a fixed block has it
	room    *network.Room
}

// eliminate drops the arcs that no better schedule can use.
func (m *master) eliminate(ctx context.Context) error {
	g := m.task.Graph
	m.labeller = label.New(g, tuning.PricingLabels)
	m.labeller.SetDuals(m.task.Duals)
	if err := m.labeller.Both(ctx); err != nil {
		return err
	}
	m.result.Bound = m.labeller.Bound(0, m.task.Vehicles)
	if !m.task.KeepArcs {
		left := m.labeller.Eliminate(m.task.Best - m.result.Bound)
		m.labeller, m.result.Eliminated = label.New(left, tuning.PricingLabels), len(g.Arcs)-len(left.Arcs)
	}
	return nil
}

// wall is a column that limits a trip's dual value on one side.
type wall struct {
	column, trip   int32
	sign, distance float64
}

func (m *master) start(lp *highs.Model) {
	g := m.task.Graph
	lp.MaxPivots = m.task.MaxPivots
	lp.Set("simplex_strategy", "4") // new columns leave the basis primal feasible
	m.program, m.pricer = newProgram(g, lp), newPricer(g, m.task.Duals)
	m.known, m.served = map[uint64]bool{}, make([]bool, len(g.Problem.Net.Trips))
	m.room = g.Room.Clone()
	width := network.Money(m.task.Width)
	for _, i := range g.Problem.Trips {
		// A trip may be served a little too much or too little, by an amount of its own
		// (4.4.2). That ends the degeneracy, and its price draws the dual value to the
		// centre. Any more costs more, which keeps the dual value in a box.
		for _, sign := range []float64{1, -1} {
			entry := highs.Entry{Row: m.program.coverRow[i], Value: sign}
			most := tuning.Perturbation * float64(network.Mix(g.Problem.Net.Details[i].Key, uint64(len(m.slack)))>>44) / (1 << 20)
			m.slack = append(m.slack, lp.Column(sign*m.centre(i)+width, 0, most, entry))
			w := wall{trip: i, sign: sign, distance: tuning.BoxWidths * width}
			w.column = lp.Column(m.wallPrice(&w), 0, highs.Infinity, entry)
			m.walls, m.first = append(m.walls, w), w.column+1
		}
	}
	for _, c := range m.task.Seeds {
		m.add(c)
	}
}

func (m *master) centre(trip int32) float64 {
	return min(m.task.Duals[trip], float64(m.task.Graph.Problem.Net.Unserved)) / float64(network.Unit)
}

// wallPrice stops at the price of leaving the trip out, since the wall is then that choice.
func (m *master) wallPrice(w *wall) float64 {
	return min(w.sign*m.centre(w.trip)+w.distance, network.Money(m.task.Graph.Problem.Net.Unserved))
}

// widen moves out the walls that the solution leans on, and reports whether any moved.
func (m *master) widen() (moved bool) {
	lp := m.program.lp
	for k := range m.walls {
		w := &m.walls[k]
		if lp.Values[w.column] > whole {
			before := m.wallPrice(w)
			w.distance *= tuning.BoxGrowth
			moved = moved || m.wallPrice(w) > before
			lp.SetCost(w.column, m.wallPrice(w))
		}
	}
	return moved
}

// add makes a block a column, and reports whether it is valid and new.
func (m *master) add(c Column) bool {
	key := uint64(c.Fleet)
	for _, call := range c.Calls {
		key = network.Mix(key, uint64(call.Trip)<<32|uint64(uint32(call.Shift)))
	}
	if m.known[key] {
		return false
	}
	m.known[key] = true
	price := m.pricer.price(c)
	if price == network.Never {
		return false
	}
	m.program.add(c, price, highs.Infinity)
	m.columns = append(m.columns, c)
	return true
}

// pricer gives a column its true cost, with what the dual values charge for its shifts.
type pricer struct {
	g      *graph.Graph
	duals  graph.Duals
	prices []float64
	shift  []int32
	router *route.Router
}

func newPricer(g *graph.Graph, duals graph.Duals) *pricer {
	p := &pricer{g: g, duals: duals, prices: g.Prices(duals), shift: slices.Clone(g.Problem.Others)}
	p.router = route.NewRouter(g.Problem.Net, p.shift)
	if g.Problem.Calendar != nil {
		p.router.Calendar = g.Problem.Calendar
	}
	return p
}

// price is Never for a column that is no valid block of the graph.
func (p *pricer) price(c Column) (price cost) {
	trips := c.trips()
	for k, call := range c.Calls {
		first, end := p.g.Span(call.Trip)
		at := slices.IndexFunc(p.g.Copies[first:end], func(own graph.Copy) bool { return own.Call == call })
		if at < 0 || slices.Contains(trips[:k], call.Trip) {
			return network.Never
		}
		p.shift[call.Trip] = call.Shift
		price += cost(p.prices[int(first)+at] + p.duals[call.Trip])
	}
	if len(trips) == 0 || int(c.Fleet) >= len(p.g.Sources) {
		return network.Never
	}
	routed := p.router.Route(trips, 1<<c.Fleet, nil)
	if routed == nil {
		return network.Never
	}
	return price + routed.Cost
}

// program holds the rows that every master has.
type program struct {
	g        *graph.Graph
	lp       *highs.Model
	coverRow []int32 // by slot
	// The rows of the fleets' room follow those of the trips, and then the depots'.
	fleetRow, depotRow int32
}

func newProgram(g *graph.Graph, lp *highs.Model) *program {
	p := &program{g: g, lp: lp, coverRow: make([]int32, len(g.Problem.Net.Trips)), fleetRow: int32(len(g.Problem.Trips))}
	p.depotRow = p.fleetRow + int32(len(g.Room.Fleet))
	for _, i := range g.Problem.Trips {
		p.coverRow[i] = lp.Row(1, 1)
	}
	for _, room := range slices.Concat(g.Room.Fleet, g.Room.Depot) {
		lp.Row(-highs.Infinity, float64(max(0, room)))
	}
	return p
}

func (p *program) add(c Column, price cost, most float64) int32 {
	entries := []highs.Entry{{Row: p.fleetRow + c.Fleet, Value: 1}, {Row: p.depotRow + p.g.Problem.Net.Fleets[c.Fleet].Depot, Value: 1}}
	for _, call := range c.Calls {
		entries = append(entries, highs.Entry{Row: p.coverRow[call.Trip], Value: 1})
	}
	return p.lp.Column(network.Money(price), 0, most, entries...)
}
