// Package sheet turns a CSV, xlsx or ods file into rows of text. It knows how
// spreadsheets are saved, and nothing of what their cells mean.
package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/internal/unpack"
)

const (
	// maxCells bounds the memory of a file, whose merged and repeated cells cost it no bytes.
	maxCells = 30_000_000
	// maxColumns is the width of a sheet in Excel and in LibreOffice.
	maxColumns = 16_384
)

// Row is a row that is not blank. Its cells are trimmed.
type Row struct {
	Line   int
	Cells  []string
	Hidden bool
}

// Cell is empty for a column that the row lacks.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// Sheet is a sheet of a workbook, or a whole text, which has no name. A merged
// cell has its value in every row and column that it covers.
type Sheet struct {
	Name   string
	Hidden bool
	Rows   []Row
	// HiddenColumns count from 0.
	HiddenColumns []int
	// Warnings say what was mended in a text, each starting with its line.
	Warnings []string
}

// Options steer [Read].
type Options struct {
	// Sheets picks sheets by name: one, or several with commas between them.
	Sheets string
	// CodePage decodes text that is not Unicode.
	CodePage encoding.Encoding
	// Score rates the first rows of a text as one separator cuts them. The highest wins.
	Score func([]Row) int
	// MaxRows ends the reading of a text with ErrTooLong.
	MaxRows int
}

// ErrTooLong is the error for a text past [Options.MaxRows].
var ErrTooLong = errors.New("too many rows")

// IsWorkbook reports whether a zip with these files is a workbook.
func IsWorkbook[T any](files map[string]T) bool {
	has := func(name string) bool {
		_, ok := files[name]
		return ok
	}
	return has(xlsxBook) || has(odsContent) && has("mimetype") || has("xl/workbook.bin") || has("Index/Document.iwa")
}

// Read reads a file of any of the formats, gzipped or not.
func Read(data []byte, o Options) ([]*Sheet, error) {
	data, err := unpack.Gunzip(data)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return nil, errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx or CSV")
	case bytes.HasPrefix(data, []byte("%PDF")):
		return nil, errors.New("this is a PDF: copy its table into a spreadsheet, and save it as .xlsx or CSV")
	case !unpack.IsZip(data):
		return readText(data, o)
	}
	parts, err := unpack.Zip(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	sheets, err := readWorkbook(parts)
	if err != nil {
		return nil, err
	}
	return pick(sheets, o.Sheets)
}

func readWorkbook(parts map[string]*zip.File) ([]*Sheet, error) {
	switch {
	case parts[xlsxBook] != nil:
		return readXLSX(parts)
	case parts[odsContent] != nil:
		return readODS(parts)
	}
	return nil, errors.New("this zip is no .xlsx or .ods workbook: save the table as one of those, or as CSV")
}

// pick returns the named sheets, hidden or not. With no names it returns all.
func pick(sheets []*Sheet, names string) ([]*Sheet, error) {
	if names == "" {
		return sheets, nil
	}
	find := func(name string) int {
		return slices.IndexFunc(sheets, func(s *Sheet) bool { return strings.EqualFold(clean(s.Name), clean(name)) })
	}
	wanted := []string{names}
	if find(names) < 0 {
		wanted = strings.Split(names, ",")
	}
	var picked []*Sheet
	for _, name := range wanted {
		i := find(name)
		if i < 0 {
			return nil, fmt.Errorf("there is no sheet %.80q, only %s", name, phrase.Quoted(Names(sheets)))
		}
		sheets[i].Hidden = false
		if !slices.Contains(picked, sheets[i]) {
			picked = append(picked, sheets[i])
		}
	}
	return picked, nil
}

// Names lists the sheets' names.
func Names(sheets []*Sheet) []string {
	names := make([]string, len(sheets))
	for i, s := range sheets {
		names[i] = s.Name
	}
	return names
}

// Letters names a column, counted from 0, as a spreadsheet does.
func Letters(column int) string {
	letter := string(rune('A' + column%26))
	if column < 26 {
		return letter
	}
	return Letters(column/26-1) + letter
}

func clean(cell string) string { return norm.NFC.String(delimited.Trim(cell)) }

// budget counts the cells of a file.
type budget struct{ cells int }

var errTooManyCells = fmt.Errorf("the file has more cells than the limit of %d", maxCells)

func (b *budget) spend(cells int) error {
	b.cells += cells
	if b.cells > maxCells {
		return errTooManyCells
	}
	return nil
}

// put sets a cell, and widens the row to hold it.
func (b *budget) put(row *Row, column int, text string) error {
	if column < 0 {
		return fmt.Errorf("row %d has a value outside its cells", row.Line)
	}
	if column >= maxColumns {
		return fmt.Errorf("row %d is wider than the limit of %d columns", row.Line, maxColumns)
	}
	added := max(0, column+1-len(row.Cells))
	row.Cells = append(row.Cells, make([]string, added)...)
	row.Cells[column] = text
	return b.spend(max(added, 1))
}

// merge is a merged cell: its first and last line, and its first and last column.
type merge struct{ top, bottom, left, right int }

// spread copies each merged cell's value over all that it covers. A row that is
// blank but for merged cells stays blank.
func (b *budget) spread(s *Sheet, merges []merge) error {
	for _, m := range merges {
		first, found := slices.BinarySearchFunc(s.Rows, m.top, func(r Row, line int) int { return r.Line - line })
		if !found || s.Rows[first].Cell(m.left) == "" {
			continue
		}
		value := s.Rows[first].Cells[m.left]
		for i := first; i < len(s.Rows) && s.Rows[i].Line <= m.bottom; i++ {
			for column := m.left; column <= m.right; column++ {
				if err := b.put(&s.Rows[i], column, value); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// hideColumns marks the columns from first up to, but not at, end.
func (s *Sheet) hideColumns(first, end int) {
	for column := max(first, 0); column < min(end, maxColumns) && len(s.HiddenColumns) < maxColumns; column++ {
		s.HiddenColumns = append(s.HiddenColumns, column)
	}
}
