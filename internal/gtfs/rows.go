package gtfs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/phrase"
)

// Rows is one file of a feed, read up to its header.
type Rows struct {
	*delimited.Reader
	// Header holds the columns' names, in lower case.
	Header []string
	name   string
	// passed describes the first row that had to be passed over.
	passed     string
	passedRows int
	// long is the first line with more cells than the header.
	long int
}

// Next reads the next row.
func (r *Rows) Next() bool {
	if !r.Reader.Next() {
		return false
	}
	if r.long == 0 && r.Header != nil && len(r.Cells) > len(r.Header) && r.Cell(len(r.Cells)-1) != "" {
		r.long = r.Line
	}
	return true
}

// Column is the position of a column, or -1, which reads as empty.
func (r *Rows) Column(name string) int { return slices.Index(r.Header, name) }

// Get returns the row's cell in a column. Loops over long files use Column.
func (r *Rows) Get(column string) string { return r.Cell(r.Column(column)) }

// at names the row in a message.
func (r *Rows) at() string { return place(r.name, r.Line) }

func place(file string, line int) string { return fmt.Sprintf("%s line %d", file, line) }

// pass notes that the row is not used.
func (r *Rows) pass(format string, args ...any) {
	r.passedRows++
	if r.passedRows == 1 {
		r.passed = r.at() + ": " + fmt.Sprintf(format, args...)
	}
}

// Read hands a file's rows to read, once it has found the needed columns. A file
// that is absent or empty has no rows, and read is not called.
func (f *Feed) Read(name string, needed []string, read func(*Rows) error) error {
	open, ok := f.Files[name]
	if !ok {
		return nil
	}
	file, err := open()
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer file.Close()
	r := &Rows{Reader: delimited.NewReader(file), name: name}
	r.CodePage = f.codePage
	if r.readHeader() {
		for _, column := range needed {
			if r.Column(column) < 0 {
				return fmt.Errorf("%s: the header has no column %s, only %s", r.at(), column, phrase.Quoted(r.Header))
			}
		}
		if err := read(r); err != nil {
			return err
		}
	}
	if r.Err() != nil {
		return fmt.Errorf("%s: %w", name, r.Err())
	}
	for _, warning := range r.Warnings() {
		f.Warnings = append(f.Warnings, name+" "+warning)
	}
	if r.long > 0 {
		f.Warnings = append(f.Warnings, place(name, r.long)+": the row has more cells than the header and may be misread, as may others: put quotes around text that holds a comma")
	}
	if r.passedRows == 1 {
		f.Warnings = append(f.Warnings, r.passed+"; the row is passed over")
	} else if r.passedRows > 1 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("%s; this row and %d more are passed over", r.passed, r.passedRows-1))
	}
	return nil
}

// each calls row for every row of a file.
func (f *Feed) each(name string, needed []string, row func(*Rows) error) error {
	return f.Read(name, needed, func(r *Rows) error {
		for r.Next() {
			if err := row(r); err != nil {
				return err
			}
		}
		return nil
	})
}

// readHeader also finds the separator, which a spreadsheet may have changed.
func (r *Rows) readHeader() bool {
	start := delimited.Trim(r.Peek())
	if i := strings.IndexAny(start, ",;\t\r\n"); i >= 0 && start[i] != '\r' && start[i] != '\n' {
		r.Separator = start[i]
	}
	if !r.Next() || strings.HasPrefix(r.Cell(0), "sep=") && !r.Next() {
		return false
	}
	for i := range r.Cells {
		r.Header = append(r.Header, strings.ToLower(r.Cell(i)))
	}
	r.Columns = len(r.Header)
	return true
}
