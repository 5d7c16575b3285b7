// Package export writes a schedule for other programs and for people: as a GTFS
// feed, TODS supplements, a CSV table, an SVG chart or block sheets.
package export

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/internal/sheets"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/publish/internal/blockfeed"
	"github.com/reblock/reblock/publish/internal/chart"
	"github.com/reblock/reblock/publish/internal/legs"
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
	// Sheets is HTML that prints as a page for each block.
	Sheets Format = "sheets"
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
	case Sheets:
		return "text/html; charset=utf-8", ".html"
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
	// Folder and Encoding are those that the feed was imported with.
	Folder, Encoding string
	// Date is the service date, for a timetable whose Source does not say.
	Date string
	// Cases is how many trips or blocks one warning names. 0 is 20, and a negative number is all.
	Cases int
}

// Write checks the schedule and exports it. The warnings say what a reader of
// the export might not expect. After an error, discard what was written.
func Write(w io.Writer, r Request) (warnings []string, err error) {
	day, err := checked(r.Timetable, r.Schedule)
	if err != nil {
		return nil, err
	}
	switch r.Format {
	case CSV:
		return nil, writeCSV(w, day.Index, day.Schedule)
	case SVG:
		return nil, chart.Write(w, day.Index, day.Schedule)
	case Sheets:
		return nil, sheets.Write(w, day.Index, measured(day.Index, day.Schedule))
	case GTFS, TODS:
		day.Date = r.Date
		if source := r.Timetable.Source; source != nil {
			day.Date = cmp.Or(source.Date, r.Date)
		}
		return r.writeFeed(w, []blockfeed.Day{day})
	}
	return nil, fmt.Errorf("unknown format %.40q", r.Format)
}

// Day is a schedule for some dates of a feed.
type Day struct {
	// Dates are YYYYMMDD. The timetable's trips must run on all of them.
	Dates     []string
	Timetable *timetable.Timetable
	Schedule  *timetable.Schedule
}

// WriteDays is [Write] for several schedules of one feed, as GTFS or TODS. They
// take the place of the request's timetable, schedule and date.
func WriteDays(w io.Writer, r Request, days []Day) (warnings []string, err error) {
	switch {
	case r.Format != GTFS && r.Format != TODS:
		return nil, fmt.Errorf("several days can be written as gtfs or tods, and not as %.40q", r.Format)
	case r.FeedPath == "" && len(r.Feed) == 0:
		return nil, errors.New("several days need the feed that they came from")
	case len(days) == 0 || slices.ContainsFunc(days, func(d Day) bool { return len(d.Dates) == 0 }):
		return nil, errors.New("there must be a day, and each must have a date")
	}
	all := make([]blockfeed.Day, len(days))
	for i, day := range days {
		all[i], err = checked(day.Timetable, day.Schedule)
		if err == nil {
			all[i].Dates, err = gtfs.ParseDates(day.Dates)
		}
		if err != nil {
			return nil, fmt.Errorf("on %s: %w", day.Dates[0], err)
		}
	}
	return r.writeFeed(w, all)
}

func checked(t *timetable.Timetable, schedule *timetable.Schedule) (day blockfeed.Day, err error) {
	x, err := timetable.NewIndex(t)
	if err != nil {
		return day, err
	}
	s := *schedule
	if s.Figures, err = x.Check(&s); err != nil {
		return day, fmt.Errorf("the schedule does not fit the timetable:\n%w", err)
	}
	s.Timetable = t.ID
	return blockfeed.Day{Index: x, Schedule: &s}, nil
}

// measured is a copy of a schedule whose legs all state their length and what they leave in the battery.
func measured(x *timetable.Index, s *timetable.Schedule) *timetable.Schedule {
	copied, meter := *s, legs.NewMeter(x)
	copied.Blocks = slices.Clone(s.Blocks)
	for i := range copied.Blocks {
		copied.Blocks[i].Legs = meter.Measured(&s.Blocks[i])
	}
	return &copied
}

func (r *Request) writeFeed(w io.Writer, days []blockfeed.Day) (warnings []string, err error) {
	e := blockfeed.Export{Days: days, TODS: r.Format == TODS, MostNamed: cmp.Or(r.Cases, phrase.MostListed)}
	if r.Cases < 0 {
		e.MostNamed = math.MaxInt
	}
	if r.FeedPath == "" && len(r.Feed) == 0 {
		return e.Write(w)
	}
	var file *os.File
	if r.FeedPath != "" {
		if file, err = os.Open(r.FeedPath); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	if e.Feed, err = r.originalFeed(file); err != nil {
		return nil, fmt.Errorf("the original feed: %w", err)
	}
	return e.Write(w)
}

// originalFeed reads from file, which must stay open, or from r.Feed if that is nil.
func (r *Request) originalFeed(file *os.File) (*gtfs.Feed, error) {
	var files gtfs.Files
	var err error
	if file != nil {
		files, err = filesOnDisk(file)
	} else {
		files, err = unzipped(r.Feed)
	}
	if err != nil {
		return nil, err
	}
	return gtfs.Find(files, r.Folder, r.Encoding)
}

// filesOnDisk reads a zip or a folder in place, and anything else into memory.
func filesOnDisk(file *os.File) (gtfs.Files, error) {
	files, err := gtfs.OnDisk(file)
	if files != nil || err != nil {
		return files, err
	}
	data, err := unpack.ReadAll(file, 0)
	if err != nil {
		return nil, err
	}
	return unzipped(data)
}

func unzipped(data []byte) (gtfs.Files, error) {
	data, err := unpack.Gunzip(data)
	if err != nil {
		return nil, err
	}
	if !unpack.IsZip(data) {
		return nil, errors.New("it is neither a zip nor a folder")
	}
	return gtfs.InZip(bytes.NewReader(data), int64(len(data)))
}
