// Package delimited reads CSV and its relatives as programs and people really
// save them, as a stream.
//
// encoding/csv cannot do this job. Given a quote that is never closed it either
// stops or, with LazyQuotes, takes the following rows into that one cell without
// a word.
package delimited

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// maxRow is the longest row, in bytes.
const maxRow = 128 << 10

// Reader reads one row at a time. Lines may end in LF, CRLF or CR.
type Reader struct {
	// Separator is a comma unless it is set.
	Separator byte
	// Columns, once known, helps to tell a stray quote from a cell of several lines.
	Columns int
	// CodePage decodes the cells that are not UTF-8.
	CodePage encoding.Encoding

	// Cells is the row, without its quotes but otherwise as saved. Its strings
	// share memory with a large part of the file: clone those that are kept.
	Cells []string
	// Line is where the row starts, from 1.
	Line int

	source io.Reader // nil at the end
	buffer []byte
	rest   string
	next   int // the line that rest starts on
	err    error

	strayQuotes, notUTF8 mended
}

// mended counts the lines that had a fault.
type mended struct{ first, last, count int }

func (m *mended) on(line int) {
	if m.count == 0 {
		m.first = line
	}
	if line != m.last {
		m.last, m.count = line, m.count+1
	}
}

func (m *mended) String() string {
	if m.count == 1 {
		return fmt.Sprintf("line %d", m.first)
	}
	return fmt.Sprintf("line %d and %d more", m.first, m.count-1)
}

// NewReader reads text in UTF-8, UTF-16 or a code page.
func NewReader(source io.Reader) *Reader {
	r := &Reader{Separator: ',', next: 1}
	r.source, r.err = unmarked(source)
	return r
}

// Peek returns the start of what is not yet read.
func (r *Reader) Peek() string {
	r.fill()
	return r.rest
}

func (r *Reader) fill() {
	for r.source != nil && r.err == nil && len(r.rest) <= maxRow {
		// Most files are small, so the buffer starts small.
		if len(r.buffer) < 8*maxRow {
			r.buffer = make([]byte, max(4096, 4*len(r.buffer)))
		}
		n := 0
		for n < len(r.buffer) && r.err == nil {
			var got int
			got, r.err = r.source.Read(r.buffer[n:])
			n += got
		}
		r.rest += string(r.buffer[:n])
		if errors.Is(r.err, io.EOF) {
			r.source, r.err = nil, nil
		}
	}
}

// Next reads the next row that is not blank.
func (r *Reader) Next() bool {
	for r.fill(); r.rest != "" && r.err == nil; r.fill() {
		end, lines := r.split(r.rest[:min(len(r.rest), maxRow)])
		if end == maxRow {
			r.err = fmt.Errorf("line %d is longer than the limit of %d KiB", r.next, maxRow>>10)
			return false
		}
		r.Line = r.next
		r.rest, r.next = afterLineEnd(r.rest[end:]), r.next+lines
		if slices.ContainsFunc(r.Cells, r.hasText) {
			return true
		}
	}
	return false
}

// hasText agrees with Cell, for which a code page's no-break space is blank too.
func (r *Reader) hasText(cell string) bool {
	if !utf8.ValidString(cell) {
		cell = decode(cell, r.CodePage)
	}
	return Trim(cell) != ""
}

// Err is what stopped Next, other than the end of the text.
func (r *Reader) Err() error { return r.err }

// Cell returns a cell of the row, trimmed and in UTF-8. A cell that the row
// lacks, such as -1, is empty.
func (r *Reader) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	cell := r.Cells[i]
	if !utf8.ValidString(cell) {
		r.notUTF8.on(r.Line)
		cell = decode(cell, r.CodePage)
	}
	return Trim(cell)
}

// Warnings say what was mended so far, each starting with its line.
func (r *Reader) Warnings() (warnings []string) {
	if r.strayQuotes.count > 0 {
		warnings = append(warnings, r.strayQuotes.String()+": a stray quote is read as part of the text")
	}
	if r.notUTF8.count > 0 && r.CodePage == nil {
		warnings = append(warnings, r.notUTF8.String()+": the text is not UTF-8 and is read as windows-1252; if names look wrong, give its code page with --encoding")
	}
	return warnings
}

// split fills Cells from the start of text. It returns where the row ends, and
// how many lines it has.
func (r *Reader) split(text string) (end, lines int) {
	r.Cells, lines = r.Cells[:0], 1
	for at, separator := 0, r.Separator; ; at++ {
		start, quote := at, false
		for ; at < len(text) && text[at] != separator && text[at] != '\n' && text[at] != '\r'; at++ {
			quote = quote || text[at] == '"'
		}
		cell := text[start:at]
		if quote {
			inner, length, ok := r.quoted(text[start:])
			breaks := lineEnds(inner)
			if ok && (breaks == 0 || !r.twoWholeRows(text)) {
				cell, at, lines = inner, start+length, lines+breaks
			} else {
				r.strayQuotes.on(r.next)
			}
		}
		r.Cells = append(r.Cells, cell)
		if at == len(text) || text[at] != separator {
			return at, lines
		}
	}
}

// quoted reads a cell in quotes from the start of text, if there is one.
func (r *Reader) quoted(text string) (inner string, length int, ok bool) {
	body, ok := strings.CutPrefix(strings.TrimLeft(text, " "), `"`)
	for at, stray := 0, false; ok; {
		i := strings.IndexByte(body[at:], '"')
		if i < 0 {
			break
		}
		at += i + 1
		if strings.HasPrefix(body[at:], `"`) {
			at++
			continue
		}
		after := strings.TrimLeft(body[at:], " ")
		closes := after == "" || after[0] == r.Separator || after[0] == '\n' || after[0] == '\r'
		inner = body[:at-1]
		// Quotes that were not doubled are taken as text, but only within one line,
		// and not where they look like the start of the next cell.
		stray = stray || !closes
		if stray && lineEnds(inner) > 0 || !closes && strings.HasSuffix(inner, string(r.Separator)) {
			break
		}
		if closes {
			if stray {
				r.strayQuotes.on(r.next)
			}
			return strings.ReplaceAll(inner, `""`, `"`), len(text) - len(after), true
		}
	}
	return "", 0, false
}

// twoWholeRows reports whether the first two lines of text each have every
// column. A quote that opens on the first then is a slip, not a long cell.
func (r *Reader) twoWholeRows(text string) bool {
	for range 2 {
		end := strings.IndexAny(text, "\r\n")
		if end < 0 {
			end = len(text)
		}
		if r.Columns < 2 || strings.Count(text[:end], string(r.Separator)) != r.Columns-1 {
			return false
		}
		text = afterLineEnd(text[end:])
	}
	return true
}

func afterLineEnd(text string) string {
	return strings.TrimPrefix(strings.TrimPrefix(text, "\r"), "\n")
}

func lineEnds(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// AppendRow appends cells to b as one line of CSV, with its line end.
func AppendRow(b []byte, cells []string) []byte {
	for i, cell := range cells {
		if i > 0 {
			b = append(b, ',')
		}
		if strings.ContainsAny(cell, ",\"\r\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		b = append(b, cell...)
	}
	return append(b, '\n')
}
