package feed

import "github.com/reblock/reblock/timetable"

// Options steer the import of a GTFS feed or a trip table. The zero value is
// the default. A JSON timetable and an .inp file need none.
type Options struct {
	// Date is the service date, YYYYMMDD or YYYY-MM-DD. None means the busiest
	// ordinary weekday.
	Date string
	// Routes (ids or short names) and Agencies (ids or names) keep only those.
	Routes, Agencies []string
	// Modes are the route types to keep, by name or number. None means "bus".
	Modes []string
	// Folder picks one of several feeds in a zip.
	Folder string
	// Sheet picks one of several sheets in a workbook.
	Sheet string
	// Encoding names the code page of text that is not Unicode, such as
	// "windows-1252".
	Encoding string
	// SamePlace is the distance in metres within which stops count as one place.
	// 0 is DefaultSamePlace; with a negative one only stations join stops.
	SamePlace float64
	// Speed (km/h) and Detour estimate deadheads; 0 is the timetable's default.
	Speed, Detour float64
	// Depots are written ID=LAT,LON or ID=STOP, either followed by :CAPACITY.
	Depots []string
	// These tables, in any form that a trip table may have, add depots, driving
	// times and the coordinates of places.
	DepotTable, DeadheadTable, PlaceTable *File
	// Base is a timetable that the file updates. What the file cannot state is
	// kept from it: rules, costs and locks, and unless the other options give
	// them, depots, coordinates and driving times.
	Base *timetable.Timetable
}

// DefaultSamePlace is the default of [Options.SamePlace].
const DefaultSamePlace = 100

// File is a file's content, and its name for messages.
type File struct {
	Name string
	Data []byte
}
