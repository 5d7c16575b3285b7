package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/timetable"
)

const (
	hour = timetable.Time(3600)
	day  = 24 * hour
)

// clock is a time as a cell gives it.
type clock struct {
	time timetable.Time
	// halved says that the cell has AM or PM.
	halved bool
	// halfImplied says that only its heading or its title does.
	halfImplied bool
	// date counts days from 1970, for a cell that has a date as well.
	date  int
	dated bool
}

// parseClock reads 6:05, 06:05:00, 6:05 PM, 6h05, 0:20+1, 2024-05-01 6:05, and
// the share of a day that is left of a spreadsheet's time without its format.
// The unit, if there is one, says how to take a plain number or a bare hour.
func parseClock(cell string, u unit) (clock, error) {
	c, err := parseBareClock(cell, u)
	return c.in(u), err
}

// in moves a time to the half of the day, or the day, that a unit says.
func (c clock) in(u unit) clock {
	isMorning := c.time >= hour && c.time < 12*hour
	isNoon := c.time >= 12*hour && c.time < 13*hour
	switch {
	case u.is("+1") && c.time < day:
		c.time += day
	case c.halved || c.dated:
	case u.is("pm") && isMorning:
		c.time += day / 2
		c.halfImplied = true
	case u.is("am") && isNoon:
		c.time -= day / 2
		c.halfImplied = true
	case u.is("am") || u.is("pm"):
		c.halfImplied = isMorning || isNoon
	}
	return c
}

// spellings are those of AM, PM and the next day that differ from ours.
var spellings = strings.NewReplacer("(+1)", "+1", "a.m.", "am", "p.m.", "pm", "a. m.", "am", "p. m.", "pm", "a.m", "am", "p.m", "pm", " uhr", "", " uur", "")

func parseBareClock(cell string, u unit) (c clock, err error) {
	c.time, err = timetable.ParseTime(cell)
	if err == nil {
		return c, nil
	}
	text := strings.ToLower(strings.Join(strings.Fields(width.Narrow.String(cell)), " "))
	if x, err := parseNumber(text); err == nil {
		return plainNumber(cell, text, x, u)
	}
	text, nextDay := strings.CutSuffix(spellings.Replace(text), "+1")
	text, days, err := c.cutDate(text)
	if err != nil {
		return c, fmt.Errorf("%.40q %w", cell, err)
	}
	text = strings.ReplaceAll(text, " ", "")
	half := strings.TrimLeft(text, "-0123456789:.h")
	text, c.halved = strings.TrimSuffix(text, half), half != ""
	if whole, fraction, _ := strings.Cut(text, "."); strings.Count(whole, ":") == 2 && strings.Trim(fraction, "0") == "" {
		text = whole
	}
	text = strings.Replace(text, "h", ":", 1)
	if c.halved && !strings.Contains(text, ":") {
		text = strings.Replace(text, ".", ":", 1) // no number of hours has AM or PM
	}
	if hour := strings.TrimSuffix(text, ":"); isDigits(hour) && (c.halved || strings.HasSuffix(strings.ToLower(cell), "h")) && len(hour) <= 2 {
		text = hour + ":00"
	}
	c.time, err = timetable.ParseTime(text)
	afternoon := half == "p" || half == "pm"
	if err != nil || c.halved && (!afternoon && half != "a" && half != "am" || c.time < 0 || c.time >= 13*hour) {
		return c, fmt.Errorf("%.40q is not a time: write it as 6:05, 18:05:00 or 6:05 PM", cell)
	}
	if c.halved {
		c.time %= day / 2
	}
	if afternoon {
		c.time += day / 2
	}
	if nextDay {
		days++
	}
	c.time += timetable.Time(days) * day
	return c, nil
}

// cutDate takes a date off the front of a time. Spreadsheets show a time past
// 24:00 as a day in January 1900, which is returned as days to add.
func (c *clock) cutDate(text string) (rest string, days int, err error) {
	end := strings.IndexAny(text, " t")
	if end < 0 || strings.Contains(text[:end], ":") || strings.Count(text[:end], "-")+strings.Count(text[:end], "/")+strings.Count(text[:end], ".") != 2 {
		return text, 0, nil
	}
	date, rest := text[:end], text[end+1:]
	switch date {
	case "1899-12-30", "1899-12-31", "1/0/1900", "00/01/1900", "00.01.1900":
		return rest, 0, nil
	case "1900-01-01", "1/1/1900", "01/01/1900", "01.01.1900":
		return rest, 1, nil
	}
	t, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return "", 0, fmt.Errorf("has a date whose day and month could be either way round: write the time alone, or the date as %s", time.DateOnly)
	}
	c.date, c.dated = int(t.Unix()/int64(day)), true
	return rest, 0, nil
}

// plainNumber reads a number in the unit. With none it accepts only what no one
// would type: a share of a day with five decimals or more.
func plainNumber(cell, text string, x float64, u unit) (clock, error) {
	const latest = 20 * float64(day)
	point := strings.IndexAny(text, ".,")
	switch {
	case u.factor != 0 && math.Abs(x*u.factor) <= latest && !mayBeThousands(text):
		return clock{time: timetable.Time(math.Round(x * u.factor))}, nil
	case point >= 0 && len(text)-point > 5 && x >= 0 && x < 2:
		return clock{time: timetable.Time(math.Round(x * float64(day)))}, nil
	case u.is("h.mm") && (point < 0 || len(text)-point <= 3):
		return hoursAndMinutes(cell, math.Round(x*100))
	case u.is("hhmm") && point < 0:
		return hoursAndMinutes(cell, x)
	}
	return clock{}, fmt.Errorf("%.40q is a number, which could be hours, minutes or a share of a day: "+
		"write a time such as 6:05, give the cell a time format, or say --times hhmm or --times h.mm", cell)
}

// hoursAndMinutes reads 605 as 6:05.
func hoursAndMinutes(cell string, x float64) (clock, error) {
	hours, minutes := int(x)/100, int(x)%100
	if x < 0 || x >= 4800 || minutes > 59 {
		return clock{}, fmt.Errorf("%.40q is not hours and minutes", cell)
	}
	return clock{time: timetable.Time(hours*3600 + minutes*60)}, nil
}

// isTime reports whether a cell can be nothing but a time of day, as a number,
// an id such as 6a and a date alone can.
func isTime(cell string) bool {
	if !startsWithDigit(cell) && !strings.Contains(cell, "：") || strings.HasSuffix(cell, " 00:00:00") {
		return false
	}
	_, err := parseBareClock(cell, unit{})
	return err == nil && (len(cell) > 3 || strings.HasSuffix(strings.ToLower(cell), "m"))
}

func hasTime(row sheet.Row) bool { return slices.ContainsFunc(row.Cells, isTime) }

// clock reads a time that must be there. otherwise is its unit if its heading gives none.
func (r *reader) clock(column string, otherwise unit) (clock, bool) {
	cell := r.text(column)
	if cell == "" {
		r.fail(column, "is empty")
		return clock{}, false
	}
	u := r.section.header.units[column]
	if u.names == nil || u.is("hh:mm") {
		u = otherwise
	}
	c, err := parseClock(cell, u)
	if err != nil && r.section.header.kind.flag == tripKind.flag {
		marked, mark, ok := (&gridClock{unit: u}).read(cell)
		if ok && mark != "" {
			r.remark(markedTimes, markedTime, cell)
			return marked, true
		}
	}
	if err != nil {
		r.fail(column, "%v", err)
	}
	return c, err == nil
}

func (r *reader) optionalClock(column string) *timetable.Time {
	if r.text(column) == "" {
		return nil
	}
	c, _ := r.clock(column, unit{})
	return &c.time
}

// periods are when a row holds: none for all day, and two for a span over
// midnight, which holds at both ends of the service day.
func (r *reader) periods(minutes timetable.Minutes) ([]timetable.Period, bool) {
	if r.text("start") == "" && r.text("end") == "" {
		return nil, true
	}
	start, starts := r.clock("start", unit{})
	end, ends := r.clock("end", unit{})
	p := timetable.Period{Start: start.time, End: end.time, Minutes: minutes}
	if p.End > p.Start {
		return []timetable.Period{p}, starts && ends
	}
	periods := []timetable.Period{{Start: p.Start, End: p.End + day, Minutes: minutes}}
	if p.End > 0 {
		periods = append(periods, timetable.Period{Start: p.Start - day, End: p.End, Minutes: minutes})
	}
	return periods, starts && ends
}
