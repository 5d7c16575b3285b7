package blockfeed

import (
	"archive/zip"
	"bufio"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/gtfs"
)

// file writes one file of the export, in the columns of the feed's own.
type file struct {
	out *bufio.Writer
	// supplement says that only the differences are written.
	supplement bool
	header     []string // in lower case
	line       []byte
}

// edit describes how one file differs.
type edit struct {
	name string
	// columns are added where the feed lacks them, as are those of the new rows.
	columns []string
	// rows goes through the feed's rows. Nil keeps them all.
	rows    func(*file, *gtfs.Rows)
	newRows []record
}

func create(z *zip.Writer, name string) (io.Writer, error) {
	// A fixed time makes the same export the same bytes.
	return z.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)})
}

func (p *plan) write(z *zip.Writer, e edit, supplement bool) error {
	name := e.name
	if supplement {
		name = strings.TrimSuffix(name, ".txt") + "_supplement.txt"
	}
	w, err := create(z, name)
	if err != nil {
		return err
	}
	f := &file{out: bufio.NewWriterSize(w, 1<<16), supplement: supplement}
	if e.rows != nil || !supplement {
		err = p.feed.Read(e.name, nil, func(r *gtfs.Rows) error {
			f.start(r.Cells, e)
			if e.rows != nil {
				e.rows(f, r)
			}
			for r.Next() {
				f.keep(r)
			}
			return nil
		})
	}
	if err != nil {
		return err
	}
	if f.header == nil {
		f.start(nil, e)
	}
	for _, row := range e.newRows {
		f.write(f.with(nil, row))
	}
	return f.out.Flush()
}

func (f *file) start(header []string, e edit) {
	header = slices.Clone(header)
	f.header = []string{}
	add := func(name string) { f.header = append(f.header, strings.ToLower(delimited.Trim(name))) }
	for _, name := range header {
		add(name)
	}
	wanted := map[string]bool{}
	for _, row := range e.newRows {
		for name := range row {
			wanted[name] = true
		}
	}
	for _, name := range slices.Concat(e.columns, slices.Sorted(maps.Keys(wanted))) {
		if f.column(name) < 0 {
			header = append(header, name)
			add(name)
		}
	}
	f.write(header)
}

func (f *file) column(name string) int { return slices.Index(f.header, strings.ToLower(name)) }

// with returns a copy of a row, as wide as the header, with some cells replaced.
func (f *file) with(cells []string, values record) []string {
	row := make([]string, len(f.header))
	copy(row, cells)
	for name, value := range values {
		if i := f.column(name); i >= 0 {
			row[i] = value
		}
	}
	return row
}

// saved gives the row's cells as they are in the feed, up to its header's width.
func saved(r *gtfs.Rows) []string { return r.Cells[:min(len(r.Cells), len(r.Header))] }

// keep passes on a row that does not change.
func (f *file) keep(r *gtfs.Rows) {
	if f.supplement {
		return
	}
	cells := saved(r)
	if len(cells) != len(f.header) {
		cells = f.with(cells, nil)
	}
	f.write(cells)
}

// drop leaves out a row, which a supplement has to say by the row's key.
func (f *file) drop(r *gtfs.Rows, key ...string) {
	if f.supplement {
		row := record{todsDelete: "1"}
		for _, column := range key {
			row[column] = r.Get(column)
		}
		f.write(f.with(nil, row))
	}
}

func (f *file) write(cells []string) {
	f.line = delimited.AppendRow(f.line[:0], cells)
	_, _ = f.out.Write(f.line) // Flush reports a failure
}
