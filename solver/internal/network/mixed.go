package network

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/parallel"
)

// Mixed draws the mixed network (thesis 3.2.4): direct links as arcs, and a
// timeline at each depot for every other way from trip to trip. It holds only
// the given links, and [Graph.Add] takes more.
func (v *View) Mixed(links ...[]Link) *Graph {
	g := v.newGraph()
	g.addDepotTimelines()
	for _, some := range links {
		g.Add(some)
	}
	return g
}

// event is a vehicle reaching or leaving a timeline, packed so that sorting
// integers orders events by time, with arrivals first.
type event uint64

func newEvent(time int32, leaves bool, copyNode int) event {
	e := event(int64(time)+1<<30)<<32 | event(copyNode)
	if leaves {
		e |= 1 << 31
	}
	return e
}

func (e event) time() int32  { return int32(int64(e>>32) - 1<<30) }
func (e event) leaves() bool { return e&(1<<31) != 0 }
func (e event) node() int32  { return int32(e & (1<<31 - 1)) }

func (g *Graph) addDepotTimelines() {
	events := make([][]event, len(g.Fleets))
	parallel.Each(len(events), func(f int) { events[f] = g.depotEvents(int32(f)) })
	for f := range int32(len(events)) {
		// Each run of arrivals shares a node with the departures that follow it.
		node, leaving := g.Source(f), true
		for _, e := range events[f] {
			c := &g.Copies[e.node()]
			if e.leaves() {
				g.addArc(Drive, node, e.node(), g.pullOut(c, f), f)
			} else {
				if leaving {
					next := g.addNode(f, Mix(g.Fleets[f].Key, uint64(e>>31)))
					g.addArc(Stay, node, next, 0, f)
					node = next
				}
				g.addArc(Drive, e.node(), node, g.pullIn(c, f), f)
			}
			leaving = e.leaves()
		}
		g.addArc(Stay, node, g.Sink(f), 0, f)
	}
}

func (v *View) depotEvents(fleet int32) []event {
	if v.Room.Left(fleet) <= 0 {
		return nil
	}
	events := make([]event, 0, 2*len(v.Copies))
	for node := range v.Copies {
		c := &v.Copies[node]
		pull := &v.Pulls(c.Trip)[fleet]
		if v.pullOut(c, fleet) < Never {
			events = append(events, newEvent(pull.Leave+c.Shift, true, node))
		}
		if v.pullIn(c, fleet) < Never {
			events = append(events, newEvent(pull.Ready+c.Shift, false, node))
		}
	}
	slices.Sort(events)
	return events
}
