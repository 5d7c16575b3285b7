package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/reblock/reblock/internal/phrase"
)

// kind is a kind of table.
type kind struct {
	name    string // of its rows, in the plural
	limit   int
	columns []column
	// oneOf, if set, are columns of which the header needs at least one.
	oneOf []string
}

// column is a column and its other names, the likeliest first, as key gives them.
type column struct {
	name   string
	needed bool
	names  string
}

// key keeps the letters and digits of a heading, in lower case and without
// accents, up to any unit in brackets.
func key(heading string) string {
	if i := strings.IndexAny(heading, "(["); i > 0 {
		heading = heading[:i]
	}
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, norm.NFKD.String(heading))
}

// header is a row, read as the header of a kind of table.
type header struct {
	kind    *kind
	at      row
	columns map[string]int
	missing []string
	unknown []string
	twice   string
}

// findHeader returns the first complete header near the top, or the best try.
func (k *kind) findHeader(g grid) (best header, err error) {
	best = k.header(row{})
	rows := 0
	err = g.rows(func(r row) bool {
		if h := k.header(r); h.better(best) {
			best = h
		}
		rows++
		return rows < 100 && !best.complete()
	})
	return best, err
}

func (k *kind) header(r row) header {
	h := header{kind: k, at: r, columns: map[string]int{}}
	keys := make([]string, len(r.cells))
	for i, cell := range r.cells {
		keys[i] = key(cell)
	}
	for _, c := range k.columns {
		for name := range strings.FieldsSeq(key(c.name) + " " + c.names) {
			if i := slices.Index(keys, name); i >= 0 {
				if h.columns[c.name], keys[i] = i, ""; slices.Contains(keys, name) {
					h.twice = r.cells[i]
				}
				break
			}
		}
		if c.needed && !h.has(c.name) {
			h.missing = append(h.missing, c.name)
		}
	}
	if len(k.oneOf) > 0 && !slices.ContainsFunc(k.oneOf, h.has) {
		h.missing = append(h.missing, strings.Join(k.oneOf, " or "))
	}
	for i, unused := range keys {
		if unused != "" {
			h.unknown = append(h.unknown, r.cells[i])
		}
	}
	return h
}

func (h header) has(column string) bool {
	_, ok := h.columns[column]
	return ok
}

func (h header) complete() bool { return len(h.missing) == 0 }

func (h header) better(other header) bool {
	return len(h.missing) < len(other.missing) || len(h.missing) == len(other.missing) && len(h.columns) > len(other.columns)
}

func (h header) fault(g grid) error {
	switch {
	case len(h.columns) < 2 && !h.complete():
		return &NoHeaderError{h.kind.name, strings.Join(h.kind.header(row{}).missing, ", ")}
	case !h.complete():
		return fmt.Errorf("%s%d: a table of %s needs a column for %s; the header has %s",
			g.unit(), h.at.line, h.kind.name, strings.Join(h.missing, " and "), phrase.Quoted(h.at.cells))
	case h.twice != "":
		return fmt.Errorf("%s%d: two columns are headed %.40q: rename or remove one", g.unit(), h.at.line, h.twice)
	}
	return nil
}

// NoHeaderError says that a file is nothing like the table that was expected.
type NoHeaderError struct{ kind, columns string }

func (e *NoHeaderError) Error() string {
	return fmt.Sprintf("no row near the top is the header of a table of %s, with columns for %s", e.kind, e.columns)
}

// isData passes over what people put among the rows of data: the header again
// on each page, a row of units, totals, and remarks, which fill one cell or none
// that is needed.
func (r *reader) isData() bool {
	filled, repeated, digits := 0, 0, false
	for _, c := range r.kind.columns {
		if cell := r.text(c.name); cell != "" && (c.needed || slices.Contains(r.kind.oneOf, c.name)) {
			filled++
			digits = digits || strings.ContainsAny(cell, "0123456789")
			if key(cell) == key(r.at.cells[r.columns[c.name]]) {
				repeated++
			}
		}
	}
	cells := slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
	first := key(cells[0])
	switch {
	case repeated > 1 && repeated == filled:
		return false
	case filled == 0, len(cells) == 1:
	case !digits && r.line == r.at.line+1 && slices.ContainsFunc(cells, isUnit):
	case slices.Contains([]string{"total", "totals", "sum", "grandtotal", "subtotal"}, first) && (r.kind == &depotKind || slices.ContainsFunc(r.kind.columns, r.lacks)):
	default:
		return true
	}
	r.notes = append(r.notes, fmt.Sprintf("%s is passed over, since it holds no %s: %.60q", r.place(), r.kind.name, strings.Join(cells, " ")))
	return false
}

func (r *reader) lacks(c column) bool { return c.needed && r.text(c.name) == "" }

func isUnit(cell string) bool {
	return slices.Contains([]string{"", "hhmm", "hmm", "hhmmss", "min", "minutes", "time", "deg", "degrees"}, key(cell))
}
