package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// longestOvernight is the longest that a trip is believed to take when its
// arrival reads earlier than its departure. A 12-hour clock without AM and PM
// gives more than 12 hours.
const longestOvernight = 8 * hour

// readTimes returns the running time that it used, if any.
func (t *tripReader) readTimes(r *reader, way route, trip *timetable.Trip, row *tripRow) *runningTime {
	u := t.times
	if r.section.grid != nil {
		u = unit{} // its times are written out
	} else if half := cmp.Or(r.text("half"), r.section.title.half); half != "" && u.names == nil {
		u, _ = clocks.named(half)
		if !u.is("am") && !u.is("pm") {
			r.fail("half", "%.40q is neither AM nor PM", half)
		}
	}
	depart, departs := r.clock("depart", u)
	row.depart, trip.Depart, trip.Arrive = depart, depart.time, depart.time
	switch {
	case r.has("arrive") && (r.text("arrive") != "" || t.running == nil):
		arrive, arrives := r.clock("arrive", u)
		if departs && arrives {
			trip.Arrive = r.arrival(depart, arrive)
		}
	case r.has("minutes") && (r.text("minutes") != "" || t.running == nil):
		minutes, _ := r.minutes("minutes")
		trip.Arrive = depart.time.Add(min(minutes, timetable.Minutes(day)))
	case departs:
		running, err := t.running.find(way, depart.time)
		if err != nil {
			r.fail("", "%v", err)
			return nil
		}
		trip.Arrive, row.isTimed = depart.time.Add(min(running.minutes, timetable.Minutes(day))), true
		return running
	}
	row.isTimed = departs
	return nil
}

func (r *reader) arrival(depart, arrive clock) timetable.Time {
	if depart.dated && arrive.dated {
		const mostDays = 30 // keeps the sum from overflowing
		arrive.time += timetable.Time(min(max(arrive.date-depart.date, -mostDays), mostDays)) * day
	}
	if arrive.halfImplied && arrive.time < depart.time && arrive.time+day/2-depart.time <= longestOvernight/2 {
		arrive.time += day / 2 // the morning's last trip ends after noon
	}
	switch running := arrive.time - depart.time; {
	case running < 0 && running+day >= 0 && running+day <= longestOvernight && !arrive.dated:
		arrive.time += day
		r.remark("arrivals read earlier than their departures, and are taken as after midnight",
			"an arrival that reads earlier than its departure is taken as after midnight: %s to %s", depart.time, arrive.time)
	case running < 0:
		r.fail("arrive", "%.40q is before the departure, %.40q: add AM and PM, or after midnight write 24:00 or later", r.text("arrive"), r.text("depart"))
	case running >= day/2 && (depart.halved || depart.halfImplied) != (arrive.halved || arrive.halfImplied):
		r.fail("", "only one of %.40q and %.40q has AM or PM: give it to both", r.text("depart"), r.text("arrive"))
	case running >= day/2 && !arrive.dated:
		r.remark("trips take 12 hours or more: check for AM and PM", "the trip from %s to %s takes 12 hours or more: check for AM and PM", depart.time, arrive.time)
	}
	return arrive.time
}

// placeDates counts times that have dates from the first of them.
func (t *tripReader) placeDates() error {
	var dates []int
	for _, row := range t.rows {
		if row.depart.dated {
			dates = append(dates, row.depart.date)
		}
	}
	if len(dates) == 0 {
		return nil
	}
	trips, first := t.draft.Trips, slices.Min(dates)
	if len(dates) < len(trips) {
		return fmt.Errorf("only %d of the %d departures have a date: give one to all or to none", len(dates), len(trips))
	}
	earliest, latest := 2*day, timetable.Time(0)
	for i, date := range dates {
		later := timetable.Time(min(date-first, 2)) * day
		trips[i].Depart += later
		trips[i].Arrive += later
		earliest, latest = min(earliest, trips[i].Depart), max(latest, trips[i].Depart)
	}
	if span := slices.Max(dates) - first; span > 1 {
		return fmt.Errorf("the departures span %d dates, but a table holds one service day: put the dates in a column of their own, and pick one with --date", span+1)
	}
	if latest-earliest >= day {
		t.draft.Note("the departures span 24 hours or more, and are taken as one service day; if they are two, put the dates in a column of their own")
	}
	return nil
}

const (
	// Few services start before smallHours, and few that run at night end before lateEvening.
	smallHours  = 3 * hour
	lateEvening = 20 * hour
)

// placeNight moves past 24:00 the trips that leave before the day starts, and
// those that follow a late trip of the same block in the table.
func (t *tripReader) placeNight(dayStarts string) error {
	// A block's next row is of the same night if it leaves within this time.
	const longestWait = 3 * hour
	start := clock{}
	if dayStarts != "" {
		var err error
		start, err = parseClock(dayStarts, unit{})
		if err != nil || start.time < 0 || start.time > day/2 {
			return fmt.Errorf("--day-starts %.40q: write a time from 0:00 to 12:00", dayStarts)
		}
	}
	for i := range t.draft.Trips {
		trip := &t.draft.Trips[i]
		if t.rows[i].depart.dated || trip.Depart < 0 {
			continue
		}
		follows := false
		if i > 0 && trip.Block != "" && t.draft.Trips[i-1].Block == trip.Block {
			wait := trip.Depart + day - t.draft.Trips[i-1].Arrive
			follows = wait >= 0 && wait <= longestWait
		}
		if follows && trip.Depart >= start.time {
			t.draft.Remark("trips follow a late one of their block, and are taken as after midnight",
				"%s: %s follows a late trip of block %.40q, and is taken as %s", t.rows[i].place(), trip.Depart, trip.Block, trip.Depart+day)
		}
		if follows || trip.Depart < start.time {
			trip.Depart, trip.Arrive = trip.Depart+day, trip.Arrive+day
		}
	}
	return nil
}

// noteDoubtfulTimes points out trips that could as well be later in the day.
func (t *tripReader) noteDoubtfulTimes() {
	trips := t.draft.Trips
	if t.rows[0].depart.dated {
		return
	}
	latest := timetable.Time(0)
	for _, trip := range trips {
		latest = max(latest, trip.Depart)
	}
	someHalved := slices.ContainsFunc(t.rows, func(r tripRow) bool { return r.depart.halved })
	var afternoon, night []string
	highest := timetable.Time(0) // of the rows so far
	for i, trip := range trips {
		row := &t.rows[i]
		mayBeLater := !row.depart.halved && !row.depart.halfImplied && trip.Depart >= hour && trip.Depart < 12*hour
		// With no time past 12:59, the clock may be one of 12 hours.
		wrapped := latest < 13*hour && (trip.Depart <= highest-hour || trip.Depart < smallHours && latest >= 9*hour)
		switch {
		case mayBeLater && (someHalved || wrapped || t.fitsAfternoon(i)):
			afternoon = append(afternoon, fmt.Sprintf("%s: trip %.80q at %s", row.place(), trip.ID, trip.Depart))
		case trip.Depart >= 0 && trip.Depart < smallHours && latest >= lateEvening && latest < day:
			night = append(night, fmt.Sprintf("%s: trip %.80q at %s", row.place(), trip.ID, trip.Depart))
		}
		highest = max(highest, trip.Depart)
	}
	if len(afternoon) > 0 {
		t.draft.List(afternoon, "times with no AM or PM are taken as of a 24-hour clock; if these are in the afternoon, as the other rows suggest, add PM")
	}
	if len(night) > 0 {
		t.draft.List(night, "trips that leave before 03:00 are taken as the first of the day; if they are its last, write 24:30 for 0:30, or say --day-starts 3:00")
	}
}

// fitsAfternoon reports whether a row is out of order among its neighbours, and would be in order 12 hours later.
func (t *tripReader) fitsAfternoon(i int) bool {
	const longestGap = 3 * hour
	trips := t.draft.Trips
	follows := func(i int) bool {
		return i > 0 && i < len(trips) && t.rows[i].section == t.rows[i-1].section && trips[i].Line == trips[i-1].Line &&
			trips[i].Direction == trips[i-1].Direction && trips[i].Block == trips[i-1].Block
	}
	later := trips[i].Depart + day/2
	if !follows(i) || trips[i-1].Depart < day/2 || later < trips[i-1].Depart {
		return false
	}
	if follows(i+1) && trips[i+1].Depart >= later {
		return true
	}
	// If all the rest is as early, it is no new day that starts here.
	rest := i + 1
	for follows(rest) && trips[rest].Depart < day/2 {
		rest++
	}
	return !follows(rest) && later-trips[i-1].Depart <= longestGap
}
