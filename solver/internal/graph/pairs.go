package graph

import (
	"context"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/rule"
)

// Pairs draws every valid way between some pairs of trips, and between each trip
// and home (thesis 3.2.1). Buses mingle nowhere, so each link names both its
// trips. The problem must have a calendar, and no pair may be given twice.
func Pairs(ctx context.Context, p Problem, pairs []Link) (*Graph, error) {
	b := newBuilder(p, func(k *network.Kind) *rule.Book { return k.Strict })
	b.g.Complete = false
	b.addTrips(func(*part) bool { return false })
	ways := route.NewWays(p.Net, p.Calendar)
	for _, i := range p.Trips {
		b.addWays(ways, Link{none, i}, linkInto(i))
		b.addWays(ways, Link{i, none}, linkOutOf(i))
	}
	for _, pair := range pairs {
		if ctx.Err() != nil {
			break
		}
		b.addWays(ways, pair, b.link(pair.From, pair.To))
	}
	return b.finish(ctx)
}

// end is one side of an arc.
type end struct {
	call network.Call
	node int32
}

// ends appends a trip's copies in a part, or the part's node at home for no trip.
func (b *builder) ends(into []end, p *part, trip, home int32) []end {
	if trip == none {
		return append(into, end{network.Home, home})
	}
	for c, last := b.g.Span(trip); c < last && p.served[c] != none; c++ {
		into = append(into, end{b.g.Copies[c].Call, p.served[c]})
	}
	return into
}

func (b *builder) addWays(ways *route.Ways, pair Link, link int32) {
	var tails, heads [8]end
	for _, p := range b.parts {
		for _, from := range b.ends(tails[:0], p, pair.From, p.source) {
			for _, to := range b.ends(heads[:0], p, pair.To, p.sink) {
				b.addWaysBetween(ways, p, from, to, link)
			}
		}
	}
}

func (b *builder) addWaysBetween(ways *route.Ways, p *part, from, to end, link int32) {
	all := b.g.Nodes[from.node].Fleets & b.g.Nodes[to.node].Fleets
	shared := all // the fleets that have not yet been given the ways that pass no depot
	for _, fleets := range p.byDepot {
		fleets &= all
		if fleets == 0 {
			continue
		}
		found := ways.Between(fleetOf(fleets), from.call, to.call)
		for k := range found {
			way := &found[k]
			a := Arc{Cost: way.Cost, Fleets: shared, Tail: from.node, Head: to.node, Link: link}
			if way.Parks || from.call.Trip == none || to.call.Trip == none {
				a.Fleets = fleets
			}
			use := noUse
			if way.Charges {
				use = Use{way.Charge.Charger, way.Charge.Start, way.Charge.End}
			}
			if a.Fleets != 0 && !p.book.Empty() {
				a.Detail = b.detail(&way.Effect, use)
			}
			b.arc(a)
		}
		shared = 0
	}
}
