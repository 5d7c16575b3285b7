package agency

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/reblock/reblock/timetable"
)

// blocksOf groups the trips by the agency's block, each in order of departure.
func blocksOf(t *timetable.Timetable) (ids []string, trips map[string][]*timetable.Trip) {
	trips = map[string][]*timetable.Trip{}
	for i := range t.Trips {
		if trip := &t.Trips[i]; trip.Block != "" {
			trips[trip.Block] = append(trips[trip.Block], trip)
		}
	}
	for _, block := range trips {
		slices.SortFunc(block, func(a, b *timetable.Trip) int {
			return cmp.Or(cmp.Compare(a.Depart, b.Depart), cmp.Compare(a.Arrive, b.Arrive), strings.Compare(a.ID, b.ID))
		})
	}
	return slices.Sorted(maps.Keys(trips)), trips
}

// Overlaps names the first clash in each of the agency's blocks that has a bus
// on two trips at once.
func Overlaps(t *timetable.Timetable) (clashes []string) {
	ids, trips := blocksOf(t)
	for _, id := range ids {
		for i, b := range trips[id][1:] {
			if a := trips[id][i]; b.Depart < a.Arrive {
				clashes = append(clashes, fmt.Sprintf("block %.80q: trip %.80q leaves at %s, and trip %.80q arrives at %s", id, b.ID, b.Depart, a.ID, a.Arrive))
				break
			}
		}
	}
	return clashes
}

// Schedule returns the agency's blocks, or nil if the timetable has none. They
// may break the timetable's rules, and the schedule has no figures but Vehicles.
//
// A feed does not say where a bus goes between trips, so the agency gets the
// benefit of the doubt: the cheapest depot, and the cheaper of waiting and
// parking there.
func Schedule(t *timetable.Timetable) *timetable.Schedule {
	if r := newRoads(t); r != nil {
		return r.schedule()
	}
	return nil
}

// roads gives driving times by the ids of places.
type roads struct {
	*timetable.Index
	places map[string]int
}

// newRoads is nil if there is nothing to compare with.
func newRoads(t *timetable.Timetable) *roads {
	if t == nil || !slices.ContainsFunc(t.Trips, func(trip timetable.Trip) bool { return trip.Block != "" }) {
		return nil
	}
	x, err := timetable.NewIndex(t)
	if err != nil {
		return nil
	}
	r := &roads{x, make(map[string]int, len(t.Places))}
	for i, p := range t.Places {
		r.places[p.ID] = i
	}
	return r
}

// drive is 0 and false where the timetable knows no way.
func (r *roads) drive(from, to string, at timetable.Time) (timetable.Minutes, bool) {
	if d, ok := r.Deadhead(r.places[from], r.places[to]); ok {
		return d.At(at), true
	}
	return 0, false
}

func (r *roads) schedule() *timetable.Schedule {
	t := r.Timetable()
	ids, trips := blocksOf(t)
	s := &timetable.Schedule{Timetable: t.ID, Unassigned: []timetable.Unassigned{}}
	depots := t.Depots
	if len(depots) == 0 {
		depots = []timetable.Depot{{Place: t.Places[0].ID}}
	}
	for _, id := range ids {
		// A slash would split the block's key on its topic.
		block, least := timetable.Block{ID: strings.NewReplacer("%", "%25", "/", "%2F").Replace(id)}, math.Inf(1)
		for _, depot := range depots {
			if legs, cost := r.layOut(trips[id], depot.Place); cost < least {
				block.Depot, block.Legs, least = depot.ID, legs, cost
			}
		}
		s.Blocks = append(s.Blocks, block)
	}
	s.Vehicles = len(s.Blocks)
	return s
}

// layOut gives the trips their empty legs from one garage, and what those cost.
func (r *roads) layOut(trips []*timetable.Trip, garage string) (legs []timetable.Leg, cost float64) {
	const noWay = 1e9
	costs := &r.Timetable().Costs
	empty := func(kind, from, to string, at timetable.Time) {
		minutes, ok := r.drive(from, to, at)
		leg := timetable.Leg{Kind: kind, From: from, To: to, Depart: at, Arrive: at.Add(minutes)}
		if kind == timetable.PullOut {
			leg.Depart, leg.Arrive = at-timetable.Time(minutes.Seconds()), at
		}
		if legs, cost = append(legs, leg), cost+costs.DeadheadMinute*float64(minutes); !ok {
			cost += noWay
		}
	}
	for i, trip := range trips {
		if i == 0 {
			empty(timetable.PullOut, garage, trip.From, trip.Depart)
		} else if last := trips[i-1]; r.parks(last, trip, garage) {
			empty(timetable.PullIn, last.To, garage, last.Arrive)
			empty(timetable.PullOut, garage, trip.From, trip.Depart)
		} else {
			if last.To != trip.From {
				empty(timetable.DeadheadLeg, last.To, trip.From, last.Arrive)
			}
			cost += costs.WaitMinute * float64(max(0, trip.Depart.Sub(legs[len(legs)-1].Arrive)))
		}
		legs = append(legs, timetable.Leg{Kind: timetable.TripLeg, Trip: trip.ID, From: trip.From, To: trip.To, Depart: trip.Depart, Arrive: trip.Arrive})
	}
	last := trips[len(trips)-1]
	empty(timetable.PullIn, last.To, garage, last.Arrive)
	return legs, cost
}

// parks reports whether a bus would go by way of its garage between two trips.
func (r *roads) parks(a, b *timetable.Trip, garage string) bool {
	t, gap := r.Timetable(), b.Depart.Sub(a.Arrive)
	in, canIn := r.drive(a.To, garage, a.Arrive)
	out, canOut := r.drive(garage, b.From, b.Depart)
	if !canIn || !canOut || in+out+max(r.Layover(a), t.Rules.MinDepotStay) > gap {
		return false
	}
	direct, can := r.drive(a.To, b.From, a.Arrive)
	return !can || gap > t.Rules.MaxLayover ||
		t.Costs.DeadheadMinute*float64(in+out-direct) < t.Costs.WaitMinute*float64(gap-direct)
}
