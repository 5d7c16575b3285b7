// Package draft completes what a feed or a table gives into a timetable. It
// joins stops into places, finds or assumes depots, works out the deadheads, and
// notes each assumption.
package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/internal/agency"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// Draft is what the files say.
type Draft struct {
	Date string
	// Trips start and end at ids of Stops.
	Trips []timetable.Trip
	// Stops may hold many more than the trips use.
	Stops     map[string]*Stop
	Depots    []Depot
	Deadheads []Deadhead
	// Unstated names the fields of a trip that the file has no column for.
	Unstated []string

	notes []note
	// measured are the places whose driving times are kept, though no trip may use them.
	measured map[string]bool
	// stopsByName is filled on first use.
	stopsByName map[string][]*Stop
}

// Stop is a stop, a station or a garage.
type Stop struct {
	timetable.Place
	// Station is the id of the stop's station, if it has one.
	Station string
	// apart marks a place of the timetable that is being updated, which is joined to no other.
	apart bool
}

// Depot is at the stop that Place names, or else at a place of its own.
type Depot struct {
	ID       string
	Place    timetable.Place
	Capacity *int
}

// Deadhead is a driving time between two stops, by their ids or names.
type Deadhead struct {
	timetable.Deadhead
	// At names its file and line.
	At string
}

// New returns an empty draft.
func New() *Draft { return &Draft{Stops: map[string]*Stop{}} }

// Settings steer [Draft.Finish].
type Settings struct {
	SamePlace     float64 // metres
	Speed, Detour float64 // 0 keeps the timetable's
	Base          *timetable.Timetable
}

// Finish returns the timetable, or its faults.
func (d *Draft) Finish(id string, s Settings) (*timetable.Timetable, error) {
	t := timetable.New(id)
	if s.Base != nil {
		d.inherit(t, s.Base)
	}
	t.Rules.DeadheadSpeed = cmp.Or(s.Speed, t.Rules.DeadheadSpeed)
	t.Rules.DeadheadDetour = cmp.Or(s.Detour, t.Rules.DeadheadDetour)
	t.Trips = d.Trips
	slices.SortFunc(t.Trips, func(a, b timetable.Trip) int {
		return cmp.Or(cmp.Compare(a.Depart, b.Depart), strings.Compare(a.ID, b.ID))
	})
	b := builder{Draft: d, timetable: t, placeOf: map[string]string{}}
	if err := b.places(s.SamePlace); err != nil {
		return nil, err
	}
	b.keepMeasured()
	if err := b.depots(); err != nil {
		return nil, err
	}
	if err := b.deadheads(); err != nil {
		return nil, err
	}
	if overlaps := agency.Overlaps(t); len(overlaps) > 0 {
		d.List(overlaps, "in %s of the agency's own, trips overlap", phrase.Count(len(overlaps), "block"))
	}
	t.Source = &timetable.Source{Date: d.Date, Notes: d.Notes(20)}
	return t, t.Validate()
}

// builder fills a timetable from a draft.
type builder struct {
	*Draft
	timetable *timetable.Timetable
	// placeOf gives the place of each stop or station that is part of one.
	placeOf map[string]string
}

// note is a remark, and the cases that it is about.
type note struct {
	text  string
	cases []string
}

// Note records something that the import assumed, mended or left out.
func (d *Draft) Note(format string, args ...any) { d.List(nil, format, args...) }

// List is Note with a line for each case.
func (d *Draft) List(cases []string, format string, args ...any) {
	d.notes = append(d.notes, note{fmt.Sprintf(format, args...), cases})
}

// Notes returns the notes, each with no more than most of its cases.
func (d *Draft) Notes(most int) []string {
	all := make([]string, len(d.notes))
	for i, n := range d.notes {
		if all[i] = n.text; len(n.cases) > 0 {
			all[i] += ":\n  " + strings.Join(n.cases[:min(len(n.cases), most)], "\n  ")
		}
		if len(n.cases) > most {
			all[i] += fmt.Sprintf("\n  and %d more", len(n.cases)-most)
		}
	}
	return all
}
