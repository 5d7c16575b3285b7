package gtfs

import (
	"fmt"

	"github.com/reblock/reblock/timetable"
)

// Times that stand for a cell with no time in it. Every true time is above them.
const (
	Blank      timetable.Time = -1
	Unreadable timetable.Time = -2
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

// ReadStopTimes finds the first and last call of the given trips, or their
// Fault. It streams the file, whose rows may come in any order, and holds
// nothing else of it. It returns a line for each trip that calls at an unknown
// stop on its way, which does not keep it from being scheduled.
func (n *Network) ReadStopTimes(trips []*Trip) (unknownStops []string, err error) {
	wanted := make(map[*Trip]string, len(trips)) // to the first unknown stop
	for _, t := range trips {
		wanted[t] = ""
	}
	err = n.Read(stopTimes, []string{"trip_id", "stop_sequence"}, func(r *Rows) error {
		tripID, stopID, sequence := r.Column("trip_id"), r.Column("stop_id"), r.Column("stop_sequence")
		arrival, departure := r.Column("arrival_time"), r.Column("departure_time")
		var t *Trip
		var isWanted bool
		for r.Next() {
			if id := r.Cell(tripID); t == nil || id != t.ID {
				t = n.trips[id]
				_, isWanted = wanted[t]
			}
			if t == nil {
				r.pass("trip %.80q is not in trips.txt", r.Cell(tripID))
			}
			if !isWanted {
				continue
			}
			call := Call{Stop: n.Stops[r.Cell(stopID)], Arrival: ParseTime(r.Cell(arrival)), Departure: ParseTime(r.Cell(departure)), Line: int32(r.Line)}
			if call.Stop == nil && wanted[t] == "" {
				wanted[t] = fmt.Sprintf("%s: trip %.80q calls at the unknown stop %.80q", r.at(), t.ID, r.Cell(stopID))
			}
			var ok bool
			if call.Sequence, ok = wholeNumber(r.Cell(sequence)); !ok {
				t.fail(wrongValue, stopTimes, r.Line, "has %.40q for stop_sequence", r.Cell(sequence))
			}
			t.add(call)
		}
		return nil
	})
	for _, t := range trips {
		if t.Fault == nil && t.calls > 1 && (t.First.Stop == nil || t.Last.Stop == nil) {
			t.Fault = &Fault{unknownStop, wanted[t]}
		}
		if t.checkEnds(); t.Fault == nil && wanted[t] != "" {
			unknownStops = append(unknownStops, wanted[t])
		}
	}
	return unknownStops, err
}

// add keeps the call if it is the first or the last so far. Of calls that share
// a stop_sequence, the earliest is first and the latest last.
func (t *Trip) add(c Call) {
	if t.calls++; t.calls == 1 {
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
