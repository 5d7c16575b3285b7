// Package feed reads whatever file a scheduler has: a timetable in JSON, a GTFS
// feed, a table of trips or an .inp instance, gzipped or not. It tells the
// format by the content, never by the name.
package feed

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/reblock/reblock/ingest/internal/inp"
	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/gtfs"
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
	// Exported says that the file is the CSV of a schedule. With [Options.Base], its
	// blocks and shifts are not taken as changes.
	Exported bool
}

// Open reads a file, or a folder that holds a GTFS feed. A zip is read from
// the disk as it is needed.
func Open(path string, o Options) (*Input, error) {
	return open(path, o, importFeed, Read)
}

// open hands a feed on the disk to readFeed, and any other file to read.
func open[T any](path string, o Options, readFeed func(string, gtfs.Files, Options) (T, error), read func(File, Options) (T, error)) (none T, _ error) {
	file, err := os.Open(path)
	if err != nil {
		return none, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return none, err
	}
	if full, err := filepath.Abs(path); err == nil {
		path = full // so that "." has a name
	}
	name := filepath.Base(path)
	files, err := gtfs.OnDisk(file)
	if err != nil {
		return none, err
	}
	if files != nil && !sheet.IsWorkbook(files) {
		return readFeed(idOf(name), files, o)
	}
	data, err := unpack.ReadAll(file, info.Size())
	if err != nil {
		return none, err
	}
	return read(File{name, data}, o)
}

// Read reads a file that is in memory. Its name, less the extensions, becomes
// the id of a timetable that states none. Faults of the content come as a
// [timetable.Problems] where there may be several.
func Read(f File, o Options) (*Input, error) {
	data, err := unpack.Gunzip(f.Data)
	if err != nil {
		return nil, err
	}
	id := idOf(f.Name)
	if isJSON(data) {
		t, err := timetable.Parse(data)
		if err != nil {
			return nil, err
		}
		t.ID = cmp.Or(t.ID, id)
		return o.adjusted(&Input{Format: JSON, Timetable: t})
	}
	files, err := feedFiles(data)
	if err != nil {
		return nil, err
	}
	if files != nil {
		return importFeed(id, files, o)
	}
	text := delimited.Unmarked(data)
	if isWrappedJSON(text) {
		return nil, errors.New("line 1: JSON allows no comment or code fence before its {")
	}
	if inp.Matches(text) {
		m, err := inp.Parse(text)
		if err != nil {
			return nil, err
		}
		m.ID = id
		return o.adjusted(&Input{Format: INP, Matrix: m})
	}
	return importTable(id, data, o)
}

// feedFiles is nil unless data is a zip other than a workbook.
func feedFiles(data []byte) (gtfs.Files, error) {
	if !unpack.IsZip(data) {
		return nil, nil
	}
	files, err := gtfs.InZip(bytes.NewReader(data), int64(len(data)))
	if sheet.IsWorkbook(files) {
		return nil, nil
	}
	return files, err
}

func idOf(name string) string {
	for _, extension := range []string{".gz", ".zip", ".json", ".inp", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".ods"} {
		if cut := len(name) - len(extension); cut > 0 && strings.EqualFold(name[cut:], extension) {
			name = name[:cut]
		}
	}
	return strings.ToValidUTF8(name, "_")
}

// isWrappedJSON spots JSON that was commented, or copied with its code fence.
func isWrappedJSON(text []byte) bool {
	const longestPreamble = 4096
	for line := range bytes.Lines(text[:min(len(text), longestPreamble)]) {
		line = bytes.TrimSpace(line)
		if len(line) > 0 && bytes.IndexByte([]byte("`/*#"), line[0]) < 0 {
			return line[0] == '{'
		}
	}
	return false
}

// isJSON looks past byte-order marks and the zero bytes of UTF-16.
func isJSON(data []byte) bool {
	for _, c := range data {
		if bytes.IndexByte([]byte("\x00\xEF\xBB\xBF\xFE\xFF \t\r\n"), c) < 0 {
			return c == '{'
		}
	}
	return false
}
