package gtfs

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/reblock/reblock/timetable"
)

// maxRows bounds the memory that stops, trips and frequencies take.
const maxRows = 3_000_000

// Network is all of a feed but its stop times.
type Network struct {
	*Feed
	Services map[string]Dates
	// Agencies holds the names by id.
	Agencies map[string]string
	// TimeZone is agency_timezone.
	TimeZone string
	Routes   map[string]*Route
	Stops    map[string]*Stop
	// Trips are in the order of the file.
	Trips []*Trip
	trips map[string]*Trip
}

// Route is a row of routes.txt.
type Route struct {
	ID, Agency, ShortName string
	// Line is the route's name in a timetable: its short name, or else its id.
	// Where routes share that name, the id follows in brackets.
	Line string
	// Type is -1 where route_type cannot be read.
	Type int
}

// Stop is a row of stops.txt, or a garage from stops_supplement.txt.
type Stop struct {
	timetable.Place
	// Station is the stop's parent_station.
	Station string
	// Served says that trips may call here, as they may not at a station itself.
	Served bool
}

// Load reads everything but stop_times.txt.
func (f *Feed) Load() (*Network, error) {
	for _, name := range []string{"routes.txt", "stops.txt", "trips.txt"} {
		if f.Files[name] == nil {
			return nil, fmt.Errorf("the feed has no %s", name)
		}
	}
	services, err := f.readCalendar()
	n := &Network{
		Feed: f, Services: services,
		Agencies: map[string]string{}, Routes: map[string]*Route{}, Stops: map[string]*Stop{}, trips: map[string]*Trip{},
	}
	for _, read := range []func() error{n.readRoutes, n.readStops, n.readTrips, n.readFrequencies} {
		if err == nil {
			err = read()
		}
	}
	return n, err
}

func (n *Network) readRoutes() error {
	var agency string
	err := n.each("agency.txt", nil, func(r *Rows) error {
		n.Agencies[r.Get("agency_id")], agency = r.Get("agency_name"), r.Get("agency_id")
		n.TimeZone = cmp.Or(n.TimeZone, r.Get("agency_timezone"))
		return nil
	})
	if err != nil {
		return err
	}
	if len(n.Agencies) > 1 {
		agency = "" // only a lone agency may be left unnamed
	}
	named := map[string]int{}
	err = n.each("routes.txt", []string{"route_id", "route_type"}, func(r *Rows) error {
		route := &Route{ID: r.Get("route_id"), Agency: cmp.Or(r.Get("agency_id"), agency), ShortName: r.Get("route_short_name"), Type: -1}
		if kind, ok := WholeNumber(r.Get("route_type")); ok {
			route.Type = int(kind)
		}
		if isNew(r, n.Routes, "route_id", route.ID) {
			route.Line = cmp.Or(route.ShortName, route.ID)
			n.Routes[route.ID] = route
			named[route.Line]++
		}
		return withinLimit(r, len(n.Routes))
	})
	for _, route := range n.Routes {
		if named[route.Line] > 1 && route.Line != route.ID {
			route.Line += " (" + route.ID + ")"
		}
	}
	return err
}

func (n *Network) readStops() error {
	return n.each("stops.txt", []string{"stop_id"}, func(r *Rows) error {
		stop := readStop(r)
		if isNew(r, n.Stops, "stop_id", stop.ID) {
			n.Stops[stop.ID] = stop
		}
		return withinLimit(r, len(n.Stops))
	})
}

func readStop(r *Rows) *Stop {
	kind, _ := WholeNumber(r.Get("location_type"))
	stop := &Stop{Place: timetable.Place{ID: r.Get("stop_id"), Name: r.Get("stop_name")}, Station: r.Get("parent_station"), Served: kind == 0}
	lat, lon := decimal(r.Get("stop_lat")), decimal(r.Get("stop_lon"))
	if isPosition(lat, lon) {
		stop.Lat, stop.Lon = &lat, &lon
	}
	return stop
}

func decimal(text string) float64 {
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// Garages reads the garages of a TODS supplement.
func (n *Network) Garages() (garages []timetable.Place, err error) {
	err = n.each("stops_supplement.txt", []string{"stop_id"}, func(r *Rows) error {
		kind := strings.ToLower(r.Get("tods_location_type"))
		switch {
		case kind == "" || kind == "charger" || r.Get("tods_delete") == "1":
		case strings.Contains(kind, "garage") || strings.Contains(kind, "depot") || strings.Contains(kind, "yard"):
			garage := readStop(r).Place
			if stop := n.Stops[garage.ID]; stop != nil {
				garage.Name, garage.Lat, garage.Lon = cmp.Or(garage.Name, stop.Name), cmp.Or(garage.Lat, stop.Lat), cmp.Or(garage.Lon, stop.Lon)
			}
			garages = append(garages, garage)
		default:
			r.pass("TODS_location_type is %.40q, not garage, depot or yard", kind)
		}
		return withinLimit(r, len(garages))
	})
	return garages, err
}

// isNew passes over a row whose id is blank or taken.
func isNew[T any](r *Rows, known map[string]*T, column, id string) bool {
	if id == "" {
		r.pass("%s is blank", column)
	} else if known[id] != nil {
		r.pass("%s %.80q is used twice", column, id)
	}
	return id != "" && known[id] == nil
}

func withinLimit(r *Rows, rows int) error {
	if rows > maxRows {
		return fmt.Errorf("%s has more rows than the limit of %d", r.name, maxRows)
	}
	return nil
}

// WholeNumber reads a number that is not negative, also as the 12.0 or the 1e+05
// that data frames write.
func WholeNumber(text string) (int64, bool) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n, n >= 0
	}
	x, err := strconv.ParseFloat(text, 64)
	return int64(x), err == nil && x >= 0 && x < 1<<53 && x == math.Trunc(x)
}
