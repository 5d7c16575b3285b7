package graph

import (
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/rule"
)

// builder gathers nodes and arcs in any order, and finish sorts them.
type builder struct {
	g     *Graph
	net   *network.Network
	walk  route.Walk
	parts []*part
	order []uint64 // by node: its time, its rank at that time, and its number

	longestLayover int32
}

// part is the share of the graph that one kind of bus has.
type part struct {
	kind         *network.Kind
	book         *rule.Book
	fleets       uint64
	source, sink int32
	// By copy: its node, and the one that a bus reaches by waiting after it or
	// after any earlier copy. Either may be none.
	served, ready []int32
	// byDepot holds the fleets of each depot.
	byDepot []uint64
}

// At one time, buses gather at a stop before they leave it.
const (
	gathering = iota
	departing
)

func newBuilder(p Problem, book func(*network.Kind) *rule.Book) *builder {
	n := p.Net
	g := &Graph{
		Problem: p, Sources: make([]int32, len(n.Fleets)), Sinks: make([]int32, len(n.Fleets)),
		Effects: []rule.Effect{rule.Nothing}, Complete: true,
	}
	if p.Calendar != nil && n.Charging() {
		g.Uses = []Use{noUse}
	}
	b := &builder{g: g, net: n, walk: route.Walk{Net: n}}
	for _, i := range p.Trips {
		b.longestLayover = max(b.longestLayover, n.Trips[i].Rest)
	}
	g.listCopies()
	g.listTerms()
	for f, fleet := range n.Fleets {
		at := slices.IndexFunc(b.parts, func(own *part) bool { return own.kind == fleet.Kind })
		if at < 0 {
			at = len(b.parts)
			b.parts = append(b.parts, b.newPart(fleet.Kind, book(fleet.Kind)))
		}
		own := b.parts[at]
		if p.Room.Left(int32(f)) > 0 {
			own.fleets |= 1 << f
			own.byDepot[fleet.Depot] |= 1 << f
		}
		g.Sources[f], g.Sinks[f] = own.source, own.sink
		g.Nodes[own.source].Fleets, g.Nodes[own.sink].Fleets = own.fleets, own.fleets
	}
	// Each trip's first two links lead to it from a stop, and from it to one.
	g.Links = make([]Link, 2*len(n.Trips))
	for i := range int32(len(n.Trips)) {
		g.Links[linkInto(i)], g.Links[linkOutOf(i)] = Link{none, i}, Link{i, none}
	}
	return b
}

func linkInto(trip int32) int32  { return 2 * trip }
func linkOutOf(trip int32) int32 { return 2*trip + 1 }

func (b *builder) newPart(kind *network.Kind, book *rule.Book) *part {
	p := &part{kind: kind, book: book, byDepot: make([]uint64, len(b.net.Depots))}
	p.source, p.sink = b.node(book, 0, math.MinInt32, gathering), b.node(book, 0, math.MaxInt32, departing)
	p.served = slices.Repeat([]int32{none}, len(b.g.Copies))
	p.ready = slices.Clone(p.served)
	return p
}

func (g *Graph) listCopies() {
	n := g.Problem.Net
	g.first = make([]int32, len(n.Trips)+1)
	for _, i := range g.Problem.Trips {
		g.first[i+1] = int32(len(g.Problem.Shifts(i)))
	}
	for i := range n.Trips {
		g.first[i+1] += g.first[i]
	}
	g.Copies = make([]Copy, g.first[len(n.Trips)])
	for _, i := range g.Problem.Trips {
		for k, shift := range g.Problem.Shifts(i) {
			g.Copies[int(g.first[i])+k] = Copy{network.Call{Trip: i, Shift: shift}, n.ShiftCost(i, shift)}
		}
	}
}

func (b *builder) node(book *rule.Book, fleets uint64, time int32, rank uint64) int32 {
	v := len(b.g.Nodes)
	b.g.Nodes = append(b.g.Nodes, Node{Book: book, Fleets: fleets, Copy: none})
	b.order = append(b.order, uint64(int64(time)-math.MinInt32)<<32|rank<<31|uint64(v))
	return int32(v)
}

// addTrips draws the copies. Where waits is true for a part, it joins them in a
// chain, so that a link needs an arc for each copy and not for each pair (thesis 3.3.2).
func (b *builder) addTrips(waits func(*part) bool) {
	g := b.g
	for _, i := range g.Problem.Trips {
		t := &b.net.Trips[i]
		first, end := g.Span(i)
		for from := first; from < end; {
			to := from + 1
			for to < end && g.Copies[to].Shift-g.Copies[from].Shift < t.Arrive-t.Depart {
				to++
			}
			// All these copies have started by this time, and none has ended.
			time := t.Depart + g.Copies[to-1].Shift
			for _, p := range b.parts {
				for c := from; c < to && p.fleets&t.Fleets != 0; c++ {
					p.served[c] = b.node(p.book, p.fleets&t.Fleets, time, departing)
					g.Nodes[p.served[c]].Copy = c
				}
			}
			for _, p := range b.parts {
				for c := from; c < to && p.served[c] != none && waits(p); c++ {
					b.addWait(p, c, c == first, time)
				}
			}
			from = to
		}
	}
}

func (b *builder) addWait(p *part, c int32, earliest bool, time int32) {
	if earliest {
		p.ready[c] = p.served[c]
		return
	}
	fleets := b.g.Nodes[p.served[c]].Fleets
	p.ready[c] = b.node(p.book, fleets, time, departing)
	b.arc(Arc{Tail: p.served[c], Head: p.ready[c], Fleets: fleets, Link: none})
	b.arc(Arc{Tail: p.ready[c-1], Head: p.ready[c], Fleets: fleets, Link: none, Cost: b.net.Wait * cost(b.g.Copies[c].Shift-b.g.Copies[c-1].Shift)})
}

// detail stores an effect for an arc, and returns none if it is impossible.
func (b *builder) detail(e *rule.Effect, use Use) int32 {
	g, last := b.g, len(b.g.Effects)-1
	switch {
	case e.Impossible:
		return none
	case g.Effects[last] == *e && (g.Uses == nil || g.Uses[last] == use):
		return int32(last)
	}
	g.Effects = append(g.Effects, *e)
	if g.Uses != nil {
		g.Uses = append(g.Uses, use)
	}
	return int32(last + 1)
}

var noUse = Use{Charger: none}

// walked stores the effect of the walk.
func (b *builder) walked() int32 { return b.detail(&b.walk.Effect, noUse) }

func (b *builder) arc(a Arc) {
	if a.Detail != none && a.Fleets != 0 && a.Cost < never {
		b.g.Arcs = append(b.g.Arcs, a)
	}
}

func (b *builder) link(from, to int32) int32 {
	b.g.Links = append(b.g.Links, Link{from, to})
	return int32(len(b.g.Links) - 1)
}

// finish numbers the nodes in order of time, and lists the arcs by head and by tail.
func (b *builder) finish(ctx context.Context) (*Graph, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g := b.g
	slices.Sort(b.order)
	place, nodes := make([]int32, len(g.Nodes)), make([]Node, len(g.Nodes))
	for at, key := range b.order {
		v := key & (1<<31 - 1)
		place[v], nodes[at] = int32(at), g.Nodes[v]
	}
	g.Nodes = nodes
	for f := range g.Sources {
		g.Sources[f], g.Sinks[f] = place[g.Sources[f]], place[g.Sinks[f]]
	}
	g.Room = g.Problem.Room
	if g.Problem.Pooled {
		g.poolDepots()
	}
	g.sortArcs(place)
	g.listGates(b.order)
	g.numberRows()
	if slices.ContainsFunc(b.parts, func(p *part) bool { return len(p.book.Rules) > 0 }) {
		g.measureRanges()
	}
	return g, nil
}

func (g *Graph) poolDepots() {
	n := g.Problem.Net
	types := len(n.Fleets) / len(n.Depots) // fleets are by depot and then type
	pool := func(fleets uint64) (pooled uint64) {
		for ; fleets != 0; fleets >>= types {
			pooled |= fleets & (1<<types - 1)
		}
		return pooled
	}
	for v := range g.Nodes {
		g.Nodes[v].Fleets = pool(g.Nodes[v].Fleets)
	}
	for k := range g.Arcs {
		g.Arcs[k].Fleets = pool(g.Arcs[k].Fleets)
	}
	g.Sources, g.Sinks, g.Room = g.Sources[:types], g.Sinks[:types], g.Problem.Room.Clone()
	clear(g.Room.Fleet)
	clear(g.Room.Depot)
	for f := range n.Fleets {
		g.Room.Fleet[f%types] += max(0, g.Problem.Room.Left(int32(f)))
	}
	for _, room := range g.Problem.Room.Depot {
		g.Room.Depot[0] += max(0, room)
	}
}

func (g *Graph) sortArcs(place []int32) {
	g.in, g.out = make([]int32, len(g.Nodes)+2), make([]int32, len(g.Nodes)+2)
	kept := g.Arcs[:0]
	for _, a := range g.Arcs {
		a.Tail, a.Head = place[a.Tail], place[a.Head]
		if a.Tail >= a.Head { // only trips that take no time can lead back
			g.Complete = false
			continue
		}
		g.in[a.Head+2]++
		g.out[a.Tail+2]++
		kept = append(kept, a)
	}
	for v := range g.Nodes {
		g.in[v+2] += g.in[v+1]
		g.out[v+2] += g.out[v+1]
	}
	g.Arcs, g.leaving = make([]Arc, len(kept)), make([]int32, len(kept))
	for _, a := range kept {
		k := g.in[a.Head+1]
		g.Arcs[k], g.leaving[g.out[a.Tail+1]] = a, k
		g.in[a.Head+1]++
		g.out[a.Tail+1]++
	}
}

func (g *Graph) listGates(order []uint64) {
	for v := range int32(len(g.Nodes)) {
		trip, last := g.TripAt(v), len(g.Gates)-1
		switch {
		case trip == none:
		case last >= 0 && g.Gates[last].Trip == trip && g.Gates[last].End == v && order[v-1]>>32 == order[v]>>32:
			g.Gates[last].End++
		default:
			g.Gates = append(g.Gates, Gate{trip, v, v + 1})
		}
	}
}
