package blockfeed

import (
	"fmt"
	"slices"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/timetable"
)

// matches ties a timetable, which may have been edited, to its feed.
type matches struct {
	// sources holds the feed's trip for each trip of the timetable that has one.
	sources map[string]*gtfs.Trip
	// routes holds the feed's route for each line.
	routes map[string]*gtfs.Route
	// votes counts how often a stop is the terminal of a trip at a place.
	votes  map[*gtfs.Stop]map[string]int
	places map[string]*timetable.Place
}

// match finds each trip's source in the feed. It also marks for replacement every
// trip of the date that the timetable answers for: those of its routes.
func (d *serviceDay) match() error {
	p, t := d.plan, d.index.Timetable()
	m := &matches{
		sources: map[string]*gtfs.Trip{}, routes: map[string]*gtfs.Route{}, votes: map[*gtfs.Stop]map[string]int{},
		places: map[string]*timetable.Place{},
	}
	for i := range t.Places {
		m.places[t.Places[i].ID] = &t.Places[i]
	}
	today := slices.DeleteFunc(slices.Clone(p.feed.Trips), func(trip *gtfs.Trip) bool { return !p.feed.Services[trip.Service].Has(d.date) })
	covered, missing := map[*gtfs.Route]bool{}, map[*gtfs.Trip][]string{}
	copied := copiesIn(t)
	for _, source := range today {
		if source.Fault != nil || source.Count() > timetable.MaxTrips {
			continue
		}
		for _, run := range source.Departures() {
			if len(copied[run.ID]) > 0 {
				m.addCopies(copied[run.ID], source)
				covered[source.Route] = true
			}
			if trip := d.index.Trip(run.ID); trip != nil {
				m.add(trip, source)
				covered[source.Route] = true
			} else {
				missing[source] = append(missing[source], run.ID)
			}
		}
	}
	if len(m.sources) == 0 && len(p.feed.Trips) > 0 {
		return fmt.Errorf("none of the timetable's trips runs in this feed on %s: give the feed and the date that it came from", d.date)
	}
	for _, route := range p.feed.Routes {
		m.routes[route.ID] = route
	}
	for _, route := range p.feed.Routes {
		m.routes[route.Line] = route
	}
	for _, source := range today {
		if covered[source.Route] && source.Fault == nil {
			d.replace(source)
			for _, id := range missing[source] {
				p.findings.deleted.add(id)
			}
		} else if _, _, timed := source.Span(); timed { // one with no times can clash with no block
			p.foreignBlocks[source.Block] = true
		}
	}
	d.matches = m
	return nil
}

func (m *matches) add(trip *timetable.Trip, source *gtfs.Trip) {
	m.sources[trip.ID] = source
	for stop, place := range map[*gtfs.Stop]string{source.First.Stop: trip.From, source.Last.Stop: trip.To} {
		if m.votes[stop] == nil {
			m.votes[stop] = map[string]int{}
		}
		m.votes[stop][place]++
	}
}

// addCopies gives the copies of a feed's trip that trip as their source. A copy
// that the feed has by its own id keeps its own.
func (m *matches) addCopies(copies []*timetable.Trip, source *gtfs.Trip) {
	for _, trip := range copies {
		if m.sources[trip.ID] == nil {
			m.add(trip, source)
		}
	}
}

// copiesIn lists the trips that a scheduler has copied, by the id of their original.
func copiesIn(t *timetable.Timetable) map[string][]*timetable.Trip {
	copies := map[string][]*timetable.Trip{}
	for i := range t.Trips {
		if trip := &t.Trips[i]; trip.CopyOf != "" {
			copies[trip.CopyOf] = append(copies[trip.CopyOf], trip)
		}
	}
	return copies
}

// isAt reports whether a stop is part of a place. A timetable does not keep the
// stops that its import joined, but a stop that is a place was joined to none,
// and most trips from any other are never edited.
func (m *matches) isAt(stop *gtfs.Stop, place string) bool {
	if m.places[stop.ID] != nil || m.places[stop.Station] != nil {
		return place == stop.ID || place == stop.Station
	}
	for _, votes := range m.votes[stop] {
		if votes > m.votes[stop][place] {
			return false
		}
	}
	return true
}
