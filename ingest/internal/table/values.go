package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/timetable"
)

// cell is a row's cell in a column, and empty if there is no such column.
func (s *section) cell(row sheet.Row, column string) string {
	i, ok := s.header.columns[column]
	if !ok {
		return ""
	}
	cell := row.Cell(i)
	// An apostrophe is how an export keeps text from being run as a formula.
	if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte("=+-@", cell[1]) >= 0 {
		return cell[1:]
	}
	return cell
}

func (r *reader) text(column string) string { return r.section.cell(r.row, column) }

var spreadsheetErrors = []string{"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", sheet.Uncalculated}

func isSpreadsheetError(cell string) bool {
	return slices.Contains(spreadsheetErrors, cell) || strings.HasPrefix(cell, "Err:5")
}

// id is text that is not what a failed formula leaves.
func (r *reader) id(column string) string {
	cell := r.text(column)
	if isSpreadsheetError(cell) {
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

// list reads ids with commas, semicolons or bars between them.
func (r *reader) list(column string) (ids []string) {
	for part := range strings.FieldsFuncSeq(r.id(column), func(c rune) bool { return strings.ContainsRune(",;|", c) }) {
		ids = append(ids, strings.TrimSpace(part))
	}
	return ids
}

// number reads a number between low and high, in the default unit of its
// column. It is nil for a cell that is empty or at fault.
func (r *reader) number(column string, low, high float64) *float64 {
	cell := r.text(column)
	if cell == "" {
		return nil
	}
	h := r.section.header
	x, err := parseAmount(cell, h.kind.measureOf(column), h.units[column])
	if err == nil && (x < low || x > high) {
		err = fmt.Errorf("%.40q is not between %g and %g", cell, low, high)
	}
	if err != nil {
		r.fail(column, "%v", err)
		return nil
	}
	return &x
}

func orZero(x *float64) float64 {
	if x == nil {
		return 0
	}
	return *x
}

// parseAmount reads a number in its own unit if it has one, or else in that of its column.
func parseAmount(cell string, m *measure, u unit) (float64, error) {
	number := strings.TrimRightFunc(cell, func(c rune) bool { return !unicode.IsDigit(c) })
	if suffix := cell[len(number):]; suffix != "" && suffix != "." {
		own, known := m.named(suffix)
		if !known || number == "" {
			return 0, fmt.Errorf("%.40q is not a number", cell)
		}
		u = own
	}
	factor := 1.0
	if u.factor != 0 {
		factor = u.factor
	}
	// No one counts thousandths of a metre, a second or a coin, so there a mark sets off thousands.
	isSmallUnit := 0 < factor && factor < 0.1
	if (isSmallUnit || m == money) && mayBeThousands(number) {
		number = strings.NewReplacer(",", "", ".", "").Replace(number)
	}
	if (m == energies || m == powers) && !u.is("mwh") && !u.is("mw") && mayBeThousands(number) {
		return 0, fmt.Errorf("in %.40q the mark could set off thousands or decimals: write it without one", cell)
	}
	x, err := parseNumber(number)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	if factor < 0 { // south and west, with or without the sign
		return -math.Abs(x), nil
	}
	if factor == 1 {
		return x, nil
	}
	const millionths = 1e6 // drops the noise of a conversion
	return math.Round(x*factor*millionths) / millionths, nil
}

var numberMarks = strings.NewReplacer(",", ".", "−", "-", "\u00a0", "", "\u202f", "", "’", "")

// parseNumber takes a comma as a decimal point. Where a number may reach the
// thousands, the caller asks [mayBeThousands] first.
func parseNumber(cell string) (float64, error) {
	text := numberMarks.Replace(width.Narrow.String(cell))
	if strings.Contains(cell, ",") && strings.Contains(cell, ".") {
		text = strings.Replace(text, ".", "", strings.Count(text, ".")-1)
	}
	x, err := strconv.ParseFloat(text, 64)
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
	cell := r.text(column)
	if *x != math.Trunc(*x) || mayBeThousands(cell) {
		r.fail(column, "%.40q is not a whole number in plain digits", cell)
	}
	return new(int(*x))
}

// position reads a latitude and a longitude into p, if the row has them.
func (r *reader) position(p *timetable.Place, latColumn, lonColumn string) {
	lat, lon := r.number(latColumn, -90, 90), r.number(lonColumn, -180, 180)
	if (r.text(latColumn) == "") != (r.text(lonColumn) == "") {
		r.fail("", "needs both %s and %s, or neither", latColumn, lonColumn)
	} else if lat != nil && lon != nil {
		p.Lat, p.Lon = lat, lon
	}
}

// minutes reads a duration that must be there.
func (r *reader) minutes(column string) (timetable.Minutes, bool) {
	minutes, err := parseMinutes(r.text(column), r.section.header.units[column])
	if err == nil && minutes < 0 {
		err = errors.New("a duration cannot be negative")
	}
	if err != nil {
		r.fail(column, "%v", err)
	}
	return minutes, err == nil
}

func (r *reader) minutesOrZero(column string) (minutes timetable.Minutes) {
	if r.text(column) != "" {
		minutes, _ = r.minutes(column)
	}
	return minutes
}

// parseMinutes reads a number in the unit, or H:MM:SS.
func parseMinutes(cell string, u unit) (timetable.Minutes, error) {
	colons := strings.Count(cell, ":")
	if colons == 0 {
		x, err := parseAmount(cell, durations, u)
		switch {
		case err != nil:
			return 0, fmt.Errorf("%.40q is not a number of minutes", cell)
		case u.is("h:mm") || u.is("mm:ss") || u.is("h:mm:ss"):
			return 0, fmt.Errorf("%.40q is not written as %s, as its heading says", cell, u.names[0])
		case !u.is("s") && strings.Contains(cell, ",") && mayBeThousands(cell):
			return 0, fmt.Errorf("in %.40q the comma could mark thousands or decimals: write it without one", cell)
		}
		return timetable.Minutes(x), nil
	}
	t, err := timetable.ParseTime(cell)
	inMinutes := u.is("mm:ss") || u.is("min")
	switch {
	case err != nil:
		return 0, err
	case colons == 1 && u.is("mm:ss"):
		return t.Sub(0) / 60, nil
	case colons == 1 && !u.is("h:mm") && !u.is("h"), colons == 2 && inMinutes && t >= 5*hour:
		// A spreadsheet takes a typed 20:00 as twenty hours.
		return 0, fmt.Errorf("%.40q could be hours and minutes or minutes and seconds: write minutes as a number, or H:MM:SS", cell)
	}
	return t.Sub(0), nil
}

// mark reads a yes or a no. An empty cell is a no.
func (r *reader) mark(column string) bool {
	cell := strings.ToLower(r.text(column))
	if cell != "" && !yesWords.has(cell) && !noWords.has(cell) {
		r.fail(column, "%.40q is neither yes nor no", r.text(column))
	}
	return yesWords.has(cell)
}

var unknownWords = vocabularyOf("- – — ? n/a na null none")

// km reads the length of a drive of some minutes. It is nil where the table gives none.
func (r *reader) km(minutes timetable.Minutes) *float64 {
	// fastest, in km/h, is past what any bus drives.
	const fastest = 200
	cell := r.text("km")
	if cell == "" || unknownWords.has(strings.ToLower(cell)) {
		return nil
	}
	u := r.section.header.units["km"]
	km, err := parseAmount(cell, distances, u)
	reach := fastest * float64(max(minutes, 1)) / 60
	switch {
	case err != nil || km < 0:
		r.remark("lengths cannot be read, and are estimated", "%.40q is no length, so that is estimated", cell)
		return nil
	case km <= reach:
		return &km
	case u.names == nil && startsWithDigit(cell[len(cell)-1:]) && km/1000 <= reach:
		r.remark("lengths with no unit are too long for km, and are taken as metres", "%.40q is too far for km in %s min, and is taken as metres", cell, minutes)
		return new(km / 1000)
	}
	r.remark("lengths are too long for their time, and are not used", "%g km cannot be driven in %s min, so that length is not used: check its unit", km, minutes)
	return nil
}
