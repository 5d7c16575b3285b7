package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// departureKind is a table of trips whose running times may give their places too.
func departureKind() *kind {
	k := tripKind
	k.oneOf, k.columns = []string{"from", "line"}, slices.Clone(k.columns)
	k.column("from").needed, k.column("to").needed = false, false
	return &k
}

// open finds the sections of trips in every sheet, and any running times.
func (t *tripReader) open(f File, o TripOptions) ([]*section, error) {
	var known bool
	t.times, known = clocks.find(o.Times)
	if !known {
		return nil, fmt.Errorf("--times %.40q is not known: write %s", o.Times, clocks.advice)
	}
	if !slices.Contains([]string{"", List, StopsAcross, StopsDown}, o.Layout) {
		return nil, fmt.Errorf("--layout %.40q is not known: write %s, %s or %s", o.Layout, List, StopsAcross, StopsDown)
	}
	b, err := f.open(t.draft, &tripKind)
	if err != nil {
		return nil, err
	}
	candidates, timeSheets := b.sortSheets()
	k := &tripKind
	if o.RunningTimes != nil || len(timeSheets) > 0 {
		k = departureKind()
	}
	sections, err := b.tripSections(candidates, k, gridOptions{layout: o.Layout, times: t.times})
	if err != nil {
		return nil, err
	}
	lacking := slices.IndexFunc(sections, func(s *section) bool { return !s.header.has("arrive") && !s.header.has("minutes") })
	switch {
	case o.RunningTimes != nil:
		var other *book
		other, err = o.RunningTimes.open(t.draft, &runningKind)
		if err == nil {
			t.running, err = other.runningTimes(other.sheets)
		}
		if lacking < 0 {
			t.draft.Note("the table has arrivals of its own, so the running times count only where one is blank")
		}
	case lacking >= 0 && len(timeSheets) > 0:
		t.running, err = b.runningTimes(timeSheets)
		t.draft.Note("the arrivals come from the running times in the workbook")
		timeSheets = nil
	case lacking >= 0:
		s := sections[lacking]
		err = s.header.lacks(s.sheet, []string{"arrive"}, "; if the table has only departures, give --running-times")
	}
	if err != nil {
		return nil, err
	}
	b.noteSheets(sections, slices.Concat(candidates, timeSheets))
	return sections, tripKind.checkSize(sections)
}

// sortSheets sets apart the sheets that hold times between places. With periods
// they look like trips, and only their names tell.
func (b *book) sortSheets() (candidates, timeSheets []*sheet.Sheet) {
	if len(b.sheets) == 1 {
		return b.sheets, nil
	}
	for _, s := range b.sheets {
		isNamed := runningKind.namesSheet(s.Name) || deadheadKind.namesSheet(s.Name)
		if runningKind.findHeader(s.Rows, b.file.Columns).complete() && (isNamed || !departureKind().findHeader(s.Rows, b.file.Columns).complete()) {
			timeSheets = append(timeSheets, s)
		} else {
			candidates = append(candidates, s)
		}
	}
	if len(candidates) == 0 {
		return timeSheets, nil
	}
	return candidates, timeSheets
}

// tripSections reads each sheet as a list or as a grid. It passes over one with no times in it.
func (b *book) tripSections(sheets []*sheet.Sheet, k *kind, o gridOptions) ([]*section, error) {
	// A sheet of notes may mention a few times, too.
	const manyTimes = 6
	var all []*section
	var likeliest *header
	var fault error
	isRead := false
	for _, s := range sheets {
		h := k.findHeader(s.Rows, b.file.Columns)
		sections, found, err := b.sheetSections(s, h, o)
		switch {
		case err != nil:
			return nil, err
		case found:
			all, isRead = append(all, sections...), true
		case len(sheets) > 1 && countTimeCells(s.Rows) >= manyTimes:
			return nil, fmt.Errorf("the sheet %.40q holds times, but cannot be read; to leave it out, name the others with --sheet: %s", s.Name, cmp.Or(h.fault(s), errNoGrid).Error())
		case likeliest == nil || h.score() > likeliest.score():
			likeliest, fault = h, cmp.Or(h.fault(s), errNoGrid)
		}
	}
	if !isRead {
		return nil, fault
	}
	for _, s := range all {
		s.header.findExport()
		s.header.findActivity(s.rows)
		s.header.findDays(s.rows)
	}
	return all, nil
}

func (b *book) sheetSections(s *sheet.Sheet, h *header, o gridOptions) (sections []*section, found bool, err error) {
	isList := h.complete() && (o.layout == "" || o.layout == List)
	// A grid's "From" or "Destination" column comes with no time of departure or arrival.
	looksLikeList := (h.has("from") || h.has("to")) && (h.has("depart") || h.has("arrive")) || len(h.notFound) > 0
	calls := callKind.findHeader(s.Rows, b.file.Columns)
	switch {
	case isList:
		if err := h.fault(s); err != nil {
			return nil, false, err
		}
		sections, err = b.list(s, h)
		return sections, true, err
	case o.layout == "" && calls.complete() && !looksLikeList:
		sections, err = b.callList(s, calls, o.times)
		return sections, true, err
	case o.layout == List || o.layout == "" && looksLikeList:
		return nil, false, nil
	}
	sections, err = b.grid(s, o)
	return sections, len(sections) > 0, err
}

// noteSheets says which sheets are read. Where several have no lines, their names stand in.
func (b *book) noteSheets(sections []*section, sheets []*sheet.Sheet) {
	var read []*sheet.Sheet
	var cases []string
	for _, s := range sections {
		if slices.Contains(read, s.sheet) {
			continue
		}
		read = append(read, s.sheet)
		// Its days have a note of their own, where they matter.
		says := sheetTitle(s.sheet.Name)
		if says.line != "" && !s.header.has("line") || says.direction != "" && !s.header.has("direction") || says.half != "" {
			cases = append(cases, fmt.Sprintf("%.40q: %s", s.sheet.Name, says))
		}
	}
	for _, s := range sections {
		if len(read) > 1 && sheetTitle(s.sheet.Name) == (title{}) && !s.header.has("line") {
			s.sheetLine = s.sheet.Name
		}
	}
	if len(read) > 1 {
		b.draft.Note("the trips come from %s (--sheet): %s", phrase.Count(len(read), "sheet"), phrase.Quoted(sheet.Names(read)))
	}
	if len(cases) > 0 {
		b.draft.List(cases, "a sheet's name holds for its trips, unless they say otherwise")
	}
	unread := slices.DeleteFunc(sheets, func(s *sheet.Sheet) bool { return slices.Contains(read, s) || len(s.Rows) == 0 })
	if len(unread) > 0 {
		b.draft.Note("these sheets hold no trips, and are passed over: %s", phrase.Quoted(sheet.Names(unread)))
	}
}

// checkSheetsDiffer refuses sheets that look like versions of one timetable:
// they run the same line between the same places at the same time of day.
func (t *tripReader) checkSheetsDiffer() error {
	type span struct {
		sheet       *sheet.Sheet
		days        string
		first, last timetable.Time
	}
	spans := map[route][]span{}
	var routes []route
	for i, trip := range t.draft.Trips {
		row, way := &t.rows[i], route{from: trip.From, to: trip.To}
		if row.hasLine {
			way.line = trip.Line
		}
		list := spans[way]
		if list == nil {
			routes = append(routes, way)
		}
		if len(list) == 0 || list[len(list)-1].sheet != row.section.sheet {
			list = append(list, span{row.section.sheet, row.section.title.days, trip.Depart, trip.Depart})
		}
		last := &list[len(list)-1]
		last.first, last.last = min(last.first, trip.Depart), max(last.last, trip.Depart)
		spans[way] = list
	}
	for _, way := range routes {
		for i, a := range spans[way] {
			for _, b := range spans[way][:i] {
				// Friday's extra trips may well lie among those of all weekdays.
				areExtras := a.days != b.days && a.days != "" && b.days != ""
				if a.first <= b.last && b.first <= a.last && !areExtras {
					return fmt.Errorf("the sheets %s each hold trips: say which with --sheet. Both have trips%s at the same time of day; to read them together, name all with commas between",
						phrase.Quoted([]string{b.sheet.Name, a.sheet.Name}), way)
				}
			}
		}
	}
	return nil
}
