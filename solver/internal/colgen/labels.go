package colgen

import (
	"math"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
)

// pricer finds shortest paths through each layer of a master.
type pricer struct {
	master    *master
	adjacency *network.Adjacency
	weights   []float64 // by arc
	labels    []labels  // by layer
}

// labels hold, by node, the shortest way there from a source and on to a sink.
type labels struct {
	forward, backward []float64
	before, after     []int32 // arcs
	walked            []uint8
}

func newPricer(m *master) *pricer {
	p := &pricer{master: m, labels: make([]labels, m.layers)}
	n := len(m.graph.Nodes)
	for k := range p.labels {
		p.labels[k] = labels{make([]float64, n), make([]float64, n), make([]int32, n), make([]int32, n), make([]uint8, n)}
	}
	return p
}

// label works out every layer's labels. A path's length is the sum of its arcs'
// weights, plus the potential of its source, less that of its sink.
func (p *pricer) label() {
	m := p.master
	if len(p.weights) < len(m.graph.Arcs) {
		p.adjacency, p.weights = m.graph.Adjacency(), make([]float64, len(m.graph.Arcs))
	}
	for arc := range p.weights {
		p.weights[arc] = m.weight(int32(arc))
	}
	parallel.Each(m.layers, func(layer int) { p.labelLayer(int32(layer)) })
}

func (p *pricer) labelLayer(layer int32) {
	m := p.master
	g, l, order := m.graph, &p.labels[layer], p.adjacency.Nodes
	for node := range l.forward {
		l.forward[node], l.backward[node], l.before[node], l.after[node], l.walked[node] = math.Inf(1), math.Inf(1), none, none, 0
	}
	for f := range int32(len(g.Fleets)) {
		if m.isOpen(layer, f) {
			l.forward[g.Source(f)], l.backward[g.Sink(f)] = m.potential(layer, g.Source(f)), -m.potential(layer, g.Sink(f))
		}
	}
	for _, node := range order {
		if here := l.forward[node]; !math.IsInf(here, 1) {
			for _, arc := range p.adjacency.Out(node) {
				if head := g.Arcs[arc].Head; m.isOpen(layer, arc) && here+p.weights[arc] < l.forward[head] {
					l.forward[head], l.before[head] = here+p.weights[arc], arc
				}
			}
		}
	}
	for k := len(order) - 1; k >= 0; k-- {
		node := order[k]
		if math.IsInf(l.forward[node], 1) {
			continue
		}
		for _, arc := range p.adjacency.Out(node) {
			if length := p.weights[arc] + l.backward[g.Arcs[arc].Head]; length < l.backward[node] && m.isOpen(layer, arc) {
				l.backward[node], l.after[node] = length, arc
			}
		}
	}
}

// through is the length of the shortest path along an arc (thesis 4.25).
func (p *pricer) through(layer, arc int32) float64 {
	l, a := &p.labels[layer], &p.master.graph.Arcs[arc]
	return l.forward[a.Tail] + p.weights[arc] + l.backward[a.Head]
}

// addPaths adds, for each copy, the arcs of the shortest path through it if that is below zero.
func (p *pricer) addPaths() {
	for node := range int32(len(p.master.graph.Copies)) {
		best, shortest := int32(none), -epsilon
		for layer := range p.labels {
			if length := p.labels[layer].forward[node] + p.labels[layer].backward[node]; length < shortest {
				best, shortest = int32(layer), length
			}
		}
		if best != none {
			p.addPath(best, node)
		}
	}
}

// addPath adds the shortest path through a node. The paths form two trees, so
// each walk ends where an earlier one passed.
func (p *pricer) addPath(layer, node int32) {
	const back, on = 1, 2
	l, arcs := &p.labels[layer], p.master.graph.Arcs
	for at := node; l.walked[at]&back == 0 && l.before[at] != none; at = arcs[l.before[at]].Tail {
		l.walked[at] |= back
		p.master.add(layer, l.before[at])
	}
	for at := node; l.walked[at]&on == 0 && l.after[at] != none; at = arcs[l.after[at]].Head {
		l.walked[at] |= on
		p.master.add(layer, l.after[at])
	}
}

// addArcs adds, for each node, the arc out of it whose own reduced cost is
// lowest, if that is below zero. Paths miss those on a cycle or between depots.
func (p *pricer) addArcs() {
	m := p.master
	best, lowest := make([]int32, len(m.graph.Nodes)), make([]float64, len(m.graph.Nodes))
	for layer := range int32(m.layers) {
		clear(lowest)
		for arc := range int32(len(m.cost)) {
			if m.columnOf[layer][arc] != none || !m.isOpen(layer, arc) {
				continue
			}
			a := &m.graph.Arcs[arc]
			node := min(a.Tail, a.Head) // a trip's copy, rather than the depot's many arcs
			if m.graph.Ends(a) != none {
				node = a.Tail
			}
			if reduced := m.reduced(layer, arc); reduced < lowest[node] {
				best[node], lowest[node] = arc, reduced
			}
		}
		for node, reduced := range lowest {
			if reduced < -epsilon {
				m.add(layer, best[node])
			}
		}
	}
}
