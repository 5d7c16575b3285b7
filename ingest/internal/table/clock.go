package table

import (
	"fmt"
	"math"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/reblock/reblock/timetable"
)

const day = timetable.Time(24 * 3600)

// clock is a time as a cell gives it.
type clock struct {
	time timetable.Time
	// halved says that the cell has AM or PM.
	halved bool
	// date counts days from 1970, for a cell that has a date as well.
	date  int
	dated bool
}

// parseClock reads 6:05, 06:05:00, 6:05 PM, 6h05, 0:20+1, 2024-05-01 6:05, and
// the share of a day that is left of a spreadsheet's time without its format.
func parseClock(cell string) (c clock, err error) {
	text := strings.ToLower(strings.Join(strings.Fields(width.Narrow.String(cell)), " "))
	if x, err := parseNumber(text); err == nil {
		return plainNumber(cell, x)
	}
	text, nextDay := strings.CutSuffix(strings.NewReplacer("(+1)", "+1", "a.m.", "am", "p.m.", "pm", "a. m.", "am", "p. m.", "pm").Replace(text), "+1")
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
	if hour := strings.TrimSuffix(text, ":"); isDigits(hour) && (c.halved || strings.HasSuffix(strings.ToLower(cell), "h")) && len(hour) <= 2 {
		text = hour + ":00"
	}
	c.time, err = timetable.ParseTime(text)
	afternoon := half == "p" || half == "pm"
	if err != nil || c.halved && (!afternoon && half != "a" && half != "am" || c.time < 0 || c.time >= 13*3600) {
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

// plainNumber accepts only what no one would type: a share of a day with five
// decimals or more.
func plainNumber(cell string, x float64) (clock, error) {
	if i := strings.IndexAny(cell, ".,"); i >= 0 && len(cell)-i > 5 && x >= 0 && x < 2 {
		return clock{time: timetable.Time(math.Round(x * float64(day)))}, nil
	}
	return clock{}, fmt.Errorf("%.40q is a number, which could be hours, minutes or a share of a day: write a time such as 6:05, or give the cell a time format", cell)
}

// clock reads a time that must be there.
func (r *reader) clock(column string) (clock, bool) {
	cell := r.text(column)
	if cell == "" {
		r.fail(column, "is empty")
		return clock{}, false
	}
	c, err := parseClock(cell)
	if err != nil {
		r.fail(column, "%v", err)
	}
	return c, err == nil
}
