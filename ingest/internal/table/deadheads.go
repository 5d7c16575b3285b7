package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/timetable"
)

// The columns of a table of times between places, which may hold for a period of the day.
var (
	startColumn     = column{name: "start", measure: clocks, names: vocabularyOf("periodstart validfrom"), ends: starts, nouns: timeNouns, vague: starts}
	endColumn       = column{name: "end", measure: clocks, names: vocabularyOf("periodend validto"), ends: ends, nouns: timeNouns, vague: ends}
	driveTimeColumn = column{name: "minutes", needed: true, measure: durations,
		names: slices.Concat(minutesColumn.names, vocabularyOf("deadhead time tijd zeit temps tiempo tempo"))}
)

var deadheadKind = kind{
	name: "deadheads", flag: "deadheads", limit: timetable.MaxDeadheads,
	columns:    []column{startColumn, endColumn, fromColumn, toColumn, driveTimeColumn, kmColumn, lineColumn},
	sheetWords: vocabularyOf("deadhead deadrun empty leerfahrt matrix distance afstand"),
}

// drive is the rows of one pair of stops.
type drive struct {
	deadhead draft.Deadhead
	allDay   bool
	// inService says that its times are those of a line, which stand in for a deadhead's.
	inService bool
}

// Deadheads adds a table of driving times to d. A row with a start and an end
// holds at those times of day, and a row without them at all others.
func Deadheads(d *draft.Draft, f File) error {
	var drives []*drive
	byEnds := map[[2]string]*drive{}
	idOf := cached(func(name string) string {
		stops := d.Named(name)
		if len(stops) == 1 {
			return stops[0].ID
		}
		return name
	})
	err := f.read(d, &deadheadKind, func(r *reader) {
		ends := [2]string{idOf(r.needed("from")), idOf(r.needed("to"))}
		minutes, ok := r.minutes("minutes")
		if !ok {
			return
		}
		h, inService := byEnds[ends], r.text("line") != ""
		if h == nil {
			h = &drive{inService: true}
			byEnds[ends], drives = h, append(drives, h)
		}
		if inService {
			r.remark("rows are the running times of lines, and count only where no row gives the deadhead",
				"the running time of line %.40q counts only if no row gives the deadhead", r.text("line"))
		}
		if inService && !h.inService {
			return
		}
		if h.deadhead.At == "" || h.inService && !inService {
			*h = drive{deadhead: draft.Deadhead{Drive: timetable.Deadhead{From: ends[0], To: ends[1]}, At: r.place()}, inService: inService}
		}
		h.add(r, minutes)
	})
	if err != nil {
		return err
	}
	var open []string
	for _, h := range drives {
		drive := &h.deadhead.Drive
		slices.SortFunc(drive.Periods, func(a, b timetable.Period) int { return cmp.Compare(a.Start, b.Start) })
		if !h.allDay {
			drive.Minutes = slices.MaxFunc(drive.Periods, func(a, b timetable.Period) int { return cmp.Compare(a.Minutes, b.Minutes) }).Minutes
			open = append(open, fmt.Sprintf("%s: %.80q to %.80q", h.deadhead.At, drive.From, drive.To))
		}
		d.Deadheads = append(d.Deadheads, h.deadhead)
	}
	if len(open) > 0 {
		d.List(open, "a deadhead with no row for the whole day takes its longest time outside its periods")
	}
	return nil
}

func (h *drive) add(r *reader, minutes timetable.Minutes) {
	drive := &h.deadhead.Drive
	km := r.km(minutes)
	if km != nil && orZero(drive.Km) <= *km {
		drive.Km = km
	}
	periods, ok := r.periods(minutes)
	switch {
	case !ok:
	case h.inService:
		drive.Minutes, h.allDay = max(drive.Minutes, minutes), true
	case len(periods) > 0:
		h.addPeriods(r, periods)
	case h.allDay && drive.Minutes != minutes:
		r.fail("minutes", "an earlier row gives %s min from %.80q to %.80q: remove one, or give each a start and an end", drive.Minutes, drive.From, drive.To)
	default:
		drive.Minutes, h.allDay = minutes, true
	}
}

func (h *drive) addPeriods(r *reader, periods []timetable.Period) {
	const mostPeriods = 24 * 60
	drive := &h.deadhead.Drive
	for _, p := range periods {
		i := slices.IndexFunc(drive.Periods, func(q timetable.Period) bool { return p.Start < q.End && q.Start < p.End })
		switch {
		case len(drive.Periods) >= mostPeriods:
			r.fail("", "is one period too many from %.80q to %.80q", drive.From, drive.To)
		case i < 0:
			drive.Periods = append(drive.Periods, p)
		case drive.Periods[i] != p:
			r.fail("start", "%s to %s overlaps the period from %s to %s in an earlier row", p.Start, p.End, drive.Periods[i].Start, drive.Periods[i].End)
			return
		}
	}
}
