package blockfeed

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// schedule makes a version of every trip of the timetable and, for TODS, of
// every empty leg.
func (p *plan) schedule(m *matches, s *timetable.Schedule) error {
	blocks := make([][]*version, len(s.Blocks))
	var renamed []string
	for i, block := range s.Blocks {
		id, _ := p.newID("blocks", block.ID, func(id string) bool { return m.blocks[id] })
		if id != block.ID {
			renamed = append(renamed, id)
		}
		blocks[i] = make([]*version, len(block.Legs))
		for j, leg := range block.Legs {
			if leg.Kind == timetable.TripLeg {
				blocks[i][j] = p.trip(m, p.index.Trip(leg.Trip), leg.Shift, id)
			}
		}
	}
	if len(renamed) > 0 {
		p.warn("trips outside the timetable use the ids of %s on that date, so ours are written as %s", phrase.Count(len(renamed), "block"), phrase.Quoted(renamed))
	}
	var unserved [][]*version
	for _, u := range s.Unassigned {
		v := p.trip(m, p.index.Trip(u.Trip), 0, "")
		if p.tods && v.source != nil && v.source.Block != "" { // a supplement cannot blank a value
			v.block, _ = p.newID("blocks", "unassigned-"+v.id, func(id string) bool { return m.blocks[id] })
		}
		unserved = append(unserved, []*version{v})
	}
	if len(unserved) > 0 {
		p.warn("the schedule leaves %s unassigned, which the export has in none of its blocks", phrase.Count(len(unserved), "trip"))
	}
	if p.tods {
		for i := range s.Blocks {
			p.emptyLegs(m, &s.Blocks[i], blocks[i])
		}
	}
	for _, versions := range append(blocks, unserved...) {
		p.chain(versions)
	}
	return p.review()
}

func (p *plan) trip(m *matches, trip *timetable.Trip, shift timetable.Minutes, block string) *version {
	source, matched := m.sources[trip.ID]
	if !matched {
		source = p.Trip(trip.ID) // a trip of other dates, or with a fault
	}
	v := &version{
		id: trip.ID, service: p.serviceFor(source), block: block, source: source, scheduled: true,
		depart: trip.Depart.Add(shift), arrive: trip.Arrive.Add(shift), direction: trip.Direction,
	}
	// Times that were all the same cannot be stretched.
	v.bare = !matched || !m.isAt(source.First.Stop, trip.From) || !m.isAt(source.Last.Stop, trip.To) ||
		source.Arrive() == source.Depart() && v.arrive != v.depart
	if v.bare {
		v.from, v.to = p.stopAt(m.places[trip.From]), p.stopAt(m.places[trip.To])
	} else {
		v.from, v.to = source.First.Stop.ID, source.Last.Stop.ID
	}
	if matched && (trip.Line == source.Route.Line || trip.Line == source.Route.ID) {
		v.route = source.Route.ID
	} else if route := m.routes[trip.Line]; route != nil {
		v.route = route.ID
	} else {
		v.route = p.newRoute(cmp.Or(trip.Line, "line"), "route_short_name")
	}
	if source != nil {
		p.becomes[source] = append(p.becomes[source], v)
	}
	return v
}

// todsKinds are the words of the standard's own examples.
var todsKinds = map[string]string{timetable.PullOut: "pull-out", timetable.DeadheadLeg: "deadhead", timetable.PullIn: "pull-back"}

// emptyLegs fills the gaps in a block's versions, which stand as its legs do.
func (p *plan) emptyLegs(m *matches, block *timetable.Block, versions []*version) {
	for i, leg := range block.Legs {
		if leg.Kind == timetable.TripLeg {
			continue
		}
		v := &version{
			id: p.newTrip(fmt.Sprintf("%s-%s-%d", block.ID, todsKinds[leg.Kind], i+1)), service: p.serviceFor(nil), scheduled: true, bare: true,
			depart: leg.Depart, arrive: leg.Arrive, route: p.newRoute("Not in service", "route_long_name"), kind: todsKinds[leg.Kind],
		}
		v.from = p.garage(m.places[p.index.Depot(block.Depot).Place])
		if v.to = v.from; leg.Kind != timetable.PullOut {
			v.from, v.block = versions[i-1].to, versions[i-1].block
		}
		if leg.Kind != timetable.PullIn {
			v.to, v.block = versions[i+1].from, versions[i+1].block
		}
		versions[i] = v
	}
}

// chain links one bus's versions. A feed may have the bus stand at a terminal
// before and after its trip; that time yields to the trips next to it.
func (p *plan) chain(versions []*version) {
	var last *version
	for _, v := range versions {
		if v == nil {
			continue
		}
		if v.latest = math.MaxInt32; last != nil {
			last.next, last.latest, v.earliest = v, v.depart, min(last.end(), v.depart)
		}
		p.scheduled, last = append(p.scheduled, v), v
	}
}

// start and end are when the source would hold the bus.
func (v *version) start() timetable.Time {
	if v.bare {
		return v.depart
	}
	from, _, _ := v.source.Span()
	return v.depart - max(0, v.source.Depart()-max(from, 0))
}

func (v *version) end() timetable.Time {
	if v.bare {
		return v.arrive
	}
	_, to, _ := v.source.Span()
	return v.arrive + max(0, to-v.source.Arrive())
}

// review moves what starts before midnight to the day before, since GTFS has no
// negative times, and reports what the export cannot keep.
func (p *plan) review() error {
	var bare, early, cut []string
	for _, v := range p.scheduled {
		if v.source != nil && v.source.Repeats() && v.id == v.source.ID {
			return fmt.Errorf("trip %.80q has the id of a template in frequencies.txt: give it another", v.id)
		}
		if v.depart < -day {
			return fmt.Errorf("%.80q leaves at %s, which GTFS cannot say", v.id, v.depart)
		}
		if v.bare && v.kind == "" {
			bare = append(bare, v.id)
		}
		if v.depart < 0 {
			p.moveToEve(v)
			early = append(early, v.id)
		}
		if v.earliest = max(v.earliest, 0); v.start() < v.earliest || v.end() > v.latest {
			cut = append(cut, v.id)
		}
	}
	if len(bare) > 0 && len(p.Trips) > 0 {
		p.warn("the feed has no stop times for the terminals that the timetable gives %s, so they call nowhere else: %s", phrase.Count(len(bare), "trip"), phrase.Quoted(bare))
	}
	if len(early) > 0 {
		p.warn("GTFS has no times before 00:00, so these run on the service day before, in blocks marked ~eve: %s", phrase.Quoted(early))
	}
	if len(cut) > 0 {
		p.warn("the time that the bus stands at a terminal is cut short for %s, since its block needs it: %s", phrase.Count(len(cut), "trip"), phrase.Quoted(cut))
	}
	return nil
}

func (p *plan) moveToEve(v *version) {
	v.service = p.newService("blocks-"+p.date.String()+"~eve", func() (dates gtfs.Dates) {
		for _, date := range p.alike {
			dates = append(dates, date-1)
		}
		return dates
	})
	if v.block != "" {
		v.block += "~eve-" + p.date.String()
	}
	v.depart, v.arrive, v.earliest, v.latest = v.depart+day, v.arrive+day, v.depart+day, v.arrive+day
}

// stopAt returns a stop at which a trip may call, and adds one if the feed has none.
func (p *plan) stopAt(place *timetable.Place) string {
	stop := p.Stops[place.ID]
	if stop != nil && stop.Served {
		return stop.ID
	}
	if stop != nil {
		platforms := map[string]bool{}
		for _, other := range p.Stops {
			if other.Station == stop.ID && other.Served {
				platforms[other.ID] = true
			}
		}
		if len(platforms) > 0 {
			return leastKey(platforms)
		}
	}
	return p.newStop(&p.stops, place.ID, place)
}

// garage never marks a stop that passengers use as a garage.
func (p *plan) garage(place *timetable.Place) string {
	wish := place.ID
	if _, isStop := p.issued[[2]string{"stops", wish}]; p.Stops[wish] != nil || isStop && !p.taken[[2]string{"garages", wish}] {
		wish += "-garage"
	}
	p.taken[[2]string{"garages", wish}] = true
	return p.newStop(&p.garages, wish, place)
}

func (p *plan) newStop(list *[]record, wish string, place *timetable.Place) string {
	id, isNew := p.newID("stops", wish, func(id string) bool { return p.Stops[id] != nil })
	if isNew {
		row := record{"stop_id": id, "stop_name": cmp.Or(place.Name, place.ID), "stop_lat": "", "stop_lon": ""}
		if place.Lat != nil {
			row["stop_lat"], row["stop_lon"] = strconv.FormatFloat(*place.Lat, 'f', -1, 64), strconv.FormatFloat(*place.Lon, 'f', -1, 64)
		}
		*list = append(*list, row)
	}
	return id
}

func (p *plan) newRoute(name, column string) string {
	id, isNew := p.newID("routes", name, func(id string) bool { return p.Routes[id] != nil })
	if isNew {
		row := record{"route_id": id, column: name, "route_type": "3"}
		if agency := leastKey(p.Agencies); agency != "" {
			row["agency_id"] = agency
		}
		p.routes = append(p.routes, row)
	}
	return id
}
