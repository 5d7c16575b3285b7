package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/reblock/reblock/timetable"
)

// text is the row's cell in a column, and empty if there is no such column.
func (r *reader) text(column string) string {
	i, ok := r.columns[column]
	if !ok || i >= len(r.cells) {
		return ""
	}
	cell := r.cells[i]
	// An apostrophe is how an export keeps text from being run as a formula.
	if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte("=+-@", cell[1]) >= 0 {
		return cell[1:]
	}
	return cell
}

var spreadsheetErrors = []string{"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", uncalculated}

// id is text that is not what a failed formula leaves.
func (r *reader) id(column string) string {
	cell := r.text(column)
	if slices.Contains(spreadsheetErrors, cell) {
		r.fail(column, "holds the spreadsheet error %s", cell)
	}
	return cell
}

// needed is an id that must be there.
func (r *reader) needed(column string) string {
	if r.text(column) == "" {
		r.fail(column, "is empty")
	}
	return r.id(column)
}

// fits refuses a row with more cells than the header, whose cells may have slipped.
func (r *reader) fits() bool {
	if extra := r.cells[min(len(r.cells), len(r.at.cells)):]; r.isText && strings.Join(extra, "") != "" {
		r.fail("", "has %d cells, but the header has %d: put quotes around text that holds the separator", len(r.cells), len(r.at.cells))
		return false
	}
	return true
}

// number reads a number between low and high. It is nil for an empty cell.
func (r *reader) number(column string, low, high float64) *float64 {
	cell := r.text(column)
	if cell == "" {
		return nil
	}
	x, err := parseNumber(cell)
	if err == nil && (x < low || x > high) {
		err = fmt.Errorf("%.40q is not between %g and %g", cell, low, high)
	}
	if err != nil {
		r.fail(column, "%v", err)
	}
	return &x
}

// parseNumber takes a comma as a decimal point: no number here reaches the
// thousands but a capacity, which [reader.count] reads.
func parseNumber(cell string) (float64, error) {
	x, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(width.Narrow.String(cell)), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	return x, nil
}

// mayBeThousands reports whether a number is like 1,200 or 1.200.
func mayBeThousands(cell string) bool {
	i := strings.IndexAny(cell, ",.")
	return i > 0 && i <= 3 && cell[0] != '0' && len(cell)-i == 4 && isDigits(cell[i+1:])
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// count reads a whole number that is not negative. It is nil for an empty cell.
func (r *reader) count(column string) *int {
	x := r.number(column, 0, 1e6)
	if x == nil {
		return nil
	}
	if cell := r.text(column); *x != math.Trunc(*x) || mayBeThousands(cell) {
		r.fail(column, "%.40q is not a whole number in plain digits", cell)
	}
	return new(int(*x))
}

// position reads a latitude and a longitude into p, if the row has them.
func (r *reader) position(p *timetable.Place, latColumn, lonColumn string) {
	lat, lon := r.number(latColumn, -90, 90), r.number(lonColumn, -180, 180)
	if (lat == nil) != (lon == nil) {
		r.fail("", "needs both %s and %s, or neither", latColumn, lonColumn)
	} else if lat != nil {
		p.Lat, p.Lon = lat, lon
	}
}

// parseMinutes reads a duration, as minutes or as H:MM:SS.
func parseMinutes(cell string) (timetable.Minutes, error) {
	switch strings.Count(cell, ":") {
	case 1:
		return 0, fmt.Errorf("%.40q could be hours and minutes or minutes and seconds: write minutes as a number, or H:MM:SS", cell)
	case 2:
		t, err := timetable.ParseTime(cell)
		if t < 0 {
			err = errors.New("a driving time cannot be negative")
		}
		return t.Sub(0), err
	}
	number := strings.TrimSpace(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(cell), "minutes"), "min"))
	x, err := parseNumber(number)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%.40q is not a number of minutes", cell)
	case x < 0:
		return 0, errors.New("a driving time cannot be negative")
	case strings.Contains(number, ",") && mayBeThousands(number):
		return 0, fmt.Errorf("in %.40q the comma could mark thousands or decimals: write it without one", cell)
	}
	return timetable.Minutes(x), nil
}
