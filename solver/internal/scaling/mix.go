// Package scaling solves the linear relaxation over whole blocks without listing them.
//
// It spreads the buses over all valid paths at once. A path gets the weight
// exp(-reduced cost / temperature), and each trip's dual value is scaled in turn
// until the paths through it weigh one in all. That is Sinkhorn's method. As the
// temperature falls, the mix nears the optimum of the relaxation, and the dual
// values near the optimal ones. Nothing here is proof: the labels judge the dual
// values, and the router judges the blocks.
package scaling

import (
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

const none = network.None

// barred is a bias that rules a link out.
const barred = float64(network.Never)

// Mix is the buses' spread over one graph.
type Mix struct {
	Graph *graph.Graph
	// Duals are as of the last Settle.
	Duals       graph.Duals
	Temperature float64
	Bias        Bias
	// Terms says whether headways and transfers count.
	Terms bool
	// discount is taken off the price of every bus.
	discount float64
	// Work counts the steps swept or drawn so far.
	Work   int
	Sweeps int

	// Budget is about the most steps that the layers should have.
	Budget int
	// mostSteps is the most that they have had at a settled stage.
	mostSteps int
	grids     []*grid
	layers    layers
	// unknown marks, by slot, the trips whose dual values are still to be guessed.
	unknown  []bool
	ruled    bool
	expander expander
	// drawn holds the dual values at which the layers were drawn, and multiplier the
	// factor by which the sweeps have since changed each exp(dual value / temperature).
	drawn      graph.Duals
	multiplier []float64
	trips      []tripRow // by slot
	copies     []copyRow
	moments    []momentRow
	timed      []timedStep
	series     series
	// By state: the weight of the paths up to it, and on from it. At a trip both hold the trip's scale.
	reach, finish []float64
	moving        []int32 // the rows that the sweeps change
	accelerator   accelerator
	// roots is how often a sweep takes the square root of a trip's correction.
	roots            int
	settled, earlier stage
	// onward, until a cooler stage has started, is how the last two say that the dual values will change.
	onward graph.Duals
	// stalled says that the last stage ran out of rounds.
	stalled bool
	past    []stage // those before the settled one, since the terms count
	glider  glider
}

// Bias is added to the costs, to steer the mix.
type Bias struct {
	Links  []float64
	Copies []float64
	// Fleets is by slot and fleet.
	Fleets []float64
}

// layers is the graph with a node for each state that a bus can have at each of the graph's nodes.
type layers struct {
	states []state
	// steps are in order of their heads, and arcs holds the graph's arc for each.
	steps []step
	arcs  []int32
	// padding counts the steps that only fill a batch.
	padding int
	gates   []gate
	// By fleet, or none:
	sources, sinks []int32
	// ends holds, by fleet, the weight of arriving at the sink.
	ends []float64
}

type state struct {
	copy  int32 // or none
	fleet int8
}

type step struct {
	tail, head int32
	weight     float32
}

// batch is some steps into one state. A sweep adds them up before it touches that
// state, which is twice as fast as waiting for the sum after each.
type batch = [batchSize]step

const batchSize = 4

// fillBatch ends a state's steps with copies of the last that weigh nothing.
func (l *layers) fillBatch() {
	for len(l.steps)%batchSize != 0 {
		last := l.steps[len(l.steps)-1]
		l.steps, l.arcs = append(l.steps, step{last.tail, last.head, 0}), append(l.arcs, l.arcs[len(l.arcs)-1])
		l.padding++
	}
}

// gate is the states of one trip, and where the steps into them end.
type gate struct{ trip, first, end, steps int32 }

type tripRow struct {
	// live lists the copies that have states.
	live []int32
	// leftOut is the weight of not serving the trip, before its multiplier.
	leftOut float64
}

type copyRow struct {
	// weight is that of the paths through the copy, before its scale.
	weight, scale float64
	// applied holds, by direction, the scale that the last sweep used.
	applied [2]float64
}

// New returns a mix that starts from some dual values, which may be nil.
func New(g *graph.Graph, duals graph.Duals) *Mix {
	m := &Mix{
		Graph: g, Duals: make(graph.Duals, g.Rows.Count), multiplier: make([]float64, g.Rows.Count),
		moments: make([]momentRow, len(g.Moments)), series: newSeries(g),
		trips: make([]tripRow, len(g.Problem.Net.Trips)), copies: make([]copyRow, len(g.Copies)),
	}
	m.Bias = Bias{make([]float64, len(g.Links)), make([]float64, len(g.Copies)), make([]float64, len(m.trips)*len(g.Sources))}
	for v := range g.Nodes {
		if book := g.Nodes[v].Book; m.gridOf(book) == nil {
			m.grids = append(m.grids, newGrid(book))
		}
	}
	copy(m.Duals, duals)
	if duals == nil {
		m.unknown = slices.Repeat([]bool{true}, len(m.trips))
	}
	m.ruled, m.Budget = g.Problem.Net.Ruled(), min(tuning.MostSteps, max(tuning.FewSteps, tuning.StepsPerTrip*len(g.Problem.Trips)))
	return m
}

// weightOf is the weight of a reduced cost. It stays well within a float64, however wrong the dual values are.
func (m *Mix) weightOf(reduced float64) float64 {
	const most = 250
	return math.Exp(max(-most, min(most, -reduced/m.Temperature)))
}

// Steps is the size of the mix.
func (m *Mix) Steps() int { return len(m.layers.steps) - m.layers.padding }

// Buses is how many the mix uses.
func (m *Mix) Buses() (buses float64) {
	for f, source := range m.layers.sources {
		if source != none {
			buses += m.startScale(int32(f)) * m.finish[source]
		}
	}
	return buses
}

// flow is the number of buses on a step, after a forward and a backward sweep.
func (m *Mix) flow(s *step) float64 { return m.reach[s.tail] * float64(s.weight) * m.finish[s.head] }

// share is the number of buses in a state.
func (m *Mix) share(s int32) float64 {
	share := m.reach[s] * m.finish[s]
	if c := m.layers.states[s].copy; c != none {
		share /= m.copies[c].applied[graph.Forward]
	}
	return share
}

func (b *Bias) clone() Bias {
	return Bias{slices.Clone(b.Links), slices.Clone(b.Copies), slices.Clone(b.Fleets)}
}
