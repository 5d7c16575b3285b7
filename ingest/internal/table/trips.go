package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

var tripKind = kind{name: "trips", flag: "trips", limit: 4 * timetable.MaxTrips, columns: []column{
	{name: "id", names: vocabularyOf("tripid trip tripno tripnumber tripnr tripcode journey journeyid journeyno journeynumber voyage course",
		"fahrt fahrtnummer fahrtnr rit ritnummer ritnr viaje viagem corsa")},
	lineColumn,
	directionColumn,
	{name: "depart", needed: true, measure: clocks, ends: starts, nouns: timeNouns, vague: slices.Concat(startWords, fromWords, timeNouns)},
	{name: "arrive", measure: clocks, ends: ends, nouns: timeNouns, vague: slices.Concat(endWords, toWords, timeNouns)},
	fromColumn,
	toColumn,
	{name: "block", names: vocabularyOf("blockid blockno blocknumber umlauf umlaufnummer omloop omloopnummer runningboard")},
	{name: "shifts", measure: durations, names: vocabularyOf("allowedshifts")},
	{name: "from_name", ends: starts, nouns: nameNouns},
	{name: "to_name", ends: ends, nouns: nameNouns},
	{name: "from_lat", measure: angles, ends: starts, nouns: latNouns},
	{name: "from_lon", measure: angles, ends: starts, nouns: lonNouns},
	{name: "to_lat", measure: angles, ends: ends, nouns: latNouns},
	{name: "to_lon", measure: angles, ends: ends, nouns: lonNouns},
	{name: "kind", names: vocabularyOf("activity activitytype triptype legtype activiteit aktivitat fahrtart actividad")},
	{name: "half", names: vocabularyOf("ampm meridiem")},
	{name: "days", names: vocabularyOf("day daytype dayofweek daysweek weekday servicedays serviceday serviceid calendar operatingdays daysoperation",
		"date servicedate datum dagen dag dagsoort tage tag tagesart verkehrstage jours jour dias dia giorni")},
	minutesColumn,
	kmColumn,
	{name: "vehicle_types", names: vocabularyOf("vehicletype bustype")},
}}

// TripOptions say which trips of a table to take, and how they are laid out.
type TripOptions struct {
	// Routes, Days and Activities keep only those.
	Routes, Days, Activities []string
	// Date picks a day where Days does not.
	Date string
	// Layout is one of the layouts, or empty to tell it from the table.
	Layout string
	// Times is the unit of times whose heading has none, such as "hhmm".
	Times string
	// DayStarts is a time such as "4:00", before which a trip is of the night after. It may be empty.
	DayStarts string
	// RunningTimes may be nil.
	RunningTimes *File
}

// The layouts of a table of trips.
const (
	List        = "list"
	StopsAcross = "stops-across"
	StopsDown   = "stops-down"
)

// tripReader holds what the rows have in common.
type tripReader struct {
	draft *draft.Draft
	// times is the unit of times whose heading and title give none.
	times unit
	// running is nil if the table has its own arrivals.
	running *runningTimes
	// rows stand as the draft's trips do.
	rows []tripRow
	// stopNamed gives the stop of each spelling.
	stopNamed map[string]*draft.Stop
}

// Trips reads a table of trips.
func Trips(f File, o TripOptions) (*draft.Draft, error) {
	d := draft.New()
	t := &tripReader{draft: d, stopNamed: map[string]*draft.Stop{}}
	sections, err := t.open(f, o)
	if err == nil {
		err = keepTrips(d, sections, o.Activities)
	}
	if err == nil {
		err = keepDay(d, sections, o.Days, o.Date)
	}
	if err == nil {
		err = readRows(d, sections, t.row)
	}
	if err == nil && !strings.Contains(f.Sheets, ",") {
		err = t.checkSheetsDiffer()
	}
	if err == nil {
		err = t.placeDates()
	}
	if err == nil {
		err = t.placeNight(o.DayStarts)
	}
	if err == nil {
		err = t.nameTrips()
	}
	if err != nil {
		return nil, err
	}
	t.noteDoubtfulTimes()
	t.noteTwins()
	t.describe(sections)
	return d, t.keep(o.Routes)
}

func (t *tripReader) row(r *reader) {
	way, title := r.route(), r.section.title
	way.line, way.direction = cmp.Or(way.line, title.line), cmp.Or(way.direction, title.direction)
	row := tripRow{section: r.section, row: r.row}
	trip := timetable.Trip{ID: r.id("id"), Direction: way.direction, Block: r.id("block"), Shifts: r.shifts()}
	if !r.section.header.isExport() {
		trip.VehicleTypes = r.list("vehicle_types")
	}
	running := t.readTimes(r, way, &trip, &row)
	if running != nil {
		way = route{cmp.Or(way.line, running.route.line), way.direction, cmp.Or(way.from, running.route.from), cmp.Or(way.to, running.route.to)}
		trip.Km = running.km
	}
	trip.Km = cmp.Or(r.km(trip.Arrive.Sub(trip.Depart)), trip.Km)
	trip.Line, row.hasLine = cmp.Or(way.line, r.section.sheetLine), way.line != ""
	if row.isTimed || r.has("from") && r.has("to") { // else they were to come from a running time
		trip.From, trip.To = t.stop(r, "from", way.from), t.stop(r, "to", way.to)
	}
	if r.section.grid != nil {
		for _, call := range r.section.grid.trips[r.row.Line].calls {
			row.details.Calls = append(row.details.Calls, draft.Call{Stop: t.named(r, call.Stop).ID, After: call.After})
		}
	}
	if r.section.header.isExport() {
		row.details.Shift = timetable.Minutes(orZero(r.number(exportedShift, -24*60, 24*60)))
	}
	t.draft.Trips, t.rows = append(t.draft.Trips, trip), append(t.rows, row)
}

// named returns the stop of a name. Its first spelling holds.
func (t *tripReader) named(r *reader, id string) *draft.Stop {
	if stop := t.stopNamed[id]; stop != nil {
		return stop
	}
	stops := slices.DeleteFunc(slices.Clone(t.draft.Named(id)), func(s *draft.Stop) bool { return draft.Fold(s.ID) != draft.Fold(id) })
	if len(stops) == 0 {
		stops = append(stops, t.draft.Add(timetable.Place{ID: id}))
	}
	if stops[0].ID != id {
		r.remark("names of places are taken as other spellings", "%.80q is taken as the same place as %.80q", id, stops[0].ID)
	}
	t.stopNamed[id] = stops[0]
	return stops[0]
}

// stop adds the place at one end of a trip.
func (t *tripReader) stop(r *reader, end, id string) string {
	// Two rows may put a terminal at different stands, but no further apart.
	const sameWithinKm = 1
	if id == "" && r.has(end) {
		r.fail(end, "is empty")
		return ""
	} else if id == "" {
		r.fail("", "neither this table nor the running times have a column for %s", end)
		return ""
	}
	stop := t.named(r, id)
	var here timetable.Place
	r.position(&here, end+"_lat", end+"_lon")
	km, _ := stop.Kilometres(&here)
	if km > sameWithinKm {
		r.fail(end, "%.80q lies %.0f km from where an earlier row puts it", id, km)
	}
	stop.Name, stop.Lat, stop.Lon = cmp.Or(stop.Name, r.text(end+"_name")), cmp.Or(stop.Lat, here.Lat), cmp.Or(stop.Lon, here.Lon)
	return stop.ID
}

// shifts reads a list such as "-2 0 2" or "-2, 0, 2".
func (r *reader) shifts() (list []timetable.Minutes) {
	cell := r.text("shifts")
	for part := range strings.FieldsFuncSeq(cell, func(c rune) bool { return strings.ContainsRune(" ,;|[]", c) }) {
		x, err := parseAmount(part, durations, r.section.header.units["shifts"])
		if err != nil {
			r.fail("shifts", "%.40q is not a list of minutes such as -2 0 2", cell)
			return nil
		}
		list = append(list, timetable.Minutes(x))
	}
	return list
}

// describe tells the draft what the table says beside its trips' fields.
func (t *tripReader) describe(sections []*section) {
	d := t.draft
	for i, row := range t.rows {
		d.Details[d.Trips[i].ID] = row.details
	}
	stated := func(column string) bool {
		return slices.ContainsFunc(sections, func(s *section) bool { return s.header.has(column) })
	}
	d.Stated = draft.Stated{
		Line:      stated("line") || slices.ContainsFunc(d.Trips, func(trip timetable.Trip) bool { return trip.Line != "" }),
		Direction: stated("direction") || slices.ContainsFunc(d.Trips, func(trip timetable.Trip) bool { return trip.Direction != "" }),
		Block:     stated("block"), Shifts: stated("shifts"), VehicleTypes: stated("vehicle_types"),
		Km: stated("km") || slices.ContainsFunc(d.Trips, func(trip timetable.Trip) bool { return trip.Km != nil }),
	}
	d.IsExport = sections[0].header.isExport()
}

func (t *tripReader) keep(routes []string) error {
	d := t.draft
	var lines []string
	for _, trip := range d.Trips {
		lines = append(lines, trip.Line)
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	if len(lines) > 1 && lines[0] == "" {
		first := slices.IndexFunc(d.Trips, func(trip timetable.Trip) bool { return trip.Line == "" })
		d.Note("some trips have no line, the first on %s; saved as text, a merged cell counts for its first row only", t.rows[first].place())
	}
	wanted := map[string]bool{}
	for _, route := range routes {
		wanted[draft.Fold(route)] = true
		if !slices.ContainsFunc(lines, func(line string) bool { return draft.Fold(line) == draft.Fold(route) }) {
			return fmt.Errorf("there is no route %.80q, only %s", route, phrase.Quoted(lines))
		}
	}
	if len(routes) > 0 {
		d.Trips = slices.DeleteFunc(d.Trips, func(trip timetable.Trip) bool { return !wanted[draft.Fold(trip.Line)] })
	}
	if len(d.Trips) == 0 {
		return errors.New("the table has no trips")
	}
	if len(d.Trips) > timetable.MaxTrips {
		return fmt.Errorf("the table has %d trips, but a timetable holds 1 to %d", len(d.Trips), timetable.MaxTrips)
	}
	return nil
}
