package network

// Adjacency lists a graph's arcs by tail, for passes that follow time. It
// leaves out the Vehicle arcs.
type Adjacency struct {
	// Nodes is in an order that every listed arc follows.
	Nodes []int32
	// Cyclic says that some arcs had to be left out for that. Only trips that
	// take no time can make a cycle.
	Cyclic bool

	start, arcs []int32
}

// Out returns the arcs that leave a node.
func (a *Adjacency) Out(node int32) []int32 { return a.arcs[a.start[node]:a.start[node+1]] }

// Adjacency sorts the arcs that the graph has now.
func (g *Graph) Adjacency() *Adjacency {
	a := g.byTail(nil)
	const unseen, open, closed = 0, 1, 2
	mark, next := make([]uint8, len(g.Nodes)), append([]int32(nil), a.start...)
	order, left := make([]int32, len(g.Nodes)), len(g.Nodes)
	backward := map[int32]bool{}
	var path []int32
	for first := range int32(len(g.Nodes)) {
		if mark[first] == unseen {
			mark[first], path = open, append(path, first)
		}
		for len(path) > 0 {
			node := path[len(path)-1]
			if next[node] == a.start[node+1] {
				left--
				mark[node], order[left], path = closed, node, path[:len(path)-1]
				continue
			}
			arc := a.arcs[next[node]]
			next[node]++
			switch head := g.Arcs[arc].Head; mark[head] {
			case unseen:
				mark[head], path = open, append(path, head)
			case open:
				backward[arc] = true
			}
		}
	}
	if len(backward) > 0 {
		a = g.byTail(backward)
	}
	a.Nodes, a.Cyclic = order, len(backward) > 0
	return a
}

func (g *Graph) byTail(without map[int32]bool) *Adjacency {
	a := &Adjacency{start: make([]int32, len(g.Nodes)+2), arcs: make([]int32, len(g.Arcs)-len(g.Fleets)-len(without))}
	each := func(visit func(arc, tail int32)) {
		for arc := int32(len(g.Fleets)); arc < int32(len(g.Arcs)); arc++ {
			if without == nil || !without[arc] {
				visit(arc, g.Arcs[arc].Tail)
			}
		}
	}
	each(func(_, tail int32) { a.start[tail+2]++ })
	for node := range g.Nodes {
		a.start[node+2] += a.start[node+1]
	}
	each(func(arc, tail int32) {
		a.arcs[a.start[tail+1]] = arc
		a.start[tail+1]++
	})
	return a
}
