package feed

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/serviceday"
	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

// maxServiceDays bounds the timetables that one feed becomes.
const maxServiceDays = 1000

// ServiceDay is the dates of a feed on which the same services run, and their timetable.
type ServiceDay struct {
	// Dates are YYYYMMDD, in rising order.
	Dates []string
	Input *Input
}

// OpenDays is [Open] for every date of a GTFS feed. The day with the most trips
// over all its dates comes first. All days have the same depots. A date whose
// trips all have faults is left out. [Options.Date] is not used.
func OpenDays(path string, o Options) ([]ServiceDay, error) {
	return open(path, o, importDays, ReadDays)
}

// ReadDays is [OpenDays] for a zip that is in memory.
func ReadDays(f File, o Options) ([]ServiceDay, error) {
	data, err := unpack.Gunzip(f.Data)
	if err != nil {
		return nil, err
	}
	files, err := feedFiles(data)
	if err != nil {
		return nil, err
	}
	if files == nil {
		return nil, errors.New("only a GTFS feed has a calendar of days; of a table, pick one with --day")
	}
	return importDays(idOf(f.Name), files, o)
}

func importDays(id string, files gtfs.Files, o Options) ([]ServiceDay, error) {
	im, selection, err := openFeed(files, o)
	if err != nil {
		return nil, err
	}
	groups, err := loadGroups(selection)
	if err != nil {
		return nil, err
	}
	var days []ServiceDay
	var unsound error
	for _, dates := range groups {
		d, err := im.feedDraft(selection, dates[0], "")
		if _, allFaulty := errors.AsType[*serviceday.NoTripsError](err); allFaulty {
			unsound = cmp.Or(unsound, err)
			continue
		}
		day := ServiceDay{Dates: dates.Strings()}
		if err == nil {
			shareDepots(d, days)
			day.Input, err = im.finish(id, GTFS, d)
		}
		if err != nil {
			return nil, fmt.Errorf("on %s: %w", dates[0], err)
		}
		shareDeadheads(day.Input.Timetable, days)
		days = append(days, day)
	}
	if len(days) == 0 {
		return nil, unsound
	}
	return days, nil
}

// loadGroups returns the dates that are alike, the most trips first.
func loadGroups(selection *serviceday.Selection) ([]gtfs.Dates, error) {
	if _, err := selection.Days.Choose(""); err != nil {
		return nil, err
	}
	groups := selection.Alike()
	if len(groups) > maxServiceDays {
		return nil, fmt.Errorf("the feed has %d different mixes of services, more than the limit of %d: choose some trips with --route or --agency", len(groups), maxServiceDays)
	}
	var firsts gtfs.Dates
	for _, dates := range groups {
		firsts = append(firsts, dates[0])
	}
	trips := func(dates gtfs.Dates) int { return len(dates) * selection.Days[dates[0]] }
	slices.SortStableFunc(groups, func(a, b gtfs.Dates) int { return cmp.Compare(trips(b), trips(a)) })
	return groups, selection.Load(firsts)
}

// shareDepots gives a day the depot that was assumed for the first. A Sunday would else have one elsewhere.
func shareDepots(d *draft.Draft, days []ServiceDay) {
	if len(d.Depots) > 0 || len(days) == 0 {
		return
	}
	first := days[0].Input.Timetable
	if len(first.Depots) != 1 {
		return // one for each part of a network that nothing links, and the parts differ by day
	}
	for _, p := range first.Places {
		if p.ID == first.Depots[0].Place && p.Lat != nil {
			d.Depots = []draft.Depot{{ID: first.Depots[0].ID, Place: timetable.Place{ID: p.ID, Name: p.Name, Lat: p.Lat, Lon: p.Lon}}}
		}
	}
}

// shareDeadheads saves the memory of a list that another day has too. It is most of a timetable's.
func shareDeadheads(t *timetable.Timetable, days []ServiceDay) {
	for _, day := range days {
		other := day.Input.Timetable
		if reflect.DeepEqual(t.Places, other.Places) && reflect.DeepEqual(t.Deadheads, other.Deadheads) {
			t.Deadheads = other.Deadheads
			return
		}
	}
}
