package agency

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reblock/reblock/timetable"
)

// Blocks groups the trips by the agency's block, each in order of departure.
func Blocks(t *timetable.Timetable) (ids []string, trips map[string][]*timetable.Trip) {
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
	ids, trips := Blocks(t)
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
// benefit of the doubt: the cheapest depot and vehicle type, and the cheaper of
// waiting and a proper stay at the depot.
func Schedule(t *timetable.Timetable) *timetable.Schedule {
	if r := newRoads(t); r != nil {
		return r.schedule()
	}
	return nil
}

// roads gives driving times by the ids of places.
type roads struct {
	index  *timetable.Index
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
	if d, ok := r.index.Deadhead(r.places[from], r.places[to]); ok {
		return d.At(at), true
	}
	return 0, false
}
