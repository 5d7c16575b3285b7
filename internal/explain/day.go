package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// none is the position of no trip.
const none = -1

// day is a schedule's served trips, in order of departure, and the links between them.
type day struct {
	index    *timetable.Index
	schedule *timetable.Schedule
	roads    *roads
	trips    []served
	position map[string]int
}

// served is a trip in its block.
type served struct {
	trip *timetable.Trip
	// from, to and garage are positions in Timetable.Places.
	from, to, garage int
	// depart and arrive are the final times.
	depart, arrive, layover timetable.Time
	// before and after are the positions of its neighbours in the block, or none.
	before, after int
}

func newDay(x *timetable.Index, s *timetable.Schedule) *day {
	d := &day{index: x, schedule: s, roads: newRoads(x), position: map[string]int{}}
	runs := s.Runs()
	for _, run := range runs {
		garage := d.roads.places[x.Depot(run.Depot).Place]
		for _, visit := range run.Trips {
			trip := x.Trip(visit.Trip)
			d.trips = append(d.trips, served{
				trip: trip, from: d.roads.places[trip.From], to: d.roads.places[trip.To], garage: garage,
				depart: trip.Depart.Add(visit.Shift), arrive: trip.Arrive.Add(visit.Shift), layover: span(x.Layover(trip)),
				before: none, after: none,
			})
		}
	}
	slices.SortStableFunc(d.trips, func(a, b served) int { return cmp.Compare(a.depart, b.depart) })
	for i := range d.trips {
		d.position[d.trips[i].trip.ID] = i
	}
	for _, run := range runs {
		for k := 1; k < len(run.Trips); k++ {
			a, b := d.position[run.Trips[k-1].Trip], d.position[run.Trips[k].Trip]
			d.trips[a].after, d.trips[b].before = b, a
		}
	}
	return d
}

// span rounds a duration as the checker does.
func span(m timetable.Minutes) timetable.Time { return timetable.Time(m.Seconds()) }

// describe gives a trip's planned times, and the names of its places.
func (d *day) describe(i int) Trip {
	s, places := &d.trips[i], d.index.Timetable().Places
	from, to := places[s.from], places[s.to]
	return Trip{s.trip.ID, s.trip.Line, cmp.Or(from.Name, from.ID), cmp.Or(to.Name, to.ID), s.trip.Depart, s.trip.Arrive}
}

// never is the time of a drive that cannot be made. A few of them add up without overflow.
const never = timetable.Time(math.MaxInt32 / 8)

// roads keeps driving times, since estimating one is slow. Rows are made on first use.
type roads struct {
	index  *timetable.Index
	places map[string]int
	// hubs are the places that a bus may pass between two trips: depots and chargers.
	hubs   []int
	direct [][]road
	byHubs [][]timetable.Time
}

type road struct {
	// least is the shortest that it takes at any time of day.
	least  timetable.Time
	varies bool
}

func newRoads(x *timetable.Index) *roads {
	t := x.Timetable()
	r := &roads{index: x, places: map[string]int{}, direct: make([][]road, len(t.Places)), byHubs: make([][]timetable.Time, len(t.Places))}
	for i, place := range t.Places {
		r.places[place.ID] = i
	}
	for _, depot := range t.Depots {
		r.hubs = append(r.hubs, r.places[depot.Place])
	}
	for _, charger := range t.Chargers {
		r.hubs = append(r.hubs, r.places[charger.Place])
	}
	return r
}

func (r *roads) from(place int) []road {
	if r.direct[place] != nil {
		return r.direct[place]
	}
	row := make([]road, len(r.direct))
	for to := range row {
		deadhead, drivable := r.index.Deadhead(place, to)
		row[to] = road{never, len(deadhead.Periods) > 0}
		if drivable {
			row[to].least = span(deadhead.Minutes)
		}
		for _, period := range deadhead.Periods {
			row[to].least = min(row[to].least, span(period.Minutes))
		}
	}
	r.direct[place] = row
	return row
}

// drive is the direct drive at a time of day.
func (r *roads) drive(from, to int, at timetable.Time) timetable.Time {
	road := r.from(from)[to]
	if !road.varies {
		return road.least
	}
	deadhead, _ := r.index.Deadhead(from, to)
	return span(deadhead.At(at))
}

// quickest is no more than any way between two trips takes. Listed times may
// make a detour by a depot quicker than the direct drive.
func (r *roads) quickest(from, to int, at timetable.Time) timetable.Time {
	if r.byHubs[from] == nil {
		r.byHubs[from] = r.detours(from)
	}
	return min(r.drive(from, to, at), r.byHubs[from][to])
}

// detours gives the least time to each place by way of one hub or more.
func (r *roads) detours(from int) []timetable.Time {
	least := slices.Repeat([]timetable.Time{never}, len(r.direct))
	for shorter := true; shorter; {
		shorter = false
		for _, hub := range r.hubs {
			reached := min(r.from(from)[hub].least, least[hub])
			for to, road := range r.from(hub) {
				if reached+road.least < least[to] {
					least[to], shorter = reached+road.least, true
				}
			}
		}
	}
	return least
}
