package rig

import (
	"fmt"
	"math/rand/v2"

	"github.com/reblock/reblock/timetable"
)

// Create is the edit that puts a whole timetable.
func Create(t *timetable.Timetable) *timetable.Edit {
	return &timetable.Edit{ID: "create", Timetable: t.ID, Changes: []timetable.Change{{Op: "put_timetable", Timetable: t}}}
}

// RandomEdit changes one trip of t. With equal odds it moves the trip by 3 to
// 12 minutes, adds a copy that far away, deletes it, or lengthens it by as much.
func RandomEdit(r *rand.Rand, t *timetable.Timetable) *timetable.Edit {
	id := fmt.Sprintf("%016x", r.Uint64())
	trip := t.Trips[r.IntN(len(t.Trips))]
	minutes := timetable.Minutes(3 + r.IntN(10))
	move := minutes
	if r.IntN(2) == 0 && trip.Depart.Add(-minutes) >= 0 {
		move = -minutes
	}
	var change timetable.Change
	switch r.IntN(4) {
	case 0:
		change = Move(trip, move)
	case 1:
		trip.ID = "added-" + id
		change = Move(trip, move)
	case 2:
		change = timetable.Change{Op: "delete_trip", ID: trip.ID}
	default:
		trip.Arrive = trip.Arrive.Add(minutes)
		change = Move(trip, 0)
	}
	return &timetable.Edit{ID: id, Timetable: t.ID, Changes: []timetable.Change{change}}
}

// Move is the change that puts a trip some minutes later.
func Move(trip timetable.Trip, by timetable.Minutes) timetable.Change {
	trip.Depart, trip.Arrive = trip.Depart.Add(by), trip.Arrive.Add(by)
	return timetable.Change{Op: "put_trip", Trip: &trip}
}
