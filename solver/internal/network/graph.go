package network

import "slices"

// Graph is a view drawn as nodes and arcs. A vehicle's day is a path from its
// fleet's source to its sink, and a trip is served by an arc that enters its copies.
type Graph struct {
	*View
	// Nodes starts with the view's copies, in their order.
	Nodes []Node
	// Arcs starts with one Vehicle arc for each fleet, from its sink back to its source.
	Arcs []Arc
	// Complete says that no link is missing, so there is nothing to scan for.
	Complete bool
	// Links holds what [Graph.Add] took.
	Links []Link

	// The links out of a trip form a list: latest is by slot, earlier by link, and
	// both hold one more than a place in Links.
	latest, earlier []int32
}

// Node is a trip's copy, or a moment at a depot or a terminal.
type Node struct {
	Trip  int32 // or None
	Fleet int32 // None but at a depot
	// Key is the same in every graph that has this node.
	Key uint64
}

// ArcKind says what a vehicle does along an arc.
type ArcKind uint8

// The kinds of arc.
const (
	Vehicle ArcKind = iota // counts a fleet's blocks
	Stay                   // waits at a depot or a terminal
	Later                  // moves on to a trip's next copy
	Drive                  // goes to or from a trip, or between terminals
	Park                   // goes from trip to trip by way of the depot
)

// Arc is a step of a vehicle's day.
type Arc struct {
	Tail, Head int32
	Cost       Cost
	Kind       ArcKind
	Fleet      int8 // the only fleet that may use it, or None
}

func (v *View) newGraph() *Graph {
	g := &Graph{View: v, Nodes: make([]Node, len(v.Copies), 2*len(v.Copies)+2*len(v.Fleets)), latest: make([]int32, len(v.Trips))}
	g.Arcs = make([]Arc, 0, len(v.Copies)*(3*len(v.Fleets)+9))
	for f, fleet := range v.Fleets {
		source, sink := g.addNode(int32(f), Mix(fleet.Key, 1)), g.addNode(int32(f), Mix(fleet.Key, 2))
		g.addArc(Vehicle, sink, source, fleet.Vehicle, int32(f))
	}
	for c, current := range v.Copies {
		g.Nodes[c] = Node{Trip: current.Trip, Fleet: None, Key: v.CopyKey(int32(c))}
		if int32(c) > v.first[current.Trip] {
			g.addArc(Later, int32(c-1), int32(c), v.Wait*Cost(current.Shift-v.Copies[c-1].Shift), None)
		}
	}
	return g
}

func (g *Graph) addNode(fleet int32, key uint64) int32 {
	g.Nodes = append(g.Nodes, Node{Trip: None, Fleet: fleet, Key: key})
	return int32(len(g.Nodes) - 1)
}

func (g *Graph) addArc(kind ArcKind, tail, head int32, cost Cost, fleet int32) {
	g.Arcs = append(g.Arcs, Arc{Tail: tail, Head: head, Cost: cost, Kind: kind, Fleet: int8(fleet)})
}

// Branch returns a graph with the same arcs, to which links can be added
// without touching g. It does not know g's links, so must not be given them again.
func (g *Graph) Branch() *Graph {
	return &Graph{View: g.View, Nodes: g.Nodes, Arcs: slices.Clip(g.Arcs), Complete: g.Complete, latest: make([]int32, len(g.Trips))}
}

// Source is where a fleet's paths start.
func (g *Graph) Source(fleet int32) int32 { return g.Arcs[fleet].Head }

// Sink is where a fleet's paths end.
func (g *Graph) Sink(fleet int32) int32 { return g.Arcs[fleet].Tail }

// Key identifies an arc in every graph that has it.
func (g *Graph) Key(a *Arc) uint64 {
	key := Mix(g.Nodes[a.Tail].Key, g.Nodes[a.Head].Key)
	if a.Kind == Park {
		key ^= g.Fleets[a.Fleet].Key
	}
	return key
}

// Jitter is an arc's own number from 0 up to 1, to break ties the same way in every
// solve. Only arcs to or from a trip have one, so a solution has at most two for each.
func (g *Graph) Jitter(a *Arc) float64 {
	if g.Serves(a) == None && g.Ends(a) == None {
		return 0
	}
	return float64(g.Key(a)>>40) / (1 << 24)
}

// Serves returns the trip that an arc enters, or None.
func (g *Graph) Serves(a *Arc) int32 {
	if a.Kind == Later {
		return None
	}
	return g.Nodes[a.Head].Trip
}

// Ends returns the trip that an arc leaves, or None.
func (g *Graph) Ends(a *Arc) int32 {
	if a.Kind == Later {
		return None
	}
	return g.Nodes[a.Tail].Trip
}

// Open reports whether a fleet may use an arc.
func (g *Graph) Open(a *Arc, fleet int32) bool {
	return (a.Fleet == None || int32(a.Fleet) == fleet) && g.Reaches(fleet, a.Tail) && g.Reaches(fleet, a.Head)
}

// Reaches reports whether a fleet may pass a node.
func (g *Graph) Reaches(fleet, node int32) bool {
	n := &g.Nodes[node]
	if n.Trip != None {
		return g.Network.Serves(fleet, n.Trip) && g.stray(n.Trip, fleet) < Never
	}
	return n.Fleet == None || n.Fleet == fleet
}

// Add appends the arcs of the links that the graph lacks and the view allows,
// and returns how many links those were.
func (g *Graph) Add(links []Link) (added int) {
	if g.Complete {
		return 0
	}
	g.Links, g.earlier = slices.Grow(g.Links, len(links)), slices.Grow(g.earlier, len(links))
next:
	for _, l := range links {
		if !g.Has(l.From) || !g.Has(l.To) {
			continue
		}
		for k := g.latest[l.From]; k > 0; k = g.earlier[k-1] {
			if g.Links[k-1].To == l.To {
				continue next
			}
		}
		if g.link(l.From, l.To) {
			g.Links, g.earlier = append(g.Links, l), append(g.earlier, g.latest[l.From])
			g.latest[l.From] = int32(len(g.Links))
			added++
		}
	}
	return added
}

// link adds the arcs of a direct link, and reports whether it has any.
func (g *Graph) link(i, j int32) bool {
	cost, need := g.Direct(i, j)
	cost += g.steering(i, j)
	if cost >= Never/2 { // a link's own cost may be negative
		return false
	}
	before := len(g.Arcs)
	g.staircase(i, j, need, func(leave, enter int32) {
		g.addArc(Drive, leave, enter, g.directCost(cost, leave, enter), None)
	})
	return len(g.Arcs) > before
}

// pullOut is the cost of reaching a copy from a fleet's depot, or Never or more.
func (v *View) pullOut(c *Copy, fleet int32) Cost {
	return v.Pulls(c.Trip)[fleet].Out + c.Enter + v.stray(c.Trip, fleet) + v.Published.PullOut(c.Trip)
}

// pullIn is the cost of going home from a copy, or Never or more.
func (v *View) pullIn(c *Copy, fleet int32) Cost {
	return v.Pulls(c.Trip)[fleet].In + c.Leave + v.stray(c.Trip, fleet)
}

// Grain divides the cost of every solution.
func (g *Graph) Grain() Cost {
	grain := g.Unserved
	for a := range g.Arcs {
		for rest := max(g.Arcs[a].Cost, -g.Arcs[a].Cost) % grain; rest != 0; {
			grain, rest = rest, grain%rest
		}
	}
	return grain
}
