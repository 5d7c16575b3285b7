// Package table reads tables as people keep them: trips as lists or as grids of
// stops, running times, deadheads, depots, places, vehicle types, chargers and rules.
// What could mean two things is refused, with its line and the way to say it
// plainly. What is left out or taken in a certain sense gets a note.
package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/internal/phrase"
)

// File is a table's file, and how to read it.
type File struct {
	// Name is put before line numbers, if there is one.
	Name string
	Data []byte
	// Sheets picks sheets of a workbook.
	Sheets string
	// CodePage decodes text that is not UTF-8.
	CodePage encoding.Encoding
	// Columns are the user's own headings.
	Columns Mapping
	// SkipHidden leaves out hidden rows.
	SkipHidden bool
}

// book is an open file.
type book struct {
	file File
	// sheets are those that are not hidden.
	sheets []*sheet.Sheet
	// draft takes the notes.
	draft *draft.Draft
}

// spareRows allows for the titles, headers and remarks among a table's rows.
const spareRows = 10_000

func (f File) open(d *draft.Draft, k *kind) (*book, error) {
	score := func(rows []sheet.Row) int {
		h := k.findHeader(rows, f.Columns)
		if h.complete() {
			return math.MaxInt32/2 + h.score()
		}
		// A grid has no header, but only the right separator leaves its times whole.
		return h.score() + (countGridTimes(rows)+len(matrixRows(rows)))*(len(k.columns)+1)
	}
	sheets, err := sheet.Read(f.Data, sheet.Options{Sheets: f.Sheets, CodePage: f.CodePage, Score: score, MaxRows: k.limit + spareRows})
	if errors.Is(err, sheet.ErrTooLong) {
		err = k.tooLong()
	}
	if err != nil {
		return nil, f.named(err)
	}
	b := &book{file: f, draft: d}
	for _, s := range sheets {
		if !s.Hidden {
			b.sheets = append(b.sheets, s)
		} else if len(s.Rows) > 0 {
			d.Remark("hidden sheets are not read (--sheet)", "%sthe hidden sheet %.40q is not read (--sheet)", b.prefix(), s.Name)
		}
		if f.SkipHidden {
			b.dropHidden(s)
		}
		for _, warning := range s.Warnings {
			d.Note("%s%s", b.prefix(), warning)
		}
	}
	if len(b.sheets) == 0 {
		return nil, f.named(errors.New("the workbook has no sheet that is not hidden: name one with --sheet"))
	}
	return b, nil
}

func (f File) named(err error) error {
	if f.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

func (b *book) prefix() string {
	if b.file.Name == "" {
		return ""
	}
	return b.file.Name + " "
}

// where is how the place of a sheet's row starts, such as `depots.csv line `.
func (b *book) where(s *sheet.Sheet) string { return b.prefix() + rowsOf(s) }

func rowsOf(s *sheet.Sheet) string {
	if s.Name == "" {
		return "line "
	}
	return fmt.Sprintf("sheet %.40q row ", s.Name)
}

// dropHidden blanks the hidden columns too, which in a grid may be trips.
func (b *book) dropHidden(s *sheet.Sheet) {
	for _, column := range filledHiddenColumns(s) {
		b.draft.Remark("hidden columns are left out", "%ssheet %.40q column %s is hidden, and is left out", b.prefix(), s.Name, sheet.Letters(column))
		for _, row := range s.Rows {
			if column < len(row.Cells) {
				row.Cells[column] = ""
			}
		}
	}
	s.Rows = slices.DeleteFunc(s.Rows, func(row sheet.Row) bool {
		if row.Hidden {
			b.draft.Remark("hidden rows are left out", "%s%d is hidden, and is left out: %.60q", b.where(s), row.Line, joined(row))
		}
		return row.Hidden || len(values(row)) == 0
	})
}

// noteHidden is for a sheet that is read. A filter hides rows that still count.
func (b *book) noteHidden(s *sheet.Sheet) {
	const read = "read all the same (--skip-hidden)"
	for _, row := range s.Rows {
		if row.Hidden {
			b.draft.Remark("hidden rows are "+read, "%s%d is hidden, and is %s: %.60q", b.where(s), row.Line, read, joined(row))
		}
	}
	for _, column := range filledHiddenColumns(s) {
		b.draft.Remark("hidden columns are "+read, "%ssheet %.40q column %s is hidden, and is %s", b.prefix(), s.Name, sheet.Letters(column), read)
	}
}

func filledHiddenColumns(s *sheet.Sheet) []int {
	filled := map[int]bool{}
	if len(s.HiddenColumns) > 0 {
		for _, row := range s.Rows {
			for i, cell := range row.Cells {
				filled[i] = filled[i] || cell != ""
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s.HiddenColumns), func(column int) bool { return !filled[column] })
}

// values lists a row's cells that are not blank, and a merged cell once.
func values(row sheet.Row) []string {
	return slices.Compact(slices.DeleteFunc(slices.Clone(row.Cells), func(cell string) bool { return cell == "" }))
}

func joined(row sheet.Row) string { return strings.Join(values(row), " ") }

// read calls each for every row of the file's one table of that kind.
func (f File) read(d *draft.Draft, k *kind, each func(*reader)) error {
	b, err := f.open(d, k)
	if err != nil {
		return err
	}
	return b.read(b.sheets, k, each)
}

func (b *book) read(sheets []*sheet.Sheet, k *kind, each func(*reader)) error {
	if k == &deadheadKind {
		sheets = b.unfoldMatrices(sheets)
	}
	s, h, err := b.onlySheet(sheets, k)
	if err != nil {
		return b.file.named(err)
	}
	sections, err := b.list(s, h)
	if err == nil {
		err = k.checkSize(sections)
	}
	if err != nil {
		return b.file.named(err)
	}
	return readRows(b.draft, sections, each)
}

// onlySheet finds the sheet that has the kind's header. Of several, it takes the one that is named for it.
func (b *book) onlySheet(sheets []*sheet.Sheet, k *kind) (*sheet.Sheet, *header, error) {
	headers := map[*sheet.Sheet]*header{}
	best := sheets[0]
	for _, s := range sheets {
		headers[s] = k.findHeader(s.Rows, b.file.Columns)
		if headers[s].score() > headers[best].score() {
			best = s
		}
	}
	found := slices.DeleteFunc(slices.Clone(sheets), func(s *sheet.Sheet) bool { return !headers[s].complete() })
	named := slices.DeleteFunc(slices.Clone(found), func(s *sheet.Sheet) bool { return !k.namesSheet(s.Name) })
	switch {
	case len(named) == 1:
		best = named[0]
	case len(found) > 1:
		return nil, nil, fmt.Errorf("the sheets %s each hold %s: keep one, or name one %q", phrase.Quoted(sheet.Names(found)), k.name, k.name)
	}
	return best, headers[best], headers[best].fault(best)
}
