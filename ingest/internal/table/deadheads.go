package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/timetable"
)

var deadheadKind = kind{name: "deadheads", limit: timetable.MaxDeadheads, columns: []column{
	{"from", true, fromNames},
	{"to", true, toNames},
	{"minutes", true, "min mins duration drivingtime traveltime runningtime deadheadminutes deadhead time"},
	{"start", false, "starttime fromtime periodstart validfrom"},
	{"end", false, "endtime totime periodend validto until"},
}}

// drive is the rows of one pair of stops.
type drive struct {
	draft.Deadhead
	allDay bool
}

// Deadheads adds a table of driving times to d. A row with a start and an end
// holds at those times of day, and a row without them at all others.
func Deadheads(d *draft.Draft, f File) error {
	var drives []*drive
	byEnds := map[[2]string]*drive{}
	r, err := f.read(&deadheadKind, func(r *reader) {
		if !r.fits() {
			return
		}
		ends := [2]string{r.needed("from"), r.needed("to")}
		minutes, err := parseMinutes(r.text("minutes"))
		if err != nil {
			r.fail("minutes", "%v", err)
			return
		}
		for i, end := range ends {
			if stops := d.Named(end); len(stops) == 1 {
				ends[i] = stops[0].ID
			}
		}
		h := byEnds[ends]
		if h == nil {
			h = &drive{}
			h.From, h.To, h.At = ends[0], ends[1], r.place()
			byEnds[ends], drives = h, append(drives, h)
		}
		h.add(r, minutes)
	})
	if err != nil {
		return err
	}
	var open []string
	for _, h := range drives {
		slices.SortFunc(h.Periods, func(a, b timetable.Period) int { return cmp.Compare(a.Start, b.Start) })
		if !h.allDay {
			h.Minutes = slices.MaxFunc(h.Periods, func(a, b timetable.Period) int { return cmp.Compare(a.Minutes, b.Minutes) }).Minutes
			open = append(open, fmt.Sprintf("%s: %.80q to %.80q", h.At, h.From, h.To))
		}
		d.Deadheads = append(d.Deadheads, h.Deadhead)
	}
	if r.addNotes(d); len(open) > 0 {
		d.List(open, "a deadhead with no row for the whole day takes its longest time outside its periods")
	}
	return nil
}

func (h *drive) add(r *reader, minutes timetable.Minutes) {
	if r.text("start") == "" && r.text("end") == "" {
		if h.allDay && h.Minutes != minutes {
			r.fail("minutes", "an earlier row gives %s min from %.80q to %.80q: remove one, or give each a start and an end", h.Minutes, h.From, h.To)
		}
		h.Minutes, h.allDay = minutes, true
		return
	}
	start, starts := r.clock("start")
	end, ends := r.clock("end")
	if !starts || !ends {
		return
	}
	p := timetable.Period{Start: start.time, End: end.time, Minutes: minutes}
	periods := []timetable.Period{p}
	if p.End <= p.Start {
		// A period over midnight holds at both ends of the service day.
		periods[0].End += day
		if p.End > 0 {
			periods = append(periods, timetable.Period{Start: p.Start - day, End: p.End, Minutes: minutes})
		}
	}
	for _, p := range periods {
		i := slices.IndexFunc(h.Periods, func(q timetable.Period) bool { return p.Start < q.End && q.Start < p.End })
		switch {
		case len(h.Periods) >= 24*60:
			r.fail("", "is one period too many from %.80q to %.80q", h.From, h.To)
		case i < 0:
			h.Periods = append(h.Periods, p)
		case h.Periods[i] != p:
			r.fail("start", "%s to %s overlaps the period from %s to %s in an earlier row", p.Start, p.End, h.Periods[i].Start, h.Periods[i].End)
			return
		}
	}
}
