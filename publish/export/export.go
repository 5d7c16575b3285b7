// Package export writes a schedule for other programs and for people: as a GTFS
// feed, TODS supplements, a CSV table or an SVG chart.
package export

import (
	"errors"
	"io"

	"github.com/reblock/reblock/timetable"
)

// Format is a kind of export.
type Format string

// The formats. GTFS and TODS are zip files.
const (
	GTFS Format = "gtfs"
	TODS Format = "tods"
	CSV  Format = "csv"
	SVG  Format = "svg"
)

// File gives the format's media type and the extension of its files. Both are
// empty for an unknown format.
func (f Format) File() (mediaType, extension string) {
	switch f {
	case GTFS, TODS:
		return "application/zip", ".zip"
	case CSV:
		return "text/csv; charset=utf-8", ".csv"
	case SVG:
		return "image/svg+xml", ".svg"
	}
	return "", ""
}

// Request is what to export.
type Request struct {
	Format    Format
	Timetable *timetable.Timetable
	Schedule  *timetable.Schedule
	// Feed is the GTFS zip that the timetable was imported from, and FeedPath the
	// same as a file or a folder. With neither, GTFS and TODS start from a feed
	// made of the timetable alone.
	Feed     []byte
	FeedPath string
	// Folder picks one of several feeds in the zip.
	Folder string
}

// Write checks the schedule and exports it. The warnings say what a reader of
// the export might not expect. After an error, discard what was written.
func Write(w io.Writer, r Request) (warnings []string, err error) {
	return nil, errors.ErrUnsupported
}
