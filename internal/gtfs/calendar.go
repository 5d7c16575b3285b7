package gtfs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Date counts days from 1 January 1970.
type Date int32

const secondsPerDay = 24 * 3600

// lastDate, the end of 2199, cuts short the calendars that run "for ever".
const lastDate Date = 84005

// maxServiceDays bounds the work and the memory of listing every service's dates.
const maxServiceDays = 50_000_000

// ParseDate reads YYYYMMDD or YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	layout := "20060102"
	if strings.Contains(text, "-") {
		layout = time.DateOnly
	}
	t, err := time.Parse(layout, strings.TrimSuffix(text, ".0"))
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a date: write YYYYMMDD", text)
	}
	return Date(t.Unix() / secondsPerDay), nil
}

// String gives YYYYMMDD.
func (d Date) String() string { return d.midnight().Format("20060102") }

func (d Date) midnight() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Weekday is the day of the week.
func (d Date) Weekday() time.Weekday { return d.midnight().Weekday() }

// IsWeekend reports whether the date is a Saturday or a Sunday.
func (d Date) IsWeekend() bool { return d.Weekday() == time.Saturday || d.Weekday() == time.Sunday }

// WeekdayColumn is the column of calendar.txt for a day of the week.
func WeekdayColumn(day time.Weekday) string { return strings.ToLower(day.String()) }

// Dates are in rising order, each once.
type Dates []Date

// Has reports whether d is one of the dates.
func (dates Dates) Has(d Date) bool {
	_, found := slices.BinarySearch(dates, d)
	return found
}

// Without returns the dates that are not in other.
func (dates Dates) Without(other Dates) Dates {
	return slices.DeleteFunc(slices.Clone(dates), other.Has)
}

func inOrder(dates Dates) Dates {
	slices.Sort(dates)
	return slices.Compact(dates)
}

// readCalendar lists the dates of every service. A service may stand on several
// rows of calendar.txt, and runs on the dates of any of them.
func (f *Feed) readCalendar() (map[string]Dates, error) {
	if f.Files["calendar.txt"] == nil && f.Files["calendar_dates.txt"] == nil {
		return nil, errors.New("the feed has neither calendar.txt nor calendar_dates.txt")
	}
	services, removed, total := map[string]Dates{}, map[string]Dates{}, 0
	needed := []string{"service_id", "start_date", "end_date"}
	for day := range time.Weekday(7) {
		needed = append(needed, WeekdayColumn(day))
	}
	err := f.each("calendar.txt", needed, func(r *Rows) error {
		dates, err := weeklyDates(r)
		if err != nil {
			return err
		}
		total += len(dates)
		if total > maxServiceDays {
			return fmt.Errorf("%s: the services have more than the limit of %d dates in all", r.at(), maxServiceDays)
		}
		id := r.Get("service_id")
		services[id] = append(services[id], dates...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = f.each("calendar_dates.txt", []string{"service_id", "date", "exception_type"}, func(r *Rows) error {
		id, kind := r.Get("service_id"), r.Get("exception_type")
		date, err := ParseDate(r.Get("date"))
		if err != nil {
			return fmt.Errorf("%s: %w", r.at(), err)
		}
		switch n, _ := WholeNumber(kind); n {
		case 1:
			services[id] = append(services[id], date)
		case 2:
			removed[id] = append(removed[id], date)
		default:
			return fmt.Errorf("%s: exception_type is %.40q, not 1 or 2", r.at(), kind)
		}
		return nil
	})
	for id, dates := range services {
		services[id] = inOrder(dates)
	}
	for id, dates := range removed {
		services[id] = services[id].Without(inOrder(dates))
	}
	return services, err
}

func weeklyDates(r *Rows) (dates Dates, err error) {
	var runs [7]bool
	for day := range time.Weekday(7) {
		cell := r.Get(WeekdayColumn(day))
		n, ok := WholeNumber(cell)
		runs[day] = n == 1
		if cell != "" && (!ok || n > 1) {
			return nil, fmt.Errorf("%s: %s is %.40q, not 0 or 1", r.at(), WeekdayColumn(day), cell)
		}
	}
	var ends [2]Date
	for i, column := range []string{"start_date", "end_date"} {
		if ends[i], err = ParseDate(r.Get(column)); err != nil {
			return nil, fmt.Errorf("%s: %s: %w", r.at(), column, err)
		}
	}
	for d := max(ends[0], 0); d <= min(ends[1], lastDate); d++ {
		if runs[d.Weekday()] {
			dates = append(dates, d)
		}
	}
	return dates, nil
}

// Strings gives each date as YYYYMMDD.
func (dates Dates) Strings() []string {
	texts := make([]string, len(dates))
	for i, date := range dates {
		texts[i] = date.String()
	}
	return texts
}

// ParseDates undoes [Dates.Strings], and puts the dates in order.
func ParseDates(texts []string) (Dates, error) {
	dates := make(Dates, len(texts))
	for i, text := range texts {
		date, err := ParseDate(text)
		if err != nil {
			return nil, err
		}
		dates[i] = date
	}
	return inOrder(dates), nil
}
