package scaling

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/rule"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// expander draws the layers for the present dual values and temperature.
//
// It gives each state a value: the soft minimum of the reduced costs of the paths
// up to it. A step's weight is its share of the buses that reach its head, so all
// weights lie between 0 and 1, and a step with a tiny one is never drawn.
type expander struct {
	m      *Mix
	g      *graph.Graph
	out    *layers
	fleets int32
	prices []float64 // by copy
	// spans holds, by node and fleet, where its states start and end.
	spans [][2]int32
	// By state. carried and open are nil where no bus carries any.
	values  []float64
	carried []rule.State
	open    []rule.LineBits
	// usePrices holds, by an arc's detail, the price of its time at a charger.
	usePrices []float64

	costs   []float64 // of the arcs into the node in hand
	plain   []plainOffer
	offers  []offer
	classes classes
	grid    *grid
	// tried counts the steps that the last drawing looked at.
	tried int
}

// offer is a step into the node in hand, before its weight is known.
type offer struct {
	value     float64
	tail, arc int32
	gauge     [rule.Gauges]int32
}

func (m *Mix) expand(ctx context.Context) error {
	g, out := m.Graph, &m.layers
	out.states, out.steps, out.arcs, out.gates = out.states[:0], out.steps[:0], out.arcs[:0], out.gates[:0]
	out.padding = 0
	e := &m.expander
	e.m, e.g, e.out, e.fleets, e.prices = m, g, out, int32(len(g.Sources)), g.Prices(m.Duals)
	e.spans = resized(e.spans, len(g.Nodes)*len(g.Sources))
	e.values, e.carried, e.open, e.tried = e.values[:0], e.carried[:0], e.open[:0], 0
	for c, bias := range m.Bias.Copies {
		e.prices[c] += bias
	}
	e.priceUses()
	next := int32(0)
	for _, own := range g.Gates {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for ; next < own.First; next++ {
			e.addNode(next)
		}
		first := int32(len(out.states))
		for ; next < own.End; next++ {
			e.addNode(next)
		}
		if m.unknown != nil && m.unknown[own.Trip] {
			m.unknown[own.Trip] = false
			e.guess(own.Trip, e.values[first:])
		}
		out.gates = append(out.gates, gate{own.Trip, first, int32(len(out.states)), int32(len(out.steps))})
	}
	for ; int(next) < len(g.Nodes); next++ {
		e.addNode(next)
	}
	m.Work += tuning.DrawWork * (e.tried + len(g.Arcs))
	m.unknown = nil
	e.noteEnds()
	m.restart(e.prices)
	return nil
}

// guess gives a trip the dual value at which a bus is worth as much after it as
// at the start of its day. Paths are so many that any other start is far off.
func (e *expander) guess(trip int32, values []float64) {
	if len(values) == 0 {
		return
	}
	least, sum := slices.Min(values), 0.0
	for _, value := range values {
		sum += e.m.weightOf(value - least)
	}
	dual := least - e.m.Temperature*math.Log(sum) - float64(e.g.Problem.Net.CheapestVehicle())
	e.m.Duals[trip] += dual
	for k := range values {
		values[k] -= dual
	}
	for c, end := e.g.Span(trip); c < end; c++ {
		e.prices[c] -= dual
	}
}

// resized returns a slice of a length, whose contents mean nothing.
func resized[T any](s []T, length int) []T {
	if cap(s) < length {
		return make([]T, length, length+length/8)
	}
	return s[:length]
}

func (e *expander) priceUses() {
	e.usePrices = resized(e.usePrices, len(e.g.Uses))
	for k, use := range e.g.Uses {
		e.usePrices[k] = 0
		e.g.EachPeriod(use, func(row int32, share float64) { e.usePrices[k] -= share * e.m.Duals[row] })
	}
}

func (e *expander) noteEnds() {
	out := e.out
	out.sources, out.sinks, out.ends = out.sources[:0], out.sinks[:0], out.ends[:0]
	for f := range e.fleets {
		source, sink := e.spans[e.g.Sources[f]*e.fleets+f], e.spans[e.g.Sinks[f]*e.fleets+f]
		if sink[0] == sink[1] {
			out.sources, out.sinks, out.ends = append(out.sources, none), append(out.sinks, none), append(out.ends, 0)
			continue
		}
		out.sources, out.sinks, out.ends = append(out.sources, source[0]), append(out.sinks, sink[0]), append(out.ends, e.m.weightOf(e.values[sink[0]]))
	}
}

func (e *expander) addNode(v int32) {
	g, node := e.g, &e.g.Nodes[v]
	first, end := g.In(v)
	e.costs = e.costs[:0]
	for k := first; k < end; k++ {
		a := &g.Arcs[k]
		price := float64(a.Cost)
		if a.Link != none {
			price += e.m.Bias.Links[a.Link]
		}
		if g.Uses != nil {
			price += e.usePrices[a.Detail]
		}
		if g.MomentRows != nil {
			price += g.MomentPrice(e.m.Duals, k)
		}
		e.costs = append(e.costs, price)
	}
	clear(e.spans[v*e.fleets:][:e.fleets])
	for mask := node.Fleets; mask != 0; mask &= mask - 1 {
		f, from := int32(bits.TrailingZeros64(mask)), int32(len(e.out.states))
		switch {
		case v == g.Sources[f]:
			e.addState(node, f, g.StartPrice(e.m.Duals, f)-e.m.discount, node.Book.Home())
		case node.Copy != none && e.priceAt(node.Copy, f) > barred/2:
		case node.Book.Empty():
			e.addPlain(v, f)
		default:
			e.addCarrying(v, f)
		}
		e.spans[v*e.fleets+f] = [2]int32{from, int32(len(e.out.states))}
	}
}

func (e *expander) priceAt(c, fleet int32) float64 {
	return e.prices[c] + e.m.Bias.Fleets[e.g.Copies[c].Trip*e.fleets+fleet]
}

func (e *expander) addState(node *graph.Node, fleet int32, value float64, carried rule.State) {
	e.out.fillBatch()
	c := node.Copy
	if c != none {
		value += e.priceAt(c, fleet)
	}
	e.out.states, e.values = append(e.out.states, state{c, int8(fleet)}), append(e.values, value)
	if e.m.ruled {
		e.carried, e.open = append(e.carried, carried), append(e.open, node.Book.Open(&carried))
	}
}

// addPlain adds the one state of a bus that carries none.
func (e *expander) addPlain(v, fleet int32) {
	first, end := e.g.In(v)
	arcs, least := e.g.Arcs[first:end], math.Inf(1)
	e.plain = e.plain[:0]
	for k := range arcs {
		span := e.spans[arcs[k].Tail*e.fleets+fleet]
		if arcs[k].Fleets>>fleet&1 == 0 || span[0] == span[1] || e.costs[k] > barred/2 {
			continue
		}
		value := e.values[span[0]] + e.costs[k]
		if value < least {
			least = value
		}
		e.plain = append(e.plain, plainOffer{value, span[0], first + int32(k)})
	}
	if len(e.plain) == 0 {
		return
	}
	out, from := e.out, len(e.out.steps)
	head, reach, cold := int32(len(out.states)), e.reachAt(v, fleet), 1/e.m.Temperature
	var sum float32
	for _, o := range e.plain {
		if excess := (o.value - least) * cold; excess < reach {
			weight := decay(excess)
			sum += weight
			out.steps, out.arcs = append(out.steps, step{o.tail, head, weight}), append(out.arcs, o.arc)
		}
	}
	e.addState(&e.g.Nodes[v], fleet, e.normalise(from, sum, least), rule.State{})
}

type plainOffer struct {
	value     float64
	tail, arc int32
}

// reachAt is how many temperatures dearer than the best a step into a node may be.
// Many buses pass a node that is no trip, so a small share of them still counts.
func (e *expander) reachAt(v, fleet int32) float64 {
	switch {
	case v == e.g.Sinks[fleet]:
		return decayRange
	case e.g.Nodes[v].Copy == none:
		return tuning.StepReach + tuning.CrowdReach
	}
	return tuning.StepReach
}

// normalise makes the weights from some step on add up to one, and returns their head's value.
func (e *expander) normalise(from int, sum float32, least float64) float64 {
	if sum == 1 {
		return least
	}
	steps, part := e.out.steps[from:], 1/sum
	for k := range steps {
		steps[k].weight *= part
	}
	return least - e.m.Temperature*math.Log(float64(sum))
}

// decay is exp(-x) for x from 0 up to decayRange, to about a millionth.
func decay(x float64) float32 {
	x *= decaySteps
	k := int(x)
	rest := float32(x-float64(k)) / decaySteps
	return decayTable[k] * (1 - rest*(1-rest/2))
}

const (
	decayRange = 64
	decaySteps = 32
)

var decayTable = func() (table [decayRange*decaySteps + 1]float32) {
	for k := range table {
		table[k] = float32(math.Exp(-float64(k) / decaySteps))
	}
	return table
}()
