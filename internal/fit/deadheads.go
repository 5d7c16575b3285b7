package fit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reblock/reblock/internal/agency"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

type road struct{ from, to string }

// deadheads caps each estimate at the quickest that the agency drives it, and
// adds the drives that it makes and the timetable lacks.
func (f *fitter) deadheads() error {
	x, err := timetable.NewIndex(f.t)
	if err != nil {
		return err
	}
	places := make(map[string]int, len(f.t.Places))
	for i, p := range f.t.Places {
		places[p.ID] = i
	}
	capped := map[road]timetable.Deadhead{}
	for way, seen := range quickestDrives(f.t) {
		d, known := x.Deadhead(places[way.from], places[way.to])
		if known && d.Estimated && d.Minutes > seen || !known && seen <= f.t.Rules.MaxLayover {
			capped[way] = timetable.Deadhead{From: way.from, To: way.to, Minutes: floor(seen), Km: d.Km, Estimated: true}
		}
	}
	if len(capped) == 0 {
		return nil
	}
	f.note("the agency drives %s quicker than estimated, so the estimates are cut to its times", phrase.Count(len(capped), "deadhead"))
	listed := slices.Clone(f.t.Deadheads)
	for i, d := range listed {
		if quicker, ok := capped[road{d.From, d.To}]; ok {
			listed[i] = quicker
			delete(capped, road{d.From, d.To})
		}
	}
	added := slices.SortedFunc(maps.Values(capped), func(a, b timetable.Deadhead) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	f.t.Deadheads = append(listed, added...)
	return f.t.Validate()
}

// quickestDrives gives the least time that the agency leaves between two places.
func quickestDrives(t *timetable.Timetable) map[road]timetable.Minutes {
	quickest := map[road]timetable.Minutes{}
	_, blocks := agency.Blocks(t)
	for _, trips := range blocks {
		for i, b := range trips[1:] {
			way, gap := road{trips[i].To, b.From}, b.Depart.Sub(trips[i].Arrive)
			if least, seen := quickest[way]; way.from != way.to && gap >= 0 && (!seen || gap < least) {
				quickest[way] = gap
			}
		}
	}
	return quickest
}
