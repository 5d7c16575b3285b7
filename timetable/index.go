package timetable

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// Index is a valid timetable, ready for look-ups. It resolves the rules that
// can be stated at several levels, and is safe for concurrent use.
type Index struct {
	timetable *Timetable
	places    map[string]int
	depots    map[string]int
	trips     map[string]int
	types     map[string]int
	chargers  map[string]int
	// listed[from][to] is one more than the deadhead's position. A place with
	// no listed deadhead has no row.
	listed      [][]int32
	connections map[[2]string]string
	// groups holds the positions in Rules.Interline of each line's groups, in rising order.
	groups map[string][]int
	// layovers holds Rules.Layovers, each scope's in order of time.
	layovers         map[layoverScope][]Period
	reliefPlaces     map[string]bool
	tripsHaveReliefs bool
	// tripKm is by position. It is worked out on first use, since validation does not need it.
	tripKm func() []float64
}

// NewIndex validates t. Its error is a [Problems].
func NewIndex(t *Timetable) (*Index, error) {
	x := &Index{timetable: t}
	x.tripKm = sync.OnceValue(x.measureTrips)
	v := validator{index: x, timetable: t}
	v.validate()
	if len(v.problems) > 0 {
		return nil, v.problems
	}
	return x, nil
}

// Timetable returns the timetable that x indexes.
func (x *Index) Timetable() *Timetable { return x.timetable }

// Trip returns the trip with that id, or nil.
func (x *Index) Trip(id string) *Trip { return lookUp(x.timetable.Trips, x.trips, id) }

// Depot returns the depot with that id, or nil.
func (x *Index) Depot(id string) *Depot { return lookUp(x.timetable.Depots, x.depots, id) }

func lookUp[T any](list []T, positions map[string]int, id string) *T {
	if i, ok := positions[id]; ok {
		return &list[i]
	}
	return nil
}

func valueOr[T any](p *T, otherwise T) T {
	if p == nil {
		return otherwise
	}
	return *p
}

// Deadhead returns the drive between two places, given by their positions in
// Timetable.Places. It is the listed one, or else an estimate; false says that
// it cannot be driven.
func (x *Index) Deadhead(from, to int) (Deadhead, bool) {
	a, b := &x.timetable.Places[from], &x.timetable.Places[to]
	if from == to {
		return Deadhead{From: a.ID, To: b.ID}, true
	}
	if d := x.listedDeadhead(from, to); d != nil {
		return *d, true
	}
	return x.timetable.Rules.Estimate(a, b)
}

func (x *Index) listedDeadhead(from, to int) *Deadhead {
	if row := x.listed[from]; row != nil && row[to] > 0 {
		return &x.timetable.Deadheads[row[to]-1]
	}
	return nil
}

// Estimate works out a deadhead from the great-circle distance, rounded up to
// a whole minute. It needs the coordinates of both places.
func (r *Rules) Estimate(from, to *Place) (Deadhead, bool) {
	km, ok := from.Kilometres(to)
	minutes := math.Ceil(km * r.DeadheadDetour / r.DeadheadSpeed * 60)
	return Deadhead{From: from.ID, To: to.ID, Minutes: Minutes(minutes), Estimated: true}, ok && minutes <= longestDuration
}

// Kilometres is the great-circle distance to q, if both places have coordinates.
func (p *Place) Kilometres(q *Place) (float64, bool) {
	if p.Lat == nil || p.Lon == nil || q.Lat == nil || q.Lon == nil {
		return 0, false
	}
	const earthRadius, radians = 6371.0, math.Pi / 180
	north, east := math.Sin((*q.Lat-*p.Lat)*radians/2), math.Sin((*q.Lon-*p.Lon)*radians/2)
	h := north*north + math.Cos(*p.Lat*radians)*math.Cos(*q.Lat*radians)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1))), true
}

// At is the driving time at a time of day. That time is the planned arrival of
// the trip before, or for a pull-out the planned departure of the trip after,
// so a shift never changes a driving time.
func (d *Deadhead) At(t Time) Minutes {
	if m, ok := during(d.Periods, t); ok {
		return m
	}
	return d.Minutes
}

func (x *Index) drive(from, to string, at Time) (minutes Minutes, ok bool) {
	if from == to {
		return 0, true
	}
	d, ok := x.Deadhead(x.places[from], x.places[to])
	return d.At(at), ok
}

// Shifts returns the shifts that a trip may take, in rising order. The caller
// must not change them.
func (x *Index) Shifts(t *Trip) []Minutes {
	shifts := x.timetable.Rules.Shifts
	if len(t.Shifts) > 0 {
		shifts = t.Shifts
	}
	shifts = withSteps(shifts, x.timetable.Rules.ShiftStep)
	if t.MinShift == nil && t.MaxShift == nil {
		return shifts
	}
	shifts = slices.DeleteFunc(slices.Clone(shifts), func(s Minutes) bool {
		return s < valueOr(t.MinShift, s)-tolerance || s > valueOr(t.MaxShift, s)+tolerance
	})
	if len(shifts) == 0 {
		return []Minutes{0}
	}
	return shifts
}

// withSteps adds the multiples of step within the range of shifts. It stops
// once there are more than MaxShifts, which validation refuses.
func withSteps(shifts []Minutes, step Minutes) []Minutes {
	if len(shifts) == 1 {
		return shifts
	}
	all := slices.Clone(shifts)
	if s := step.Seconds(); s > 0 {
		low, high := slices.Min(shifts).Seconds(), slices.Max(shifts).Seconds()
		for at := low / s * s; at <= high && len(all) <= MaxShifts+len(shifts); at += s {
			if at >= low {
				all = append(all, Minutes(at)/60)
			}
		}
	}
	slices.Sort(all)
	return slices.CompactFunc(all, func(a, b Minutes) bool { return a.Seconds() == b.Seconds() })
}

// ShiftMinute is the cost of moving a trip by one minute.
func (x *Index) ShiftMinute(t *Trip) float64 {
	return valueOr(t.ShiftMinute, x.timetable.Costs.ShiftMinute)
}

// VehicleCost is the cost of one block of a vehicle type.
func (x *Index) VehicleCost(vehicleType string) float64 {
	if t := lookUp(x.timetable.VehicleTypes, x.types, vehicleType); t != nil && t.Cost != nil {
		return *t.Cost
	}
	return x.timetable.Costs.Vehicle
}

// Accepts reports whether a vehicle of that depot and type may serve the trip.
func (x *Index) Accepts(t *Trip, depot, vehicleType string) bool {
	depots := x.timetable.Rules.Lines[t.Line].Depots
	return (len(depots) == 0 || slices.Contains(depots, depot)) &&
		(len(t.VehicleTypes) == 0 || slices.Contains(t.VehicleTypes, vehicleType))
}

// MayInterline reports whether a bus may go directly from one line to another.
func (x *Index) MayInterline(a, b string) bool {
	if len(x.timetable.Rules.Interline) == 0 || a == b {
		return true
	}
	others := x.groups[b]
	return slices.ContainsFunc(x.groups[a], func(group int) bool {
		_, shared := slices.BinarySearch(others, group)
		return shared
	})
}

// Headway is a pair of successive trips of one line, direction and first
// place. It costs Weight × |shift of Trip − shift of Before + Excess|.
type Headway struct {
	Before, Trip int // positions in Timetable.Trips
	Weight       float64
	// Excess is the planned headway less the line's target.
	Excess Minutes
}

// Headways lists every pair of successive trips.
func (x *Index) Headways() []Headway {
	trips := x.timetable.Trips
	order := make([]int, len(trips))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		if trips[a].Depart != trips[b].Depart {
			return cmp.Compare(trips[a].Depart, trips[b].Depart)
		}
		return cmp.Compare(trips[a].ID, trips[b].ID)
	})
	last := map[[3]string]int{}
	pairs := make([]Headway, 0, len(trips))
	for _, i := range order {
		t := &trips[i]
		series := [3]string{t.Line, t.Direction, t.From}
		if before, ok := last[series]; ok {
			line := x.timetable.Rules.Lines[t.Line]
			pair := Headway{Before: before, Trip: i, Weight: valueOr(line.HeadwayMinute, x.timetable.Costs.HeadwayMinute)}
			if target, ok := during(line.Headways, t.Depart); ok {
				pair.Excess = t.Depart.Sub(trips[before].Depart) - target
			}
			pairs = append(pairs, pair)
		}
		last[series] = i
	}
	return pairs
}
