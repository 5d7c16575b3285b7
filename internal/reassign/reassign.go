// Package reassign works out to which blocks a scheduler can move a trip by
// hand. A move is an edit that locks the block that takes the trip, so that the
// solver keeps it there and mends the block that it left.
package reassign

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// Option is the move to one block.
type Option struct {
	Block string `json:"block"`
	// Reason says why the move does not fit. It is empty where it does, and Changes is then its edit.
	Reason  string             `json:"reason,omitempty"`
	Changes []timetable.Change `json:"changes,omitempty"`
	// Displaced counts the block's later trips, which make way for a tail.
	Displaced int `json:"displaced,omitempty"`
}

// move is the trips that move, and what the edit does about the block they leave.
type move struct {
	index  *timetable.Index
	trips  []timetable.Visit
	tail   bool
	source timetable.Run
	// release takes the trips out of the source's lock, if it has one.
	release []timetable.Change
}

// Options lists every other block of a schedule. With tail, the rest of the trip's block moves with it.
func Options(t *timetable.Timetable, s *timetable.Schedule, trip string, tail bool) ([]Option, error) {
	x, err := timetable.NewIndex(t)
	if err != nil {
		return nil, err
	}
	if x.Trip(trip) == nil {
		return nil, fmt.Errorf("there is no trip %.80q", trip)
	}
	runs := s.Runs()
	m := newMove(x, runs, trip, tail)
	options := []Option{}
	for _, run := range runs {
		if run.ID != m.source.ID {
			options = append(options, m.to(run))
		}
	}
	return options, nil
}

func newMove(x *timetable.Index, runs []timetable.Run, trip string, tail bool) *move {
	shifts := x.Shifts(x.Trip(trip))
	least := slices.MinFunc(shifts, func(a, b timetable.Minutes) int { return cmp.Compare(max(a, -a), max(b, -b)) })
	// A trip that is in no block moves alone, as near its planned time as it may.
	m := &move{index: x, tail: tail, trips: []timetable.Visit{{Trip: trip, Shift: least}}}
	for _, run := range runs {
		first := slices.IndexFunc(run.Trips, func(v timetable.Visit) bool { return v.Trip == trip })
		if first < 0 {
			continue
		}
		end := first + 1
		if tail {
			end = len(run.Trips)
		}
		m.source, m.trips = run, run.Trips[first:end]
		if slices.ContainsFunc(x.Timetable().Locks, func(lock timetable.Run) bool { return lock.ID == run.ID }) {
			m.release = []timetable.Change{m.relock(run.Trips[:first], run.Trips[end:])}
		}
	}
	return m
}

// relock keeps what is left of a locked block locked, if that is still a valid block.
func (m *move) relock(before, after []timetable.Visit) timetable.Change {
	rest, err := m.joined(m.source, before, after)
	if err != nil {
		return timetable.Change{Op: "delete_lock", ID: m.source.ID}
	}
	return timetable.Change{Op: "put_lock", Lock: &rest}
}

func (m *move) to(target timetable.Run) Option {
	option := Option{Block: target.ID}
	at := slices.IndexFunc(target.Trips, func(v timetable.Visit) bool { return m.depart(v) > m.depart(m.trips[0]) })
	if at < 0 {
		at = len(target.Trips)
	}
	after := target.Trips[at:]
	if m.tail {
		option.Displaced, after = len(after), nil
	}
	run, err := m.joined(target, target.Trips[:at], m.trips, after)
	changes := append([]timetable.Change{{Op: "put_lock", Lock: &run}}, m.release...)
	// Only these reach beyond one block, and validating the whole takes far longer.
	if t := m.index.Timetable(); err == nil && len(t.Connections)+len(t.Locks) > 0 {
		_, err = timetable.Apply(t, &timetable.Edit{Changes: changes})
	}
	if problems, refused := errors.AsType[timetable.Problems](err); refused {
		return Option{Block: target.ID, Reason: problems[0].Message}
	}
	option.Changes = changes
	return option
}

func (m *move) depart(v timetable.Visit) timetable.Time {
	return m.index.Trip(v.Trip).Depart.Add(v.Shift)
}

// joined gives a vehicle some pieces of blocks in a row. It tries each joint
// directly and by way of the depot, and returns the cheapest valid block, or else
// the fault of the likeliest.
func (m *move) joined(vehicle timetable.Run, pieces ...[]timetable.Visit) (best timetable.Run, fault error) {
	pieces = slices.DeleteFunc(pieces, func(piece []timetable.Visit) bool { return len(piece) == 0 })
	var least float64
	found := false
	for turned := range 1 << max(0, len(pieces)-1) {
		run := m.assemble(vehicle, pieces, turned)
		figures, err := m.index.Price(run)
		if turned == 0 {
			fault = err
		}
		if err == nil && (!found || figures.Cost < least) {
			best, least, found = run, figures.Cost, true
		}
	}
	if found {
		return best, nil
	}
	return best, fault
}

// assemble goes by the depot where a wait is too long for a layover, but the other way at each joint whose bit is set in turned.
func (m *move) assemble(vehicle timetable.Run, pieces [][]timetable.Visit, turned int) timetable.Run {
	run := timetable.Run{ID: vehicle.ID, Depot: vehicle.Depot, VehicleType: vehicle.VehicleType}
	for k, piece := range pieces {
		joint := len(run.Trips)
		run.Trips = append(run.Trips, piece...)
		run.Trips[joint].ViaDepot = false
		if k > 0 {
			wait := m.index.Trip(piece[0].Trip).Depart.Sub(m.index.Trip(run.Trips[joint-1].Trip).Arrive)
			run.Trips[joint].ViaDepot = (wait > m.index.Timetable().Rules.MaxLayover) != (turned>>(k-1)&1 == 1)
		}
	}
	run.Charges = keptCharges(vehicle, run)
	if vehicle.ID != m.source.ID {
		run.Charges = append(run.Charges, keptCharges(m.source, run)...)
		slices.SortStableFunc(run.Charges, func(a, b timetable.Charge) int { return cmp.Compare(a.Start, b.Start) })
	}
	return run
}

// keptCharges are those of the old block that lie between two trips which still follow each other.
func keptCharges(old, run timetable.Run) []timetable.Charge {
	next := func(r timetable.Run, after string) (_ timetable.Visit, held bool) {
		i := slices.IndexFunc(r.Trips, func(v timetable.Visit) bool { return v.Trip == after })
		if i+1 < len(r.Trips) {
			return r.Trips[i+1], i >= 0 || after == ""
		}
		return timetable.Visit{}, i >= 0
	}
	return slices.DeleteFunc(slices.Clone(old.Charges), func(c timetable.Charge) bool {
		was, _ := next(old, c.After)
		is, held := next(run, c.After)
		return !held || is != was
	})
}
