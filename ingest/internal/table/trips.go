package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

const (
	fromNames = "origin fromplace fromstop fromstopid fromid startplace startstop startlocation originstop firststop departurestop de von origine"
	toNames   = "destination toplace tostop tostopid toid endplace endstop endlocation destinationstop laststop arrivalstop dest vers nach"
)

var tripKind = kind{name: "trips", limit: 4 * timetable.MaxTrips, columns: []column{
	{"id", false, "tripid trip tripno tripnumber journey journeyid voyage course fahrt"},
	{"line", false, "route lineid routeid routeshortname linename linenumber routenumber routename ligne linie linea"},
	{"direction", false, "directionid dir sens richtung"},
	{"depart", true, "departure departuretime departs departtime deptime dep starttime leave leaves abfahrt salida start"},
	{"arrive", true, "arrival arrivaltime arrives arrivetime arrtime arr endtime arrivee ankunft llegada end finish"},
	{"from", true, fromNames + " start"},
	{"to", true, toNames + " end"},
	{"block", false, "blockid blockno blocknumber umlauf"},
	{"shifts", false, "allowedshifts"},
	{"from_name", false, ""},
	{"to_name", false, ""},
	{"from_lat", false, "fromlatitude originlat startlat"},
	{"from_lon", false, "fromlongitude fromlng originlon startlon"},
	{"to_lat", false, "tolatitude destinationlat endlat"},
	{"to_lon", false, "tolongitude tolng destinationlon endlon"},
	{"kind", false, ""},
}}

// longestOvernight is the longest that a trip is believed to take when its
// arrival reads earlier than its departure. A 12-hour clock without AM and PM
// gives more than 12 hours.
const longestOvernight = 8 * 3600

// tripReader holds what the rows have in common.
type tripReader struct {
	*draft.Draft
	// lines holds the line of each id given, and named counts each id made up.
	lines, named map[string]int
	// dates holds the date of each trip, where the times have dates.
	dates     []int
	respelled map[string]bool
	overnight []string
}

// Trips reads a table of trips. With routes, it keeps only those lines.
func Trips(f File, routes []string) (*draft.Draft, error) {
	t := tripReader{Draft: draft.New(), lines: map[string]int{}, named: map[string]int{}, respelled: map[string]bool{}}
	r, err := f.read(&tripKind, t.row)
	if err != nil {
		return nil, err
	}
	t.Unstated = slices.DeleteFunc([]string{"line", "direction", "block", "shifts"}, r.has)
	if err := t.placeDates(); err != nil {
		return nil, err
	}
	if err := t.keep(routes); err != nil {
		return nil, err
	}
	r.addNotes(t.Draft)
	if len(t.named) > 0 {
		t.Note("trips with no id are named by line, first place and departure, so a retimed one counts as new")
	}
	if len(t.overnight) > 0 {
		t.List(t.overnight, "an arrival that reads earlier than its departure is taken as after midnight")
	}
	t.noteSmallHours()
	return t.Draft, nil
}

func (t *tripReader) row(r *reader) {
	// An exported schedule lists the empty legs too.
	if slices.Contains([]string{timetable.PullOut, timetable.DeadheadLeg, timetable.PullIn}, r.text("kind")) || !r.fits() {
		return
	}
	trip := timetable.Trip{ID: r.id("id"), Line: r.id("line"), Direction: r.id("direction"), Block: r.id("block"), Shifts: shifts(r)}
	trip.From, trip.To = t.stop(r, "from"), t.stop(r, "to")
	t.times(r, &trip)
	if trip.ID == "" {
		trip.ID = strings.TrimSpace(fmt.Sprintf("%s %s %s", trip.Line, trip.From, trip.Depart))
		if t.named[trip.ID]++; t.named[trip.ID] > 1 {
			trip.ID += fmt.Sprintf(" (%d)", t.named[trip.ID])
		}
	}
	if first, twice := t.lines[trip.ID]; twice {
		r.fail("id", "%.80q is already the id of the trip on %s%d", trip.ID, r.where, first)
	}
	t.lines[trip.ID] = r.line
	t.Trips = append(t.Trips, trip)
}

// stop adds the place at one end of a trip. Its first spelling holds.
func (t *tripReader) stop(r *reader, end string) string {
	id := r.needed(end)
	stops := slices.DeleteFunc(slices.Clone(t.Named(id)), func(s *draft.Stop) bool { return draft.Fold(s.ID) != draft.Fold(id) })
	if len(stops) == 0 {
		stops = append(stops, t.Add(timetable.Place{ID: id}))
	}
	stop := stops[0]
	if stop.ID != id && !t.respelled[id] {
		t.respelled[id] = true
		r.notes = append(r.notes, fmt.Sprintf("%s: %.80q is taken as the same place as %.80q", r.place(), id, stop.ID))
	}
	var here timetable.Place
	r.position(&here, end+"_lat", end+"_lon")
	if km, _ := stop.Kilometres(&here); km > 1 && id != "" {
		r.fail(end, "%.80q lies %.0f km from where an earlier row puts it", id, km)
	}
	stop.Name, stop.Lat, stop.Lon = cmp.Or(stop.Name, r.text(end+"_name")), cmp.Or(stop.Lat, here.Lat), cmp.Or(stop.Lon, here.Lon)
	return stop.ID
}

func (t *tripReader) times(r *reader, trip *timetable.Trip) {
	depart, departs := r.clock("depart")
	arrive, arrives := r.clock("arrive")
	if !departs || !arrives {
		return
	}
	if depart.dated {
		t.dates = append(t.dates, depart.date)
	}
	if depart.dated && arrive.dated {
		arrive.time += timetable.Time(min(max(arrive.date-depart.date, -9), 30)) * day
	}
	trip.Depart, trip.Arrive = depart.time, arrive.time
	running := arrive.time - depart.time
	switch {
	case running < 0 && running+day >= 0 && running+day <= longestOvernight && !arrive.dated:
		trip.Arrive += day
		t.overnight = append(t.overnight, fmt.Sprintf("%s: %s to %s", r.place(), trip.Depart, trip.Arrive))
	case running < 0:
		r.fail("arrive", "%.40q is before the departure, %.40q: add AM and PM, or after midnight write 24:00 or later", r.text("arrive"), r.text("depart"))
	case running >= day/2 && depart.halved != arrive.halved:
		r.fail("", "only one of %.40q and %.40q has AM or PM: give it to both", r.text("depart"), r.text("arrive"))
	}
}

// shifts reads a list such as "-2 0 2" or "-2, 0, 2".
func shifts(r *reader) (list []timetable.Minutes) {
	cell := r.text("shifts")
	for part := range strings.FieldsFuncSeq(cell, func(c rune) bool { return strings.ContainsRune(" ,;|[]", c) }) {
		x, err := parseNumber(part)
		if err != nil {
			r.fail("shifts", "%.40q is not a list of minutes such as -2 0 2", cell)
			return nil
		}
		list = append(list, timetable.Minutes(x))
	}
	return list
}

// placeDates counts times that have dates from the first of them.
func (t *tripReader) placeDates() error {
	if len(t.dates) == 0 {
		return nil
	}
	first := slices.Min(t.dates)
	if len(t.dates) < len(t.Trips) {
		return fmt.Errorf("only %d of the %d departures have a date: give one to all or to none", len(t.dates), len(t.Trips))
	}
	if span := slices.Max(t.dates) - first; span > 1 {
		return fmt.Errorf("the departures span %d dates, but a table holds one service day", span+1)
	}
	for i, date := range t.dates {
		t.Trips[i].Depart += timetable.Time(date-first) * day
		t.Trips[i].Arrive += timetable.Time(date-first) * day
	}
	return nil
}

func (t *tripReader) keep(routes []string) error {
	var lines []string
	for _, trip := range t.Trips {
		lines = append(lines, trip.Line)
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	if len(lines) > 1 && lines[0] == "" {
		t.Note("some trips have no line; a merged cell counts for its first row only")
	}
	wanted := map[string]bool{}
	for _, route := range routes {
		if wanted[draft.Fold(route)] = true; !slices.ContainsFunc(lines, func(line string) bool { return draft.Fold(line) == draft.Fold(route) }) {
			return fmt.Errorf("there is no route %.80q, only %s", route, phrase.Quoted(lines))
		}
	}
	if len(routes) > 0 {
		t.Trips = slices.DeleteFunc(t.Trips, func(trip timetable.Trip) bool { return !wanted[draft.Fold(trip.Line)] })
	}
	if len(t.Trips) == 0 || len(t.Trips) > timetable.MaxTrips {
		return fmt.Errorf("the table has %d trips, but a timetable holds 1 to %d", len(t.Trips), timetable.MaxTrips)
	}
	return nil
}

// noteSmallHours points out trips that could as well be later in the day.
func (t *tripReader) noteSmallHours() {
	var early []string
	latest := timetable.Time(0)
	for _, trip := range t.Trips {
		if latest = max(latest, trip.Depart); trip.Depart >= 0 && trip.Depart < 3*3600 {
			early = append(early, fmt.Sprintf("trip %.80q at %s", trip.ID, trip.Depart))
		}
	}
	switch {
	case len(early) == 0 || len(t.dates) > 0:
	case latest >= 9*3600 && latest < 13*3600:
		t.List(early, "no trip leaves after 12:59, and times are taken as of a 24-hour clock; if these are in the afternoon, add PM")
	case latest >= 20*3600 && latest < day:
		t.List(early, "trips that leave before 03:00 are taken as the first of the day; if they are its last, write 24:30 for 0:30")
	}
}

func (r *reader) addNotes(d *draft.Draft) {
	if len(r.notes) > 5 {
		d.List(r.notes, "%d remarks on the table", len(r.notes))
		return
	}
	for _, note := range r.notes {
		d.Note("%s", note)
	}
}
