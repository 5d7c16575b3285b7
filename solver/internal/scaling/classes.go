package scaling

import (
	"cmp"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/rule"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// class is the buses at one node that have the same lines, and nearly the same
// gauges. It becomes one state. That has the latest of their deadlines, which
// errs in their favour once, and the mean of their amounts, since an error in those
// would build up from trip to trip. Along a chain of fixed links, both are exact.
type class struct {
	key   uint64
	least float64
	state rule.State
	most  [rule.Gauges]int32
	// first heads the list of its offers.
	first int32
}

// classes finds a class by its key.
type classes struct {
	list  []class
	table [1 << 12]int32 // one more than a place in list
	taken []uint16
	next  []int32 // by offer: the next in its class
	// These are by value. covering holds the kept ones that might cover another.
	sorted, kept, covering []*class
}

func (c *classes) reset() {
	for _, at := range c.taken {
		c.table[at] = 0
	}
	c.list, c.taken, c.next = c.list[:0], c.taken[:0], c.next[:0]
}

// find returns the class of a key, or nil if there are too many to start another.
func (c *classes) find(key uint64) *class {
	for at := key * 0x9E3779B97F4A7C15 >> 52; ; at = (at + 1) % uint64(len(c.table)) {
		if k := c.table[at]; k != 0 && c.list[k-1].key == key {
			return &c.list[k-1]
		} else if k != 0 {
			continue
		}
		if 2*len(c.list) > len(c.table) {
			return nil
		}
		c.list, c.taken = append(c.list, class{key: key, least: math.Inf(1), first: none}), append(c.taken, uint16(at))
		c.table[at] = int32(len(c.list))
		return &c.list[len(c.list)-1]
	}
}

// addCarrying adds the states that a fleet's buses can have at a node.
func (e *expander) addCarrying(v, fleet int32) {
	e.collect(v, fleet)
	book, reach := e.g.Nodes[v].Book, e.reachAt(v, fleet)
	for _, c := range e.classes.promising(book, reach*e.m.Temperature) {
		out, from, head, cold := e.out, len(e.out.steps), int32(len(e.out.states)), 1/e.m.Temperature
		var sum float32
		var mean [rule.Gauges]float64
		for k := c.first; k != none; k = e.classes.next[k] {
			o := &e.offers[k]
			excess := (o.value - c.least) * cold
			if excess >= reach {
				continue
			}
			weight := decay(excess)
			sum += weight
			out.steps, out.arcs = append(out.steps, step{o.tail, head, weight}), append(out.arcs, o.arc)
			for r := range book.Rules {
				mean[r] += float64(weight) * float64(o.gauge[r]-c.state.Gauge[r])
			}
		}
		for r := range book.Rules {
			if e.grid.spent[r] {
				c.state.Gauge[r] += int32(mean[r] / float64(sum))
			} else {
				c.state.Gauge[r] = c.most[r]
			}
		}
		e.addState(&e.g.Nodes[v], fleet, e.normalise(from, sum, c.least), c.state)
	}
}

// collect sorts all steps into a node by class.
func (e *expander) collect(v, fleet int32) {
	g, book := e.g, e.g.Nodes[v].Book
	first, end := g.In(v)
	e.classes.reset()
	e.offers = e.offers[:0]
	e.grid = e.m.gridOf(book)
	var enough rule.Range
	if len(book.Rules) > 0 {
		enough = g.Enough[graph.Forward][v]
	}
	reach, sink := e.reachAt(v, fleet)*e.m.Temperature, v == g.Sinks[fleet]
	for k := first; k < end; k++ {
		a, price := &g.Arcs[k], e.costs[k-first]
		span := e.spans[a.Tail*e.fleets+fleet]
		if a.Fleets>>fleet&1 == 0 || price > barred/2 {
			continue
		}
		effect := &g.Effects[a.Detail]
		e.tried += int(span[1] - span[0])
		needs := effect.Needs()
		for tail := span[0]; tail < span[1]; tail++ {
			if e.open[tail]&needs == 0 {
				continue
			}
			s := e.carried[tail]
			if !book.Forward(&s, effect) {
				continue
			}
			key := s.Lines.Hash()
			for r := range book.Rules {
				level := int64(s.Gauge[r]) * e.grid.perUnit[r] >> 32
				if s.Gauge[r] >= enough[r] {
					s.Gauge[r], level = enough[r], math.MaxInt32*min(1, e.grid.perUnit[r])
				}
				key = (key ^ uint64(level)) * 0x100000001B3
			}
			if sink {
				key = 0
			}
			c, value := e.classes.find(key), e.values[tail]+price
			if c == nil {
				continue
			}
			if c.first == none {
				c.most = s.Gauge
			}
			for r := range book.Rules {
				c.most[r] = max(c.most[r], s.Gauge[r])
			}
			if value > c.least+reach {
				continue
			}
			if value < c.least {
				c.least, c.state = value, s
			}
			e.classes.next, c.first = append(e.classes.next, c.first), int32(len(e.offers))
			e.offers = append(e.offers, offer{value: value, tail: tail, arc: k, gauge: s.Gauge})
		}
	}
}

// promising returns the classes that are worth a state, cheapest first. It drops
// those that are covered by one that is cheaper by a margin, and beyond a cap those
// that differ from a cheaper one only in which lines they have served.
func (c *classes) promising(book *rule.Book, margin float64) []*class {
	c.sorted, c.kept, c.covering = c.sorted[:0], c.kept[:0], c.covering[:0]
	for k := range c.list {
		c.sorted = append(c.sorted, &c.list[k])
	}
	slices.SortFunc(c.sorted, func(a, b *class) int { return cmp.Compare(a.least, b.least) })
	for _, own := range c.sorted {
		if c.outdone(own, book, margin) {
			continue
		}
		c.kept = append(c.kept, own)
		if book.MayCover(&own.state) {
			c.covering = append(c.covering, own)
		}
	}
	return c.kept
}

func (c *classes) outdone(own *class, book *rule.Book, margin float64) bool {
	if len(c.kept) >= tuning.MostStates {
		return slices.ContainsFunc(c.kept, func(cheaper *class) bool { return book.Rivals(&cheaper.state, &own.state) })
	}
	for _, cheaper := range c.covering {
		if cheaper.least > own.least-margin {
			break
		}
		if book.Covers(&cheaper.state, &own.state) {
			return true
		}
	}
	return false
}
