package network

import (
	"cmp"
	"math"
	"slices"
)

// piece is a vehicle's work between two visits to a depot. In a pooled flow
// the two depots may differ.
type piece struct {
	trips        []int32
	from, to     int32 // fleets
	leave, ready int32
}

// Decompose splits an integer flow, by arc, into blocks, which it adds to the
// plan along with their trips' shifts. The blocks are valid if the flow is that
// of one fleet, has no cycle, and enters no trip later than it leaves it.
// It uses the flow up.
func (g *Graph) Decompose(flow []int32, p *Plan) {
	vehicles := slices.Clone(flow[:len(g.Fleets)])
	g.chain(g.pieces(flow, p), vehicles, p)
}

func (g *Graph) pieces(flow []int32, p *Plan) (pieces []piece) {
	// The arcs with flow out of each terminal node, and out of each trip under its first copy.
	head, next := slices.Repeat([]int32{None}, len(g.Nodes)), map[int32]int32{}
	var starts []int32
	for a, amount := range flow {
		arc := &g.Arcs[a]
		if amount == 0 || arc.Kind == Later {
			continue
		}
		tail := arc.Tail
		if from := &g.Nodes[tail]; from.Trip != None {
			tail = g.first[from.Trip]
		} else if from.Fleet != None {
			if g.Serves(arc) != None {
				starts = append(starts, int32(a))
			}
			continue
		}
		if head[tail] != None {
			next[int32(a)] = head[tail]
		}
		head[tail] = int32(a)
	}
	take := func(node int32) *Arc {
		a := head[node]
		flow[a]--
		if flow[a] == 0 {
			head[node] = next[a]
		}
		return &g.Arcs[a]
	}
	for _, a := range starts {
		arc := &g.Arcs[a]
		current := piece{from: int32(arc.Fleet)}
		for g.Nodes[arc.Head].Fleet == None {
			enter, trip := arc.Head, g.Nodes[arc.Head].Trip
			if trip == None {
				arc = take(enter)
				continue
			}
			p.Parks[trip] = arc.Kind == Park
			arc = take(g.first[trip])
			p.Shift[trip], current.trips = g.BestShift(enter, arc.Tail), append(current.trips, trip)
		}
		first, last := current.trips[0], current.trips[len(current.trips)-1]
		current.to = g.Nodes[arc.Head].Fleet
		current.leave = g.Pulls(first)[current.from].Leave + p.Shift[first]
		current.ready = g.Pulls(last)[current.to].Ready + p.Shift[last]
		pieces = append(pieces, current)
	}
	return pieces
}

// chain gives each piece a vehicle that is parked at its depot, or one of those
// that the flow pays for. Any choice costs the same, so it follows the published blocks.
func (g *Graph) chain(pieces []piece, unused []int32, p *Plan) {
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Or(cmp.Compare(a.leave, b.leave), cmp.Compare(a.ready, b.ready)) })
	c := chainer{published: g.Published, waiting: make([]bool, len(g.Trips))}
	for _, current := range pieces {
		c.waiting[current.trips[0]] = true
	}
	base := len(p.Blocks)
	var ends []*piece // by block
	for k := range pieces {
		current := &pieces[k]
		first := current.trips[0]
		best, bestFit := None, math.MinInt
		if unused[current.from] > 0 {
			bestFit = c.freshFit(first)
		}
		for b, end := range ends {
			if end.to == current.from && end.ready <= current.leave {
				if fit := c.fit(end, first); fit > bestFit {
					best, bestFit = b, fit
				}
			}
		}
		c.waiting[first], p.Parks[first] = false, best != None
		if best == None {
			unused[current.from]--
			ends, p.Blocks = append(ends, current), append(p.Blocks, Block{Fleet: current.from, Trips: slices.Clone(current.trips)})
			continue
		}
		ends[best], p.Blocks[base+best].Trips = current, append(p.Blocks[base+best].Trips, current.trips...)
	}
}

// chainer rates the vehicles that could take a piece.
type chainer struct {
	published *Published
	waiting   []bool // by slot: it starts a piece that has no vehicle yet
}

// How well a vehicle suits a piece, from worst to best.
const (
	awaitedElsewhere = iota + 1
	fresh
	spare
	freshAsPublished
	samePublishedBlock
	publishedLink
)

func (c *chainer) freshFit(first int32) int {
	if pub := c.published; pub != nil && pub.Block[first] != None && pub.Previous[first] == None {
		return freshAsPublished
	}
	return fresh
}

func (c *chainer) fit(end *piece, first int32) int {
	pub, last := c.published, end.trips[len(end.trips)-1]
	switch {
	case pub == nil:
		return spare
	case pub.Next[last] == first:
		return publishedLink
	case pub.Next[last] != None && c.waiting[pub.Next[last]]:
		return awaitedElsewhere
	case pub.Block[last] == pub.Block[first]:
		return samePublishedBlock
	}
	return spare
}

// Flow is the reverse of Decompose, for a mixed graph that has a valid plan's links.
func (g *Graph) Flow(p *Plan) []int32 {
	pub, flow := NewPublished(p, 0), make([]int32, len(g.Arcs))
	left, parked := make([]bool, len(g.Trips)), make([]int32, len(g.Nodes))
	for _, b := range p.Blocks {
		flow[b.Fleet]++
		parked[g.Source(b.Fleet)]++
	}
	at := func(c int32) bool { return g.Copies[c].Shift == p.Shift[g.Copies[c].Trip] }
	for k := len(g.Fleets); k < len(g.Arcs); k++ { // a timeline's arcs are in order
		a := &g.Arcs[k]
		i, j := g.Ends(a), g.Serves(a)
		switch {
		case a.Kind == Stay:
			flow[k] = parked[a.Tail]
		case i != None && j != None:
			if pub.Next[i] == j && !p.Parks[j] && !left[i] {
				flow[k], left[i] = 1, true
			}
		case i != None && pub.Home[i] == int32(a.Fleet) && at(a.Tail) && (pub.Next[i] == None || p.Parks[pub.Next[i]]),
			j != None && pub.Home[j] == int32(a.Fleet) && at(a.Head) && (pub.Previous[j] == None || p.Parks[j]):
			flow[k] = 1
		}
		parked[a.Tail] -= flow[k]
		parked[a.Head] += flow[k]
	}
	return flow
}
