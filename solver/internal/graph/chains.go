package graph

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/rule"
)

// chains draws the ways that pass several stops between two trips, or a charger
// at either end of a block. They are too many to draw as they are, so each arc
// here stands for a whole family, and is no worse than any member in any respect.
type chains struct {
	b *builder
	p *part
	// shortest is by place, for those of chargers and depots.
	shortest map[int32][]network.EmptyRun
	places   []int32 // of chargers
	// The best of any charger:
	kWhPerSecond float64
	setup        int32
}

var noRun = network.EmptyRun{Seconds: none}

func newChains(b *builder, p *part) *chains {
	c := &chains{b: b, p: p, shortest: map[int32][]network.EmptyRun{}, setup: 1 << 30}
	for _, plug := range p.kind.Plugs {
		charger := &b.net.Chargers[plug.Charger]
		if !slices.Contains(c.places, charger.Place) {
			c.places, c.shortest[charger.Place] = append(c.places, charger.Place), b.net.Shortest(charger.Place)
		}
		c.kWhPerSecond, c.setup = max(c.kWhPerSecond, plug.KWhPerSecond), min(c.setup, charger.Setup)
	}
	for _, depot := range b.net.Depots {
		c.shortest[depot.Place] = b.net.Shortest(depot.Place)
	}
	return c
}

// sum is one run after another, or noRun if either cannot be driven.
func sum(a, b network.EmptyRun) network.EmptyRun {
	if a.Seconds == none || b.Seconds == none {
		return noRun
	}
	return network.EmptyRun{Seconds: a.Seconds + b.Seconds, Cost: a.Cost + b.Cost, Km: a.Km + b.Km}
}

// addEnds draws the starts and ends of a block by way of chargers, which fill the battery at once.
func (c *chains) addEnds() {
	b, n, w := c.b, c.b.net, &c.b.walk
	for _, all := range c.p.byDepot {
		b.eachCopy(c.p, all, func(call network.Call, node int32, fleets uint64) {
			garage, trip, detail := n.Garage(fleetOf(fleets)), &n.Trips[call.Trip], &n.Details[call.Trip]
			for _, place := range c.places {
				out, on := c.shortest[garage][place], n.Drive(place, trip.From, trip.Depart)
				if place != garage && detail.Previous == none && sum(out, on).Seconds != none {
					w.At(garage, n.Departs(call)-on.Seconds-c.setup-out.Seconds)
					w.PullOut(true, place, network.EmptyRun{})
					w.Clock += out.Seconds + c.setup
					c.drive(rule.Deadhead, trip.From, on)
					w.Serve(call)
					b.arc(Arc{Cost: out.Cost + on.Cost + n.ChargeStop, Fleets: fleets, Tail: c.p.source, Head: node, Link: linkInto(call.Trip), Detail: b.walked()})
				}
				there, in := n.Drive(trip.To, place, trip.Arrive), c.shortest[place][garage]
				if place != garage && detail.Next == none && sum(there, in).Seconds != none {
					w.After(call)
					c.drive(rule.Deadhead, place, there)
					w.Charge(c.p.kind.KWh)
					w.Clock += c.setup + in.Seconds
					w.Drive(rule.PullIn, garage, network.EmptyRun{})
					b.arc(Arc{Cost: there.Cost + in.Cost + n.ChargeStop + n.PullInFee(), Fleets: fleets, Tail: node, Head: c.p.sink, Link: linkOutOf(call.Trip), Detail: b.walked()})
				}
			}
		})
	}
}

// drive is a drive with whatever stands before and after it may help.
func (c *chains) drive(kind rule.Kind, to int32, run network.EmptyRun) {
	w := &c.b.walk
	w.Refresh()
	w.Drive(kind, to, run)
	w.Refresh()
}

// addTimelines draws a timeline for each last stop. A bus reaches it by way of
// some other stop, and gains as much there as at the fastest charger.
func (c *chains) addTimelines() {
	b, n := c.b, c.b.net
	for _, place := range c.places {
		t := &timeline{part: c.p, fleets: c.p.fleets, kWhPerSecond: c.kWhPerSecond, charger: none}
		b.eachCopy(c.p, c.p.fleets, func(call network.Call, node int32, fleets uint64) {
			c.addArrival(t, call, node, fleets, c.byChargers(call, place), 2*n.ChargeStop, false)
			for _, own := range c.p.byDepot {
				if own&fleets != 0 && n.Garage(fleetOf(own)) != place {
					c.addOutbound(t, call, node, own&fleets, place)
				}
			}
			b.addDeparture(t, call, node, fleets, place, rule.Deadhead)
		})
		b.draw(t)
	}
	for _, all := range c.p.byDepot {
		t := &timeline{part: c.p, fleets: all, kWhPerSecond: c.kWhPerSecond, charger: none}
		b.eachCopy(c.p, all, func(call network.Call, node int32, fleets uint64) {
			garage := n.Garage(fleetOf(fleets))
			c.addArrival(t, call, node, fleets, c.byChargers(call, garage), n.ChargeStop+n.PullInFee()+n.VisitFee(), true)
			b.addDeparture(t, call, node, fleets, garage, rule.PullOut)
		})
		b.draw(t)
	}
}

// byChargers is the least run from the end of a trip to a place, by way of a charger elsewhere.
func (c *chains) byChargers(call network.Call, to int32) network.EmptyRun {
	trip, least := &c.b.net.Trips[call.Trip], noRun
	for _, place := range c.places {
		if place != to {
			least = least.Least(sum(c.first(trip, place), c.shortest[place][to]))
		}
	}
	return least
}

// first is the least run from the end of a trip to a charger, directly or by way of others.
func (c *chains) first(trip *network.Trip, place int32) network.EmptyRun {
	least := noRun
	for _, via := range c.places {
		least = least.Least(sum(c.b.net.Drive(trip.To, via, trip.Arrive), c.shortest[via][place]))
	}
	return least
}

// addOutbound draws the way to a charger by way of the depot.
func (c *chains) addOutbound(t *timeline, call network.Call, node int32, fleets uint64, place int32) {
	n := c.b.net
	trip, garage := &n.Trips[call.Trip], n.Garage(fleetOf(fleets))
	in := n.Drive(trip.To, garage, trip.Arrive).Least(c.byChargers(call, garage))
	c.addArrival(t, call, node, fleets, sum(in, c.shortest[garage][place]), n.ChargeStop+n.PullInFee()+n.VisitFee(), true)
}

// addArrival joins a copy to a timeline. The bus needs only the energy to get to
// its nearest stop, and makes up for the rest of the run later.
func (c *chains) addArrival(t *timeline, call network.Call, node int32, fleets uint64, run network.EmptyRun, fee cost, parks bool) {
	n, w := c.b.net, &c.b.walk
	if run.Seconds == none {
		return
	}
	trip, nearest := &n.Trips[call.Trip], run
	for _, place := range c.places {
		nearest = nearest.Least(n.Drive(trip.To, place, trip.Arrive))
	}
	kind := rule.Deadhead
	if parks {
		kind = rule.PullIn
	}
	w.After(call)
	c.drive(kind, none, network.EmptyRun{Km: nearest.Km})
	w.Charge((nearest.Km - run.Km) * c.p.kind.KWhPerKm)
	t.enter(n.Arrives(call)+run.Seconds+c.setup, Arc{Cost: run.Cost + fee, Fleets: fleets, Tail: node, Link: linkOutOf(call.Trip), Detail: c.b.walked()})
}
