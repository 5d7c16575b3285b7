package blockfeed

import (
	"maps"
	"slices"
	"time"

	"github.com/reblock/reblock/internal/gtfs"
)

// calendarEdits write each new service as the weekdays on which it mostly runs,
// and its exceptions.
func (p *plan) calendarEdits() (weekly, exceptions edit) {
	weekly = edit{name: "calendar.txt", columns: []string{"service_id"}}
	exceptions = edit{name: "calendar_dates.txt", columns: []string{"service_id", "date", "exception_type"}}
	for _, id := range slices.Sorted(maps.Keys(p.services)) {
		dates := p.services[id]
		first, last := dates[0], dates[len(dates)-1]
		var lead [7]int // of the dates that run over those that do not
		for d := first; d <= last; d++ {
			if lead[d.Weekday()]--; dates.Has(d) {
				lead[d.Weekday()] += 2
			}
		}
		row, regular := record{"service_id": id, "start_date": first.String(), "end_date": last.String()}, false
		for i := range time.Weekday(7) {
			day := (i + time.Monday) % 7
			weekly.columns = append(weekly.columns, gtfs.WeekdayColumn(day))
			if row[gtfs.WeekdayColumn(day)] = "0"; lead[day] > 0 {
				row[gtfs.WeekdayColumn(day)], regular = "1", true
			}
		}
		if regular {
			weekly.columns, weekly.newRows = append(weekly.columns, "start_date", "end_date"), append(weekly.newRows, row)
		}
		for d := first; d <= last; d++ {
			if runs := dates.Has(d); runs != (lead[d.Weekday()] > 0) {
				kind := "2"
				if runs {
					kind = "1"
				}
				exceptions.newRows = append(exceptions.newRows, record{"service_id": id, "date": d.String(), "exception_type": kind})
			}
		}
	}
	return weekly, exceptions
}
