package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// mostFaults ends the reading of a table.
const mostFaults = 200

// section is rows of data under one header and one title.
type section struct {
	sheet  *sheet.Sheet
	header *header
	title  title
	rows   []sheet.Row
	// sheetLine is the line of trips that state none.
	sheetLine string
	// where is how a row's place starts, such as `depots.csv line `.
	where string
	// grid is set if the rows were made from a grid of stops.
	grid *gridSource
}

func countRows(sections []*section) (rows int) {
	for _, s := range sections {
		rows += len(s.rows)
	}
	return rows
}

// place names a row.
func (s *section) place(row sheet.Row) string {
	if s.grid != nil {
		return s.grid.trips[row.Line].place
	}
	return fmt.Sprint(s.where, row.Line)
}

// list cuts a sheet into sections, from its first header on. It passes over
// what people put among the rows of data: titles, totals and remarks.
func (b *book) list(s *sheet.Sheet, h *header) ([]*section, error) {
	b.noteHidden(s)
	current := &section{sheet: s, header: h, where: b.where(s), title: sheetTitle(s.Name)}
	for _, row := range s.Rows[:h.first] {
		current.title = b.readTitle(s, row, current.title, h)
	}
	sections := []*section{current}
	begin := func(h *header, t title) {
		current = &section{sheet: s, header: h, where: current.where, title: t}
		sections = append(sections, current)
	}
	// Trying a row as a header is slow, and so many rows with no number in them are faults.
	const mostTries = 10 * mostFaults
	for i, tries := h.end, 0; i < len(s.Rows); i++ {
		row, h := s.Rows[i], current.header
		var next *header
		if tries < mostTries && !h.hasNumber(row) && len(values(row)) > 1 {
			next = h.nextHeader(s.Rows, i, b.file.Columns)
			tries++
		}
		switch {
		case next != nil:
			if err := next.fault(s); err != nil {
				return nil, err
			}
			begin(next, current.title)
			i, tries = next.end-1, 0
		case h.isData(row):
			current.rows = append(current.rows, row)
		default:
			begin(h, b.readTitle(s, row, current.title, h))
		}
	}
	return slices.DeleteFunc(sections, func(s *section) bool { return len(s.rows) == 0 }), nil
}

// nextHeader returns the header that starts at a row, if one does: the same
// again on each page, or one with its columns in another order.
func (h *header) nextHeader(rows []sheet.Row, i int, mapping Mapping) *header {
	// Fewer columns than this may be a row whose names happen to be headings.
	const telling = 4
	next := h.kind.headerAt(rows, i, mapping)
	if !next.complete() || next.end == next.first || len(next.columns) < min(len(h.columns), telling) {
		return nil
	}
	if slices.ContainsFunc(mapping.of(h.kind), mapped.isByPosition) && !slices.Equal(next.texts(), h.texts()) {
		return nil // any row is complete by position
	}
	return next
}

func (h *header) hasNumber(row sheet.Row) bool {
	return slices.ContainsFunc(h.kind.columns, func(c column) bool {
		return c.measure != nil && h.has(c.name) && startsWithDigit(row.Cell(h.columns[c.name]))
	})
}

func startsWithDigit(cell string) bool {
	cell = strings.TrimLeft(cell, "'-")
	return cell != "" && isDigits(cell[:1])
}

func isDash(cell string) bool { return cell != "" && key(cell) == "" }

var totalWords = vocabularyOf("total totals sum grandtotal subtotal totaal summe gesamt totale")

// isData is false for a total, and for a title or a remark, which fills one
// cell or none that is needed.
func (h *header) isData(row sheet.Row) bool {
	filled, lacking := 0, false
	for _, c := range h.kind.columns {
		has := h.has(c.name) && row.Cell(h.columns[c.name]) != ""
		if has && (c.needed || slices.Contains(h.kind.oneOf, c.name)) {
			filled++
		}
		lacking = lacking || c.needed && !has
	}
	cells := values(row)
	// "Diesel" is a vehicle type, and "North, North" a depot at its place, but a sentence is neither.
	const longestName = 3 // words
	isName := h.kind.sparse && len(cells) == 1 && len(words(cells[0])) <= longestName && (filled == 2 || h.kind == &vehicleKind && filled == 1)
	switch {
	case filled == 0 || len(cells) == 1 && !isName:
		return false
	case h.has("depart") && h.has("arrive") && isDash(row.Cell(h.columns["depart"])) && isDash(row.Cell(h.columns["arrive"])):
		return false
	case !lacking && !h.kind.sparse:
		return true
	case h.kind.flag == tripKind.flag && !hasTime(row) && len(cells) <= 2 && readTitle(joined(row), false) != title{}:
		return false
	}
	return !totalWords.has(key(cells[0]))
}

// reader goes through the rows of a table and gathers their faults.
type reader struct {
	draft    *draft.Draft
	section  *section
	row      sheet.Row
	problems timetable.Problems
}

// readRows calls each for every row whose cells have not slipped.
func readRows(d *draft.Draft, sections []*section, each func(*reader)) error {
	r := &reader{draft: d}
	noted := map[string]bool{}
	for _, s := range sections {
		r.section = s
		for _, row := range s.rows {
			r.row = row
			if r.fits() {
				each(r)
			}
			if len(r.problems) >= mostFaults {
				return r.problems
			}
		}
		unused := strings.Join(s.unusedColumns(), ", ")
		if unused != "" && !noted[unused] {
			noted[unused] = true
			d.Remark("headers have columns that are not used (--column)", "%s%d: these columns are not used: %s", s.where, s.header.line, unused)
		}
	}
	if len(r.problems) > 0 {
		return r.problems
	}
	return nil
}

// unusedColumns names those that have a heading, or else have cells.
func (s *section) unusedColumns() (list []string) {
	h := s.header
	var headed []string
	for i, heading := range h.headings {
		if heading.text != "" && !h.uses(i) {
			headed = append(headed, heading.text)
		}
	}
	if len(headed) > 0 {
		list = append(list, phrase.Quoted(headed))
	}
	var bare []int
	for _, row := range s.rows {
		for i, cell := range row.Cells {
			if cell != "" && (i >= len(h.headings) || h.headings[i].text == "") && !slices.Contains(bare, i) && len(bare) < sampleRows && !h.uses(i) {
				bare, list = append(bare, i), append(list, fmt.Sprintf("#%d, which has no heading", i+1))
			}
		}
	}
	return list
}

// fits refuses a row of a text with more cells than the header, whose cells may have slipped.
func (r *reader) fits() bool {
	width := len(r.section.header.headings)
	if r.section.sheet.Name == "" && len(r.row.Cells) > width && strings.Join(r.row.Cells[width:], "") != "" {
		r.fail("", "has %d cells, but the header has %d: put quotes around text that holds the separator", len(r.row.Cells), width)
		return false
	}
	return true
}

// place names the row.
func (r *reader) place() string { return r.section.place(r.row) }

func (r *reader) has(column string) bool { return r.section.header.has(column) }

func (r *reader) heading(column string) string {
	return r.section.header.headings[r.section.header.columns[column]].text
}

func (r *reader) fail(column, format string, args ...any) {
	path := r.place()
	if r.has(column) && r.section.grid == nil {
		path += fmt.Sprintf(", column %.40q", r.heading(column))
	}
	r.problems = append(r.problems, timetable.Problem{Path: path, Message: fmt.Sprintf(format, args...)})
}

// remark notes something of the row. kind is what several such remarks say together.
func (r *reader) remark(kind, format string, args ...any) {
	r.draft.Remark(kind, "%s: %s", r.place(), fmt.Sprintf(format, args...))
}
