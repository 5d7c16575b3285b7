// Package colgen is column generation over arcs, on HiGHS.
//
// The master over arcs takes the paths that pricing finds and splits them into
// arcs, which it can then recombine. It runs with the depots pooled, to choose
// shifts, and with a flow for each fleet, to close the gap. The rules that no
// arc can carry need the master over whole blocks, which is package master.
package colgen

import (
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
)

type cost = network.Cost

const (
	none = network.None
	// epsilon is a reduced cost that counts as none, and whole a distance from an integer that does.
	epsilon = 1e-6
	whole   = 1e-5
)

// master is the restricted master over arcs. Its first rows serve the active
// trips, and its first columns leave them unserved.
type master struct {
	graph *network.Graph
	lp    *highs.Model
	// layers is the number of separate flows: one when pooled, else one for each fleet.
	layers int
	// jitter is the most that an arc costs extra, in ticks, to break ties.
	jitter float64

	coverRow []int32   // by slot
	nodeRow  [][]int32 // by layer and node, or none
	sideRows [][]int32 // by fleet: the rows that count its vehicles
	// By arc:
	cost []float64
	open []uint64 // a bit for each layer that may use it
	// columnOf is by layer and arc, or none.
	columnOf [][]int32
	columns  []column
	// centre holds, by row, a guess at the dual value. HiGHS sees the costs less
	// those guesses, so its duals start there, and stay there in the many rows that do not bind.
	centre []float64
	guess  *pooled.Relaxation
}

type column struct {
	layer, arc int32
}

func newMaster(r *pooled.Relaxation, lp *highs.Model, layers int) *master {
	g, tripDuals := r.Graph, r.TripDuals()
	m := &master{
		guess: r,
		graph: g, lp: lp, layers: layers, coverRow: make([]int32, len(g.Trips)),
		columnOf: make([][]int32, layers), sideRows: make([][]int32, len(g.Fleets)),
	}
	// HiGHS would perturb the costs anew at each run, and so undo the hot start.
	lp.Set("dual_simplex_cost_perturbation_multiplier", "0")
	lp.Set("simplex_dual_edge_weight_strategy", "1") // Devex needs no set-up from a given basis
	lp.Set("simplex_scale_strategy", "0")
	for _, i := range g.Active {
		m.coverRow[i] = m.addRow(1, 1, tripDuals[i])
		lp.Column(network.Money(g.Unserved-tripDuals[i]), 0, loose, highs.Entry{Row: m.coverRow[i], Value: 1})
		m.columns = append(m.columns, column{none, none})
	}
	for range layers {
		m.nodeRow = append(m.nodeRow, slices.Repeat([]int32{none}, len(g.Nodes)))
	}
	return m
}

// loose is an upper bound that no arc at a trip can reach. It keeps the duals
// clean, and still lets the dual simplex start by moving a column to its bound.
const loose = 2

// catchUp takes in the arcs that the graph has gained.
func (m *master) catchUp() {
	g := m.graph
	for k := len(m.cost); k < len(g.Arcs); k++ {
		a, open := &g.Arcs[k], uint64(0)
		for layer := range int32(m.layers) {
			if m.layers < len(g.Fleets) || g.Open(a, layer) {
				open |= 1 << layer
			}
			m.columnOf[layer] = append(m.columnOf[layer], none)
		}
		m.cost, m.open = append(m.cost, network.Money(a.Cost)+g.Jitter(a)*m.jitter/float64(network.Unit)), append(m.open, open)
	}
}

func (m *master) addRow(low, high float64, centre cost) int32 {
	m.centre = append(m.centre, network.Money(centre))
	return m.lp.Row(low, high)
}

func (m *master) row(layer, node int32) int32 {
	if m.nodeRow[layer][node] == none {
		m.nodeRow[layer][node] = m.addRow(0, 0, m.guess.Potential(node))
	}
	return m.nodeRow[layer][node]
}

func (m *master) isOpen(layer, arc int32) bool { return m.open[arc]>>layer&1 != 0 }

// add makes an arc a column, if it may be one and is not yet.
func (m *master) add(layer, arc int32) {
	if m.columnOf[layer][arc] != none || !m.isOpen(layer, arc) {
		return
	}
	a := &m.graph.Arcs[arc]
	entries := append(make([]highs.Entry, 0, 4), highs.Entry{Row: m.row(layer, a.Tail), Value: -1}, highs.Entry{Row: m.row(layer, a.Head), Value: 1})
	if trip := m.graph.Serves(a); trip != none {
		entries = append(entries, highs.Entry{Row: m.coverRow[trip], Value: 1})
	}
	if a.Kind == network.Vehicle {
		for _, row := range m.sideRows[a.Fleet] {
			entries = append(entries, highs.Entry{Row: row, Value: 1})
		}
	}
	price := m.cost[arc]
	for _, e := range entries {
		price -= e.Value * m.centre[e.Row]
	}
	m.columnOf[layer][arc], m.columns = m.lp.Column(price, 0, m.upper(a), entries...), append(m.columns, column{layer, arc})
}

func (m *master) upper(a *network.Arc) float64 {
	switch {
	case a.Kind == network.Vehicle:
		return float64(max(0, min(int(m.graph.Room.Left(int32(a.Fleet))), len(m.graph.Active)+1)))
	case a.Kind == network.Later || m.graph.Serves(a) != none || m.graph.Ends(a) != none:
		return loose
	}
	return float64(len(m.graph.Active) + loose)
}

func (m *master) dual(row int32) float64 {
	if int(row) >= len(m.lp.Duals) { // it is newer than the last solution
		return m.centre[row]
	}
	return m.centre[row] + m.lp.Duals[row]
}

func (m *master) potential(layer, node int32) float64 {
	if row := m.nodeRow[layer][node]; row != none {
		return m.dual(row)
	}
	return network.Money(m.guess.Potential(node))
}

// weight is an arc's cost less the dual value of the trip that it serves.
func (m *master) weight(arc int32) float64 {
	if trip := m.graph.Serves(&m.graph.Arcs[arc]); trip != none {
		return m.cost[arc] - m.dual(m.coverRow[trip])
	}
	return m.cost[arc]
}

func (m *master) reduced(layer, arc int32) float64 {
	a := &m.graph.Arcs[arc]
	return m.weight(arc) + m.potential(layer, a.Tail) - m.potential(layer, a.Head)
}

// used calls visit for each arc with flow in the last solution.
func (m *master) used(visit func(c column, a *network.Arc, flow float64)) {
	for k := len(m.graph.Active); k < len(m.lp.Values); k++ {
		if flow := m.lp.Values[k]; flow > whole {
			visit(m.columns[k], &m.graph.Arcs[m.columns[k].arc], flow)
		}
	}
}

// setOpen changes which layers may use an arc.
func (m *master) setOpen(arc int32, open uint64) {
	for layer := range m.layers {
		if column := m.columnOf[layer][arc]; column != none && (open^m.open[arc])>>layer&1 != 0 {
			m.lp.SetBounds(column, 0, m.upper(&m.graph.Arcs[arc])*float64(open>>layer&1))
		}
	}
	m.open[arc] = open
}

// distance is how far a value is from a whole number.
func distance(x float64) float64 { return math.Abs(x - math.Round(x)) }

func (m *master) isWhole() bool {
	return !slices.ContainsFunc(m.lp.Values, func(flow float64) bool { return distance(flow) > whole })
}

// solution turns a whole solution into a plan, and gives its cost in the graph.
func (m *master) solution() (*network.Plan, cost) {
	g := m.graph
	plan, flow := g.NewPlan(), make([]int32, len(g.Arcs))
	price := cost(len(g.Active)) * g.Unserved
	for layer := range int32(m.layers) {
		clear(flow)
		m.used(func(c column, a *network.Arc, amount float64) {
			if c.layer == layer {
				flow[c.arc] = int32(math.Round(amount))
				price += cost(flow[c.arc]) * a.Cost
				if g.Serves(a) != none {
					price -= cost(flow[c.arc]) * g.Unserved
				}
			}
		})
		g.Decompose(flow, plan)
	}
	return plan, price
}

// compact drops the closed columns that are not basic. A pivot's work grows with the columns, closed or not.
func (m *master) compact() {
	var dropped []int32
	statuses, kept := m.lp.Basis().Columns, m.columns[:len(m.graph.Active)]
	for k := len(kept); k < len(m.columns); k++ {
		if c := m.columns[k]; m.isOpen(c.layer, c.arc) || statuses[k] == highs.Basic {
			m.columnOf[c.layer][c.arc], kept = int32(len(kept)), append(kept, c)
		} else {
			m.columnOf[c.layer][c.arc], dropped = none, append(dropped, int32(k))
		}
	}
	m.columns = kept
	m.lp.Delete(dropped)
}
