package timetable

import "strconv"

// Matrix is a problem given by its arc costs alone, as in the literature's
// .inp files. It has no times or places, and a vehicle leaves its depot once.
// In its schedules, depots and trips are named "0", "1", … in order.
type Matrix struct {
	ID         string
	Capacities []int // one for each depot
	Trips      int
	// Costs is a square matrix, row by row, with the depots before the trips.
	// A row is an origin, and -1 means no arc. The arcs of a depot include the
	// vehicle's cost.
	Costs []int32
}

// Cost returns the cost from one row to another, or -1 where there is no arc.
func (m *Matrix) Cost(from, to int) int32 { return m.Costs[from*(len(m.Capacities)+m.Trips)+to] }

// Check validates and prices a schedule, as [Check] does for a timetable.
func (m *Matrix) Check(s *Schedule) (Figures, error) {
	var problems Problems
	depots := len(m.Capacities)
	number := func(path, kind, name string, count int) (int, bool) {
		n, err := strconv.Atoi(name)
		if err != nil || n < 0 || n >= count || strconv.Itoa(n) != name {
			problems.add(path, "unknown %s %.80q", kind, name)
			return 0, false
		}
		return n, true
	}
	listed, used := make([]int, m.Trips), make([]int, depots)
	f := Figures{Vehicles: len(s.Blocks)}
	for i, run := range s.Runs() {
		path := item{"blocks", i, run.ID}.String()
		depot, ok := number(path, "depot", run.Depot, depots)
		if !ok {
			continue
		}
		used[depot]++
		if used[depot] == m.Capacities[depot]+1 {
			problems.add(path, "is one more than the capacity of depot %d", depot)
		}
		rows := []int{depot}
		for _, visit := range run.Trips {
			if trip, ok := number(path, "trip", visit.Trip, m.Trips); ok {
				listed[trip]++
				rows = append(rows, depots+trip)
			}
		}
		for step, from := range rows {
			cost := m.Cost(from, rows[(step+1)%len(rows)])
			if cost < 0 {
				problems.add(path, "has no arc for step %d of %d", step+1, len(rows))
			}
			f.Cost += float64(cost)
		}
	}
	for _, u := range s.Unassigned {
		if trip, ok := number("unassigned", "trip", u.Trip, m.Trips); ok {
			listed[trip]++
		}
	}
	for trip, times := range listed {
		if times != 1 {
			problems.add("blocks", "trip %d appears %d times", trip, times)
		}
	}
	if len(problems) > 0 {
		return Figures{}, problems
	}
	f.Objective = f.Cost
	return f, checkClaims(s, f).orNil()
}
