// Package table reads tables as people save them, in CSV, TSV or xlsx: trips,
// deadheads, depots and places. What could mean two things is refused, with its
// line and the way to say it plainly.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

// File is a table's file.
type File struct {
	// Name is put before line numbers, if there is one.
	Name string
	Data []byte
	// Sheet picks a sheet of a workbook.
	Sheet string
	// CodePage decodes text that is not UTF-8.
	CodePage encoding.Encoding
}

// row is a row that is not blank. Its cells are trimmed.
type row struct {
	line  int
	cells []string
}

// grid is a sheet, or a text cut at one of the possible separators.
type grid struct {
	sheet    string
	rows     func(yield func(row) bool) error
	warnings func() []string
	// hasColumns tells the grid how many columns the header has.
	hasColumns func(int)
}

// grids lists the ways in which the file might hold a table.
func (f File) grids() ([]grid, error) {
	data, err := unpack.Gunzip(f.Data)
	switch {
	case err != nil:
		return nil, err
	case unpack.IsZip(data):
		return sheets(data, f.Sheet)
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return nil, errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx or CSV")
	}
	if data = delimited.Unmarked(data); f.CodePage != nil && !utf8.Valid(data) {
		// As a whole, since a code page may use a separator's byte inside a letter.
		data, _ = f.CodePage.NewDecoder().Bytes(data) // the decoder replaces what is invalid
	}
	if delimited.Trim(string(data[:min(len(data), 4096)])) == "" && len(data) <= 4096 {
		return nil, errors.New("the file is empty")
	}
	var grids []grid
	for _, separator := range []byte(",;\t|") {
		grids = append(grids, textGrid(data, separator))
	}
	return grids, nil
}

func textGrid(data []byte, separator byte) grid {
	var r *delimited.Reader
	rows := func(yield func(row) bool) error {
		r = delimited.NewReader(bytes.NewReader(data))
		for r.Separator = separator; r.Next(); {
			cells := make([]string, len(r.Cells))
			for i := range cells {
				cells[i] = norm.NFC.String(r.Cell(i))
			}
			if !yield(row{r.Line, cells}) {
				break
			}
		}
		return r.Err()
	}
	return grid{rows: rows, warnings: func() []string { return r.Warnings() }, hasColumns: func(n int) { r.Columns = n }}
}

// find returns the one grid that has the kind's header.
func (f File) find(k *kind) (grid, header, error) {
	grids, err := f.grids()
	if err != nil {
		return grid{}, header{}, err
	}
	var found []string
	var best header
	var chosen grid
	for _, g := range grids {
		h, err := k.findHeader(g)
		if err != nil && g.sheet != "" {
			return grid{}, header{}, err
		}
		if h.complete() && g.sheet != "" {
			found = append(found, g.sheet)
		}
		if best.kind == nil || h.better(best) {
			best, chosen = h, g
		}
	}
	if len(found) > 1 && k == &tripKind {
		return grid{}, header{}, fmt.Errorf("the sheets %s each hold trips: say which with --sheet", phrase.Quoted(found))
	} else if len(found) > 1 {
		return grid{}, header{}, fmt.Errorf("the sheets %s each hold %s: keep one", phrase.Quoted(found), k.name)
	}
	return chosen, best, best.fault(chosen)
}

// reader goes through the rows of a table and gathers their faults.
type reader struct {
	header
	row
	// where is how a row's place starts, such as `depots.csv line `.
	where    string
	isText   bool
	problems timetable.Problems
	notes    []string
}

// read calls each for every row of data, and returns the reader for its notes.
func (f File) read(k *kind, each func(*reader)) (*reader, error) {
	g, h, err := f.find(k)
	if err != nil {
		return nil, f.named(err)
	}
	prefix := f.Name
	if prefix != "" {
		prefix += " "
	}
	r := &reader{header: h, where: prefix + g.unit(), isText: g.sheet == ""}
	rows := 0
	err = g.rows(func(next row) bool {
		if r.row = next; next.line == h.at.line && g.hasColumns != nil {
			g.hasColumns(len(next.cells))
		}
		if next.line > h.at.line && r.isData() {
			if rows++; rows <= k.limit {
				each(r)
			}
		}
		return rows <= k.limit && len(r.problems) < 200
	})
	switch {
	case err != nil:
		return nil, f.named(err)
	case rows > k.limit:
		return nil, f.named(fmt.Errorf("the table has more %s than the limit of %d", k.name, k.limit))
	case rows == 0:
		return nil, f.named(fmt.Errorf("the table has a header but no %s", k.name))
	case len(r.problems) > 0:
		return nil, r.problems
	}
	if g.warnings != nil {
		for _, warning := range g.warnings() {
			r.notes = append(r.notes, prefix+warning)
		}
	}
	if len(h.unknown) > 0 {
		r.notes = append(r.notes, fmt.Sprintf("%s%d: these columns are not used: %s", r.where, h.at.line, phrase.Quoted(h.unknown)))
	}
	return r, nil
}

func (g grid) unit() string {
	if g.sheet != "" {
		return fmt.Sprintf("sheet %.40q row ", g.sheet)
	}
	return "line "
}

func (f File) named(err error) error {
	if f.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

// place names the row.
func (r *reader) place() string { return fmt.Sprint(r.where, r.line) }

func (r *reader) fail(column, format string, args ...any) {
	path := r.place()
	if i, ok := r.columns[column]; ok {
		path += fmt.Sprintf(", column %.40q", r.at.cells[i])
	}
	r.problems = append(r.problems, timetable.Problem{Path: path, Message: fmt.Sprintf(format, args...)})
}
