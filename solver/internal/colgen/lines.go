package colgen

import (
	"cmp"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
)

// labeller finds one fleet's shortest paths that keep to the line limit, by
// labelling with dominance (thesis 5.3).
type labeller struct {
	graph     *network.Graph
	adjacency *network.Adjacency
	fleet     int32
	open      []bool // by arc

	labels []label
	at     [][]int32 // by node: its labels that no other dominates
	lines  []int32   // the labels' sets of lines, end to end
	toGo   []float64 // by node: the shortest way to the sink, line limit aside
}

// label is a path up to a node.
type label struct {
	length      float64
	before, arc int32
	first, end  int32 // its lines
}

func newLabeller(g *network.Graph, adjacency *network.Adjacency, fleet int32) *labeller {
	l := &labeller{
		graph: g, adjacency: adjacency, fleet: fleet, open: make([]bool, len(g.Arcs)),
		at: make([][]int32, len(g.Nodes)), toGo: make([]float64, len(g.Nodes)),
	}
	for arc := range g.Arcs {
		l.open[arc] = g.Open(&g.Arcs[arc], fleet)
	}
	return l
}

// paths returns paths shorter than below that avoid the served trips and each
// other, and a lower bound on the shortest. The shortest paths are much alike,
// and the master needs far fewer rounds with ones that fit together.
func (l *labeller) paths(worth []float64, served []bool, below float64) (paths [][]int32, shortest float64) {
	const mostPasses = 24
	taken := slices.Clone(served)
	shortest = min(0, below)
	for range mostPasses {
		ends := l.label(worth, taken, below)
		if len(ends) == 0 {
			break
		}
		slices.SortStableFunc(ends, func(a, b label) int { return cmp.Compare(a.length, b.length) })
		shortest = min(shortest, ends[0].length)
		for _, end := range ends {
			if arcs := l.take(end, taken); arcs != nil {
				paths = append(paths, arcs)
			}
		}
	}
	return paths, shortest
}

// label returns the paths shorter than below, as they go home for the last time.
func (l *labeller) label(worth []float64, served []bool, below float64) (ends []label) {
	g := l.graph
	weight := func(arc int32) float64 {
		a := &g.Arcs[arc]
		switch trip := g.Serves(a); {
		case !l.open[arc] || trip != none && served[trip]:
			return math.Inf(1)
		case trip != none:
			return network.Money(a.Cost) - worth[trip]
		}
		return network.Money(a.Cost)
	}
	l.lookAhead(weight)
	l.labels, l.lines = append(l.labels[:0], label{before: none, arc: none}), l.lines[:0]
	l.at[g.Source(l.fleet)] = append(l.at[g.Source(l.fleet)], 0)
	for _, node := range l.adjacency.Nodes {
		for _, arc := range l.adjacency.Out(node) {
			if len(l.at[node]) == 0 {
				break
			}
			a, w := &g.Arcs[arc], weight(arc)
			for _, from := range l.at[node] {
				next := label{length: l.labels[from].length + w, before: from, arc: arc}
				if next.length+l.toGo[a.Head] >= below {
					continue
				}
				if next.length < below && g.Ends(a) != none && g.Nodes[a.Head].Fleet != none {
					ends = append(ends, next)
				}
				l.extend(next, a)
			}
		}
	}
	return ends
}

func (l *labeller) lookAhead(weight func(int32) float64) {
	for _, node := range slices.Backward(l.adjacency.Nodes) {
		l.at[node], l.toGo[node] = l.at[node][:0], math.Inf(1)
		if node == l.graph.Sink(l.fleet) {
			l.toGo[node] = 0
		}
		for _, arc := range l.adjacency.Out(node) {
			l.toGo[node] = min(l.toGo[node], weight(arc)+l.toGo[l.graph.Arcs[arc].Head])
		}
	}
}

// extend gives a label its lines and keeps it, unless another at its node is no
// longer and has used only lines that it has.
func (l *labeller) extend(next label, a *network.Arc) {
	g, mark := l.graph, len(l.lines)
	if reset := g.ResetLines && (a.Kind == network.Park || g.Nodes[a.Head].Fleet != none); !reset {
		next.first, next.end = l.labels[next.before].first, l.labels[next.before].end
	}
	if trip := g.Serves(a); g.MaxLines > 0 && trip != none && !slices.Contains(l.linesOf(&next), g.Trips[trip].Line) {
		if int(next.end-next.first) == g.MaxLines {
			return
		}
		l.lines = append(append(l.lines, l.linesOf(&next)...), g.Trips[trip].Line)
		next.first, next.end = int32(mark), int32(len(l.lines))
	}
	kept := l.at[a.Head][:0]
	for _, other := range l.at[a.Head] {
		if l.dominates(&l.labels[other], &next) {
			l.lines = l.lines[:mark]
			return // and none was dropped before, since that one would have dominated it
		}
		if !l.dominates(&next, &l.labels[other]) {
			kept = append(kept, other)
		}
	}
	l.at[a.Head], l.labels = append(kept, int32(len(l.labels))), append(l.labels, next)
}

func (l *labeller) linesOf(a *label) []int32 { return l.lines[a.first:a.end] }

func (l *labeller) dominates(a, b *label) bool {
	if a.length > b.length || a.end-a.first > b.end-b.first {
		return false
	}
	for _, line := range l.linesOf(a) {
		if !slices.Contains(l.linesOf(b), line) {
			return false
		}
	}
	return true
}

// take returns a path's arcs and marks its trips, or nil if one is marked already.
func (l *labeller) take(end label, taken []bool) (arcs []int32) {
	for at := end; at.arc != none; at = l.labels[at.before] {
		if trip := l.graph.Serves(&l.graph.Arcs[at.arc]); trip != none && taken[trip] {
			return nil
		}
	}
	for at := end; at.arc != none; at = l.labels[at.before] {
		a := &l.graph.Arcs[at.arc]
		if a.Kind != network.Stay || a.Fleet == none { // a stay at the depot is free
			arcs = append(arcs, at.arc)
		}
		if trip := l.graph.Serves(a); trip != none {
			taken[trip] = true
		}
	}
	return arcs
}
