package table

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/timetable"
)

const (
	latNames = "latitude stoplat y"
	lonNames = "longitude lng long stoplon x"
)

var placeKind = kind{name: "places", limit: 200_000, columns: []column{
	{"id", true, "place placeid stopid stop code name"},
	{"name", false, "stopname placename"},
	{"lat", true, latNames},
	{"lon", true, lonNames},
}}

// Places gives the stops of d the positions in a table, and adds the others.
func Places(d *draft.Draft, f File) error {
	seen := map[string]bool{}
	r, err := f.read(&placeKind, func(r *reader) {
		if !r.fits() {
			return
		}
		p := timetable.Place{ID: r.needed("id"), Name: r.text("name")}
		if r.position(&p, "lat", "lon"); seen[p.ID] {
			r.fail("id", "%.80q is listed twice", p.ID)
		}
		seen[p.ID] = true
		stops := d.Named(p.ID)
		if len(stops) == 0 && p.Name != "" {
			stops = d.Named(p.Name) // the trips may go by name
		}
		for _, stop := range stops {
			stop.Name, stop.Lat, stop.Lon = cmp.Or(p.Name, stop.Name), cmp.Or(p.Lat, stop.Lat), cmp.Or(p.Lon, stop.Lon)
		}
		if len(stops) == 0 {
			d.Add(p)
		}
	})
	if err == nil {
		r.addNotes(d)
	}
	return err
}

var depotKind = kind{name: "depots", limit: timetable.MaxFleets, oneOf: []string{"place", "lat", "capacity"}, columns: []column{
	{"id", true, "depot depotid garage garageid name"},
	{"name", false, "depotname garagename"},
	{"place", false, "placeid stop stopid location"},
	{"lat", false, latNames},
	{"lon", false, lonNames},
	{"capacity", false, "buses vehicles size spaces"},
}}

// Depots adds the depots of a table to d.
func Depots(d *draft.Draft, f File) error {
	r, err := f.read(&depotKind, func(r *reader) {
		if r.fits() {
			depot := draft.Depot{ID: r.needed("id"), Place: timetable.Place{ID: r.id("place"), Name: r.text("name")}, Capacity: r.count("capacity")}
			r.position(&depot.Place, "lat", "lon")
			d.Depots = append(d.Depots, depot)
		}
	})
	if err == nil {
		r.addNotes(d)
	}
	return err
}

// ParseDepot reads a depot from one line: ID=LAT,LON or ID=STOP, either with
// :CAPACITY after it. Without ID= the depot is named after its stop, or else
// "depot". A stop's id may itself hold colons and commas.
func ParseDepot(d *draft.Draft, text string) (draft.Depot, error) {
	id, where, named := strings.Cut(text, "=")
	if !named {
		id, where = "", text
	}
	depot := draft.Depot{ID: strings.TrimSpace(id)}
	where = strings.TrimSpace(where)
	if i := strings.LastIndexByte(where, ':'); i >= 0 && d.Stops[where] == nil {
		if capacity, err := strconv.Atoi(strings.TrimSpace(where[i+1:])); err == nil {
			where, depot.Capacity = strings.TrimSpace(where[:i]), &capacity
		}
	}
	latText, lonText, _ := strings.Cut(where, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(latText), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(lonText), 64)
	switch {
	case where == "":
		return depot, fmt.Errorf("the depot %.80q has no place: write ID=LAT,LON or ID=STOP, then :CAPACITY if it has one", text)
	case d.Stops[where] != nil || latErr != nil || lonErr != nil:
		depot.ID, depot.Place.ID = cmp.Or(depot.ID, where), where
	case math.Abs(lat) <= 90 && math.Abs(lon) <= 180:
		depot.ID, depot.Place.Lat, depot.Place.Lon = cmp.Or(depot.ID, "depot"), &lat, &lon
	default:
		return depot, fmt.Errorf("the depot %.80q is not on the globe: write the latitude first", text)
	}
	return depot, nil
}
