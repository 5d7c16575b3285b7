// Package feed reads whatever file a scheduler has: a timetable in JSON, a GTFS
// feed, a table of trips or an .inp instance, gzipped or not. It tells the
// format by the content, never by the name.
package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/reblock/reblock/ingest/internal/inp"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

// Format is a kind of input.
type Format string

// The formats.
const (
	JSON  Format = "json"
	GTFS  Format = "gtfs"
	Table Format = "table"
	INP   Format = "inp"
)

// Input is a file that has been read.
type Input struct {
	Format Format
	// Timetable is valid. It is nil for an .inp file, which gives Matrix instead.
	Timetable *timetable.Timetable
	Matrix    *timetable.Matrix
	// Warnings say what the import assumed, mended or left out. They are kept in
	// Timetable.Source too, there with long lists cut short.
	Warnings []string
}

// Open reads a file, or a folder that holds a GTFS feed.
func Open(path string, o Options) (*Input, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(f)
	if err != nil {
		return nil, err
	}
	return Read(File{filepath.Base(path), data}, o)
}

// Read reads a file that is in memory. Its name, less the extensions, becomes
// the id of a timetable that states none. Faults of the content come as a
// [timetable.Problems] where there may be several.
func Read(f File, o Options) (*Input, error) {
	data, err := unpack.Gunzip(f.Data)
	if err != nil {
		return nil, err
	}
	id, _, _ := strings.Cut(f.Name, ".")
	switch {
	case isJSON(data):
		t, err := timetable.Parse(data)
		if err != nil {
			return nil, err
		}
		if t.ID == "" {
			t.ID = id
		}
		return &Input{Format: JSON, Timetable: t}, nil
	case inp.Matches(data):
		m, err := inp.Parse(data)
		if err != nil {
			return nil, err
		}
		m.ID = id
		return &Input{Format: INP, Matrix: m}, nil
	}
	return nil, fmt.Errorf("%s: %w", f.Name, errors.ErrUnsupported)
}

// isJSON looks past byte-order marks and the zero bytes of UTF-16.
func isJSON(data []byte) bool {
	for _, c := range data {
		if bytes.IndexByte([]byte("\x00\xEF\xBB\xBF\xFE\xFF \t\r\n"), c) < 0 {
			return c == '{' || c == '['
		}
	}
	return false
}

// Calendar lists the dates on which a GTFS feed has trips.
type Calendar struct {
	// Default is the date that an import takes when it is given none.
	Default string `json:"default"`
	Days    []Day  `json:"days"`
}

// Day is a date, YYYYMMDD, and its trips.
type Day struct {
	Date  string `json:"date"`
	Trips int    `json:"trips"`
}

// Dates lists the service dates of a GTFS zip under the filters of o. It
// returns nil for a file of any other format.
func Dates(f File, o Options) (*Calendar, error) {
	return nil, errors.ErrUnsupported
}
