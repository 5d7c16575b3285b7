package agency

import (
	"math"
	"slices"
	"strings"

	"github.com/reblock/reblock/timetable"
)

// broken is the price of a broken rule. It is above any real cost, so a layout
// that keeps the rules wins.
const broken = 1e9

func (r *roads) schedule() *timetable.Schedule {
	t := r.index.Timetable()
	ids, trips := Blocks(t)
	s := &timetable.Schedule{Timetable: t.ID, Unassigned: []timetable.Unassigned{}}
	depots := t.Depots
	if len(depots) == 0 {
		depots = []timetable.Depot{{Place: t.Places[0].ID}}
	}
	for _, id := range ids {
		// A slash would split the block's key on its topic.
		block, least := timetable.Block{ID: strings.NewReplacer("%", "%25", "/", "%2F").Replace(id)}, math.Inf(1)
		for _, depot := range depots {
			legs, cost := r.layOut(trips[id], depot.Place)
			vehicleType, vehicleCost := r.cheapestType(trips[id], depot.ID)
			if cost+vehicleCost < least {
				block.Depot, block.VehicleType, block.Legs, least = depot.ID, vehicleType, legs, cost+vehicleCost
			}
		}
		s.Blocks = append(s.Blocks, block)
	}
	s.Vehicles = len(s.Blocks)
	return s
}

func (r *roads) cheapestType(trips []*timetable.Trip, depot string) (id string, least float64) {
	types := r.index.Timetable().VehicleTypes
	if len(types) == 0 {
		types = []timetable.VehicleType{{}}
	}
	least = math.Inf(1)
	for _, v := range types {
		cost := r.index.VehicleCost(v.ID)
		if slices.ContainsFunc(trips, func(trip *timetable.Trip) bool { return !r.index.Accepts(trip, depot, v.ID) }) {
			cost += broken
		}
		if cost < least {
			id, least = v.ID, cost
		}
	}
	return id, least
}

// layOut gives the trips their empty legs from one garage, and what those cost.
func (r *roads) layOut(trips []*timetable.Trip, garage string) (legs []timetable.Leg, cost float64) {
	empty := func(kind, from, to string, at timetable.Time) {
		minutes, _ := r.drive(from, to, at)
		leg := timetable.Leg{Kind: kind, From: from, To: to, Depart: at, Arrive: at.Add(minutes)}
		if kind == timetable.PullOut {
			leg.Depart, leg.Arrive = at-timetable.Time(minutes.Seconds()), at
		}
		legs = append(legs, leg)
	}
	first, last := trips[0], trips[len(trips)-1]
	empty(timetable.PullOut, garage, first.From, first.Depart)
	for i, trip := range trips {
		if i > 0 {
			before := trips[i-1]
			parks, linkCost := r.parks(before, trip, garage)
			cost += linkCost
			if parks {
				empty(timetable.PullIn, before.To, garage, before.Arrive)
				empty(timetable.PullOut, garage, trip.From, trip.Depart)
			} else if before.To != trip.From {
				empty(timetable.DeadheadLeg, before.To, trip.From, before.Arrive)
			}
		}
		legs = append(legs, timetable.Leg{Kind: timetable.TripLeg, Trip: trip.ID, Line: trip.Line, From: trip.From, To: trip.To, Depart: trip.Depart, Arrive: trip.Arrive})
	}
	empty(timetable.PullIn, last.To, garage, last.Arrive)
	_, out := r.priced(garage, first.From, first.Depart)
	_, in := r.priced(last.To, garage, last.Arrive)
	return legs, cost + out + in
}

// priced is a drive's time, rounded up to a second, and its cost.
func (r *roads) priced(from, to string, at timetable.Time) (timetable.Time, float64) {
	minutes, known := r.drive(from, to, at)
	if !known {
		return 0, broken
	}
	return timetable.Time(minutes.Seconds()), r.index.Timetable().Costs.DeadheadMinute * float64(minutes)
}

// parks reports whether a bus would go by way of its garage between two trips,
// and what the way that it takes costs.
func (r *roads) parks(a, b *timetable.Trip, garage string) (bool, float64) {
	t := r.index.Timetable()
	drive, direct := r.priced(a.To, b.From, a.Arrive)
	direct += t.Costs.WaitMinute * float64(max(0, b.Depart.Sub(a.Arrive+drive)))
	if a.Line != b.Line {
		direct += t.Costs.LineChange
	}
	if b.Depart.Sub(a.Arrive) > t.Rules.MaxLayover || !r.index.MayInterline(a.Line, b.Line) || b.Depart < a.Arrive.Add(r.index.Layover(a))+drive {
		direct += broken
	}
	in, inCost := r.priced(a.To, garage, a.Arrive)
	out, outCost := r.priced(garage, b.From, b.Depart)
	parked, stay := inCost+outCost+t.Costs.DepotVisit, b.Depart.Sub(a.Arrive+in+out)
	possible := parked < broken && stay >= max(r.index.Layover(a), t.Rules.MinDepotStay)
	if possible && parked < direct && (stay >= ProperStay || direct >= broken) {
		return true, parked
	}
	return false, direct
}
