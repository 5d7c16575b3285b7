// Package blockfeed puts schedules into the GTFS feed that their timetables came
// from, either by rewriting the feed or as TODS supplements to it.
//
// A trip in a feed has one block and one set of times on all its dates, but a
// schedule is for one day. Each schedule therefore takes over some dates. A trip
// that comes out differently on different dates is written once for each way,
// and stays as it was on the dates that no schedule takes over.
package blockfeed

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
)

// plan is every difference between the feed and the export.
type plan struct {
	feed     *gtfs.Network
	tods     bool
	days     []*serviceDay
	calendar *calendar

	// becomes holds what replaces a trip of the feed, which may be nothing. A trip
	// that it lacks stays as it is.
	becomes map[*gtfs.Trip][]*version
	// replaced holds the periods in which a schedule answers for a trip of the feed.
	replaced map[*gtfs.Trip][]period
	// scheduled are the versions that the schedules make, in the order of their blocks.
	scheduled []*version
	// versions finds a scheduled version that another day has made already.
	versions map[course]*version
	// follows counts the dates on which one bus makes two trips in a row.
	follows map[[2]*version]int
	// foreignBlocks holds the block ids that trips outside the timetables use on their dates.
	foreignBlocks map[string]bool
	// New rows:
	stops, garages, chargers, routes []record

	// issued holds the ids given out, by what they were asked for, and taken the same by themselves.
	issued   map[fileID]string
	taken    map[fileID]bool
	findings findings
	warnings []string
	// mostNamed is how many trips or blocks one warning names.
	mostNamed int
}

// fileID is an id among those of one file.
type fileID struct{ file, id string }

// record is a new row, by the names of its columns.
type record map[string]string

func (p *plan) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func newPlan(e Export) (*plan, error) {
	n, err := e.Feed.Load()
	if err == nil {
		err = n.ReadEnds(n.Trips)
	}
	if err != nil {
		return nil, err
	}
	p := &plan{
		feed: n, tods: e.TODS, mostNamed: e.MostNamed, calendar: newCalendar(n),
		becomes: map[*gtfs.Trip][]*version{}, replaced: map[*gtfs.Trip][]period{}, versions: map[course]*version{}, follows: map[[2]*version]int{},
		foreignBlocks: map[string]bool{}, issued: map[fileID]string{}, taken: map[fileID]bool{},
	}
	for _, day := range e.Days {
		d, err := p.newDay(day)
		if err != nil {
			return nil, err
		}
		p.days = append(p.days, d)
	}
	for _, d := range p.days {
		d.makeBuses()
	}
	p.partOvernight()
	for _, d := range p.days {
		if err := d.enter(); err != nil {
			return nil, err
		}
	}
	p.nameVersions()
	p.keepOtherDates()
	p.reportFindings()
	p.partOverlaps()
	return p, p.warnOfLostLinks()
}

// newID returns an id near wish that a file does not have, and the same one
// each time.
func (p *plan) newID(file, wish string, exists func(id string) bool) (id string, isNew bool) {
	if id, ok := p.issued[fileID{file, wish}]; ok {
		return id, false
	}
	id = wish
	for n := 2; exists(id) || p.taken[fileID{file, id}]; n++ {
		id = wish + "~" + strconv.Itoa(n)
	}
	p.issued[fileID{file, wish}], p.taken[fileID{file, id}] = id, true
	return id, true
}

func (p *plan) newTrip(wish string) string {
	id, _ := p.newID("trips", wish, func(id string) bool {
		return p.feed.Trip(id) != nil || slices.ContainsFunc(p.days, func(d *serviceDay) bool { return d.index.Trip(id) != nil })
	})
	return id
}

func (p *plan) newBlock(wish string) string {
	id, _ := p.newID("blocks", wish, func(id string) bool { return p.foreignBlocks[id] })
	return id
}

// nameVersions gives each scheduled version its service. Of the versions of one
// trip, that with the most dates keeps the id.
func (p *plan) nameVersions() {
	keeper := map[string]*version{}
	for _, v := range p.scheduled {
		own := ""
		if v.source != nil {
			own = v.source.Service
		}
		v.service = p.calendar.serviceOn(v.periods, own)
		other := keeper[v.id]
		if other == nil || len(p.calendar.datesOf(v.service)) > len(p.calendar.datesOf(other.service)) {
			keeper[v.id] = v
		}
	}
	for _, v := range p.scheduled {
		if keeper[v.id] == v {
			continue
		}
		if v.kind == "" {
			p.findings.copied.add(v.id)
		}
		v.id = p.newTrip(v.id + "~" + p.calendar.datesOf(v.service)[0].String())
	}
}

// keepOtherDates leaves each replaced trip as it was on the rest of its dates.
func (p *plan) keepOtherDates() {
	renamed := 0
	for _, t := range p.feed.Trips {
		periods, replaced := p.replaced[t]
		if !replaced {
			continue
		}
		versions := p.becomes[t]
		service, runsElse := p.calendar.rest(t.Service, periods)
		if runsElse {
			kept := &version{course: course{id: t.ID, block: t.Block, source: t}, service: service}
			if keepsID(t, versions) {
				kept.id = p.newTrip(t.ID + "~other")
				renamed++
			}
			versions = append(versions, kept)
		}
		p.becomes[t] = versions
	}
	if renamed > 0 {
		p.warn("the other dates of %s keep their old times and blocks, under trip and service ids that end in ~other", phrase.Count(renamed, "trip"))
	}
}

func leastKey[V any](m map[string]V) string {
	return cmp.Or(slices.Sorted(maps.Keys(m))...)
}
