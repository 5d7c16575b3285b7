package gtfs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// Times that stand for a cell with no time in it. Every true time is above them.
const (
	Blank      timetable.Time = -1
	Unreadable timetable.Time = -2
	// onDemand is that of a call in a zone, or within a window of time.
	onDemand timetable.Time = -3
)

// latest is the last moment that a timetable can hold.
const latest = 480 * 3600

// ParseTime reads H:MM:SS or H:MM, with any number of hours.
func ParseTime(text string) timetable.Time {
	if text == "" {
		return Blank
	}
	t, err := timetable.ParseTime(text)
	if err != nil || t < 0 {
		return Unreadable
	}
	return t
}

// FormatTime writes HH:MM:SS.
func FormatTime(t timetable.Time) string {
	if t%60 == 0 {
		return t.String() + ":00"
	}
	return t.String()
}

// Call is a row of stop_times.txt.
type Call struct {
	// Stop is nil if stops.txt lacks it.
	Stop               *Stop
	Sequence           int64
	Arrival, Departure timetable.Time
	// Line is the call's line in stop_times.txt.
	Line int32
	// Distance is shape_dist_traveled, in a unit that the feed does not state.
	Distance float32
}

// Depart is when the trip leaves its first stop.
func (t *Trip) Depart() timetable.Time { return either(t.First.Departure, t.First.Arrival) }

// Arrive is when the trip reaches its last stop.
func (t *Trip) Arrive() timetable.Time { return either(t.Last.Arrival, t.Last.Departure) }

// Span is when the trip holds its vehicle, the waits at both terminals included.
// It is false where the stop times do not say.
func (t *Trip) Span() (from, to timetable.Time, ok bool) {
	from, to = either(t.First.Arrival, t.First.Departure), either(t.Last.Departure, t.Last.Arrival)
	return from, to, t.calls > 0 && from >= 0 && to >= 0
}

// either lets a stop's other time stand in: many feeds give a terminal only one.
func either(t, other timetable.Time) timetable.Time {
	if t == Blank {
		return other
	}
	return t
}

const stopTimes = "stop_times.txt"

// maxCalls bounds the memory that the stop times of [Network.ReadCalls] take.
const maxCalls = 30_000_000

// ReadEnds finds the first and last call of the given trips, or their Fault. It
// streams the file, whose rows may come in any order, and holds nothing else of it.
func (n *Network) ReadEnds(trips []*Trip) error { return n.readStopTimes(trips, false) }

// ReadCalls is ReadEnds that also keeps the trips' Calls.
func (n *Network) ReadCalls(trips []*Trip) error {
	err := n.readStopTimes(trips, true)
	for _, t := range trips {
		slices.SortStableFunc(t.Calls, func(a, b Call) int { return cmp.Compare(a.Sequence, b.Sequence) })
	}
	return err
}

func (n *Network) readStopTimes(trips []*Trip, keepCalls bool) error {
	wanted := make(map[*Trip]bool, len(trips))
	for _, t := range trips {
		wanted[t] = true
	}
	err := n.Read(stopTimes, []string{"trip_id", "stop_sequence"}, func(r *Rows) error {
		tripID, columns := r.Column("trip_id"), newCallColumns(r)
		var t *Trip
		isWanted, kept := false, 0
		for r.Next() {
			if id := r.Cell(tripID); t == nil || id != t.ID {
				t = n.trips[id]
				isWanted = wanted[t]
			}
			if t == nil {
				r.pass("trip %.80q is not in trips.txt", r.Cell(tripID))
			}
			if !isWanted {
				continue
			}
			call := n.readCall(r, columns, t)
			t.add(call)
			if keepCalls {
				t.Calls = append(t.Calls, call)
				kept++
			}
			if kept > maxCalls {
				return fmt.Errorf("the chosen trips have more stop times than the limit of %d: choose some with --route or --agency", maxCalls)
			}
		}
		return nil
	})
	for _, t := range trips {
		t.checkEnds()
	}
	return err
}

// callColumns are positions in stop_times.txt.
type callColumns struct{ stop, sequence, arrival, departure, distance, window, location, group int }

func newCallColumns(r *Rows) callColumns {
	return callColumns{
		stop: r.Column("stop_id"), sequence: r.Column("stop_sequence"), arrival: r.Column("arrival_time"), departure: r.Column("departure_time"),
		distance: r.Column("shape_dist_traveled"), window: r.Column("start_pickup_drop_off_window"),
		location: r.Column("location_id"), group: r.Column("location_group_id"),
	}
}

func (n *Network) readCall(r *Rows, c callColumns, t *Trip) Call {
	call := Call{Stop: n.Stops[r.Cell(c.stop)], Arrival: ParseTime(r.Cell(c.arrival)), Departure: ParseTime(r.Cell(c.departure)), Line: int32(r.Line)}
	isTimed := call.Arrival != Blank || call.Departure != Blank
	isZone := call.Stop == nil && (r.Cell(c.location) != "" || r.Cell(c.group) != "")
	if isZone || !isTimed && r.Cell(c.window) != "" {
		call.Arrival, call.Departure = onDemand, onDemand
	} else if call.Stop == nil && t.UnknownStop == "" {
		t.UnknownStop = fmt.Sprintf("%s: trip %.80q calls at the unknown stop %.80q", r.at(), t.ID, r.Cell(c.stop))
	}
	if distance := r.Cell(c.distance); distance != "" {
		call.Distance = float32(decimal(distance))
	}
	sequence, ok := WholeNumber(r.Cell(c.sequence))
	if !ok {
		t.fail(wrongValue, stopTimes, r.Line, "has %.40q for stop_sequence", r.Cell(c.sequence))
	}
	call.Sequence = sequence
	return call
}

// add keeps the call if it is the first or the last so far. Of calls that share
// a stop_sequence, the earliest is first and the latest last.
func (t *Trip) add(c Call) {
	t.calls++
	if t.calls == 1 {
		t.First, t.Last = c, c
	}
	if c.Sequence < t.First.Sequence || c.Sequence == t.First.Sequence && 0 <= c.Departure && c.Departure < t.First.Departure {
		t.First = c
	}
	if c.Sequence > t.Last.Sequence || c.Sequence == t.Last.Sequence && c.Arrival > t.Last.Arrival {
		t.Last = c
	}
}

func (t *Trip) checkEnds() {
	first, last := int(t.First.Line), int(t.Last.Line)
	switch {
	case t.calls == 0:
		t.fail(tooFewStops, "trips.txt", t.Line, "has no stop times")
	case t.First.Arrival == onDemand || t.Last.Arrival == onDemand:
		t.fail(OnDemand, stopTimes, first, "has a zone or a window of time in place of a terminal")
	case t.calls > 1 && t.Fault == nil && (t.First.Stop == nil || t.Last.Stop == nil):
		t.Fault = &Fault{unknownStop, t.UnknownStop}
	case t.Count() == 0:
		t.fail(wrongValue, "trips.txt", t.Line, "never runs: its rows in frequencies.txt end when they start")
	case t.First.Sequence == t.Last.Sequence:
		t.fail(tooFewStops, stopTimes, first, "has only one stop time")
	case t.Depart() == Blank:
		t.fail(blankTime, stopTimes, first, "has no time at its first stop")
	case t.Arrive() == Blank:
		t.fail(blankTime, stopTimes, last, "has no time at its last stop")
	case t.Depart() == Unreadable:
		t.fail(wrongValue, stopTimes, first, "has a time at its first stop that is not HH:MM:SS")
	case t.Arrive() == Unreadable:
		t.fail(wrongValue, stopTimes, last, "has a time at its last stop that is not HH:MM:SS")
	case t.Arrive() < t.Depart():
		t.fail(wrongValue, stopTimes, last, "arrives at %s, before it leaves at %s (after midnight, write 24:00:00 or later)", t.Arrive(), t.Depart())
	case t.Arrive() > latest:
		t.fail(wrongValue, stopTimes, last, "arrives more than %d hours after the start of its service day", latest/3600)
	}
}

// Times gives when the trip reaches and leaves each of its Calls. A call with no
// time takes one between those of its neighbours, by its share of the stops.
func (t *Trip) Times() (arrivals, departures []timetable.Time) {
	arrivals, departures = make([]timetable.Time, len(t.Calls)), make([]timetable.Time, len(t.Calls))
	timed := 0
	for i, call := range t.Calls {
		arrivals[i], departures[i] = either(call.Arrival, call.Departure), either(call.Departure, call.Arrival)
		if arrivals[i] < 0 || departures[i] < 0 {
			continue
		}
		for between := timed + 1; between < i; between++ {
			share := int64(arrivals[i]-departures[timed]) * int64(between-timed) / int64(i-timed)
			arrivals[between] = departures[timed] + timetable.Time(share)
			departures[between] = arrivals[between]
		}
		timed = i
	}
	return arrivals, departures
}
