package network

import (
	"context"
	"fmt"
)

// MaxConnectionArcs limits a connection network, which grows with the square of the trips.
const MaxConnectionArcs = 30_000_000

// Connection draws the plain connection network (thesis 3.2.1): an arc for
// every pair of trips that one vehicle can serve in turn.
func (v *View) Connection(ctx context.Context) (*Graph, error) {
	pairs := len(v.Active) * len(v.Active) / 2
	if v.matrix == nil {
		pairs *= len(v.Fleets)
	}
	if pairs > MaxConnectionArcs {
		return nil, fmt.Errorf("the connection network would have about %d arcs, more than the limit of %d: use the mixed network", pairs, MaxConnectionArcs)
	}
	g := v.newGraph()
	for f := range int32(len(v.Fleets)) {
		g.addArc(Stay, g.Source(f), g.Sink(f), 0, f)
		for node := range int32(len(v.Copies)) {
			if cost := v.pullOut(&v.Copies[node], f); cost < Never {
				g.addArc(Drive, g.Source(f), node, cost, f)
			}
			if cost := v.pullIn(&v.Copies[node], f); cost < Never {
				g.addArc(Drive, node, g.Sink(f), cost, f)
			}
		}
	}
	for _, l := range v.Cheapest(ctx, 0) {
		g.link(l.From, l.To)
	}
	for _, i := range v.Active {
		if v.matrix == nil && ctx.Err() == nil {
			g.addParks(i)
		}
	}
	g.Complete = true
	return g, ctx.Err()
}

// addParks adds the arcs from trip i by way of each depot. Their cost does not
// follow the shifts as a wait does, so every pair of copies gets its own.
func (g *Graph) addParks(i int32) {
	for f := range int32(len(g.Fleets)) {
		for leave := g.first[i]; leave < g.first[i+1]; leave++ {
			a := &g.Copies[leave]
			for enter := range int32(len(g.Copies)) {
				b := &g.Copies[enter]
				if b.Trip == i || g.Parked(i, b.Trip, a.Shift, b.Shift, f) == Never {
					continue
				}
				if cost := g.pullIn(a, f) + g.pullOut(b, f); cost < Never {
					g.addArc(Park, leave, enter, cost, f)
				}
			}
		}
	}
}
