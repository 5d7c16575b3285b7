package blockfeed

import (
	"cmp"
	"strconv"

	"github.com/reblock/reblock/timetable"
)

// stopAt returns a stop at which a trip may call, and adds one if the feed has none.
func (p *plan) stopAt(place *timetable.Place) string {
	stop := p.feed.Stops[place.ID]
	if stop != nil && stop.Served {
		return stop.ID
	}
	if stop != nil {
		platforms := map[string]bool{}
		for _, other := range p.feed.Stops {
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

// charger returns a stop for a place where buses charge, and no trip starts or ends.
func (p *plan) charger(place *timetable.Place) string {
	if stop := p.feed.Stops[place.ID]; stop != nil {
		return p.stopAt(place)
	}
	return p.newStop(&p.chargers, place.ID, place)
}

// garage never marks a stop that passengers use as a garage.
func (p *plan) garage(place *timetable.Place) string {
	wish := place.ID
	if _, isStop := p.issued[fileID{"stops", wish}]; p.feed.Stops[wish] != nil || isStop && !p.taken[fileID{"garages", wish}] {
		wish += "-garage"
	}
	p.taken[fileID{"garages", wish}] = true
	return p.newStop(&p.garages, wish, place)
}

func (p *plan) newStop(list *[]record, wish string, place *timetable.Place) string {
	id, isNew := p.newID("stops", wish, func(id string) bool { return p.feed.Stops[id] != nil })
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
	id, isNew := p.newID("routes", name, func(id string) bool { return p.feed.Routes[id] != nil })
	if isNew {
		row := record{"route_id": id, column: name, "route_type": "3"}
		if agency := leastKey(p.feed.Agencies); agency != "" {
			row["agency_id"] = agency
		}
		p.routes = append(p.routes, row)
	}
	return id
}
