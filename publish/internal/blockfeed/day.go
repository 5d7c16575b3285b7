package blockfeed

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/timetable"
)

// serviceDay is one schedule on its way into the plan.
type serviceDay struct {
	plan     *plan
	index    *timetable.Index
	schedule *timetable.Schedule
	// date is that of the timetable, and period all that the schedule takes over.
	date   gtfs.Date
	period period
	// isGiven says that the caller chose the dates.
	isGiven bool
	matches *matches
	// buses holds the versions of each block in order, and then each unassigned trip alone.
	buses [][]*version
}

// isWeek reports whether the export is of a feed's days, and not of one schedule.
func (p *plan) isWeek() bool { return p.days[0].isGiven }

func (p *plan) newDay(day Day) (*serviceDay, error) {
	d := &serviceDay{plan: p, index: day.Index, schedule: day.Schedule, isGiven: len(day.Dates) > 0}
	dates := day.Dates
	if d.isGiven {
		d.date = dates[0]
	} else {
		var err error
		if dates, err = d.chooseDates(day.Date); err != nil {
			return nil, err
		}
	}
	for _, other := range p.days {
		i := slices.IndexFunc(dates, p.calendar.periods[other.period].Has)
		if i >= 0 {
			return nil, fmt.Errorf("two schedules are for %s", dates[i])
		}
	}
	d.period = p.calendar.newPeriod(dates)
	return d, d.match()
}

// chooseDates finds the dates on which the same services have trips.
func (d *serviceDay) chooseDates(text string) (alike gtfs.Dates, err error) {
	feed := d.plan.feed
	if len(feed.Trips) == 0 {
		d.date, err = gtfs.ParseDate(text)
		return gtfs.Dates{d.date}, err
	}
	if d.date, err = feed.Days(feed.Trips).Choose(cmp.Or(text, d.likeliestDate())); err != nil {
		return nil, err
	}
	groups := feed.Alike(feed.Trips)
	alike = groups[slices.IndexFunc(groups, func(dates gtfs.Dates) bool { return dates.Has(d.date) })]
	hint := ""
	if len(groups) > 1 {
		hint = "; `reblock week` blocks every date"
	}
	d.plan.warn("the blocks hold on the dates that run the same services as %s: %s%s", d.date, alike.Describe(d.date), hint)
	return alike, nil
}

// likeliestDate is the ordinary weekday on which most of the timetable's trips
// run, for a timetable that does not say.
func (d *serviceDay) likeliestDate() string {
	feed := d.plan.feed
	known := slices.DeleteFunc(slices.Clone(feed.Trips), func(t *gtfs.Trip) bool { return d.index.Trip(t.ID) == nil })
	date, err := feed.Days(known).Choose("")
	if err != nil {
		return ""
	}
	return date.String()
}

// replace marks a trip of the feed as one that the day answers for.
func (d *serviceDay) replace(t *gtfs.Trip) {
	if !slices.Contains(d.plan.replaced[t], d.period) {
		d.plan.replaced[t] = append(d.plan.replaced[t], d.period)
	}
}

// enter adds the day's versions to the plan.
func (d *serviceDay) enter() error {
	p := d.plan
	dates := len(p.calendar.periods[d.period])
	for _, bus := range d.buses {
		var last *version
		for _, v := range bus {
			switch {
			case v.source != nil && v.source.Repeats() && v.id == v.source.ID:
				return fmt.Errorf("trip %.80q has the id of a template in frequencies.txt: give it another", v.id)
			case v.depart < -shortestDay:
				return fmt.Errorf("%.80q leaves at %s, which GTFS cannot say", v.id, v.depart)
			case v.depart < 0:
				d.enterOnEve(v)
				continue
			}
			v = p.enter(v, d.period)
			if v.kind == "" {
				p.follows[[2]*version{last, v}] += dates
				last = v
			}
		}
	}
	d.buses = nil
	return nil
}

// enter returns the version that has v's course, which now runs in that period too.
func (p *plan) enter(v *version, in period) *version {
	known := p.versions[v.course]
	if known == nil {
		known = v
		p.versions[v.course] = v
		p.scheduled = append(p.scheduled, v)
		if v.source != nil {
			p.becomes[v.source] = append(p.becomes[v.source], v)
		}
	}
	known.periods = append(known.periods, in)
	return known
}

// enterOnEve moves what starts before midnight to the day before, since GTFS
// has no negative times. That day is not 24 hours long when the clocks change.
func (d *serviceDay) enterOnEve(v *version) {
	p := d.plan
	p.findings.early.add(v.id)
	eves := p.calendar.eves(d.period)
	for _, length := range slices.Sorted(maps.Keys(eves)) {
		moved := &version{course: v.course, reliefs: v.reliefs}
		if moved.block != "" {
			moved.block += "~eve-" + d.date.String()
		}
		moved.depart, moved.arrive = v.depart+length, v.arrive+length
		moved.start, moved.end = moved.depart, moved.arrive
		p.enter(moved, eves[length])
	}
}
