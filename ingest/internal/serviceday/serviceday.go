// Package serviceday takes one date's trips out of a GTFS feed.
package serviceday

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// Selection is the trips of a feed that a filter picks, on all dates.
type Selection struct {
	// Days counts them by date.
	Days               gtfs.Days
	network            *gtfs.Network
	picked, otherModes []*gtfs.Trip
}

// Select reads all of the feed but its stop times.
func Select(feed *gtfs.Feed, filter Filter) (*Selection, error) {
	n, err := feed.Load()
	if err != nil {
		return nil, err
	}
	s := &Selection{network: n}
	s.picked, s.otherModes, err = filter.split(n)
	switch {
	case err != nil:
		return nil, err
	case len(n.Trips) == 0:
		return nil, errors.New("trips.txt has no trips")
	case len(s.picked) == 0 && len(s.otherModes) > 0:
		return nil, fmt.Errorf("no trip is of the chosen modes: the feed has %s; choose with --mode", countByMode(s.otherModes))
	case len(s.picked) == 0:
		return nil, errors.New("no trip is of the chosen routes and agencies")
	}
	if s.Days = n.Days(s.picked); len(s.Days) == 0 && s.picked[0].Fault != nil {
		return nil, fmt.Errorf("no trip has a date to run on: %s", s.picked[0].Fault.Case)
	}
	return s, nil
}

// Draft reads the trips of a date, or with none of the busiest ordinary weekday.
func (s *Selection) Draft(dateText string) (*draft.Draft, error) {
	date, err := s.Days.Choose(dateText)
	if err != nil {
		return nil, err
	}
	if s.Days[date] > timetable.MaxTrips {
		return nil, fmt.Errorf("%d trips run on %s, more than the limit of %d: choose some with --route or --agency", s.Days[date], date, timetable.MaxTrips)
	}
	n, trips := s.network, s.on(date, s.picked)
	unknownStops, err := n.ReadStopTimes(trips)
	if err != nil {
		return nil, err
	}
	d := draft.New()
	d.Date, d.Unstated = date.String(), []string{"shifts"}
	faults := addTrips(d, trips)
	if len(d.Trips) == 0 {
		noteFaults(d, faults)
		return nil, fmt.Errorf("none of the trips of %s can be scheduled:\n%s", date, strings.Join(d.Notes(20), "\n"))
	}
	for id, stop := range n.Stops {
		d.Stops[id] = &draft.Stop{Place: stop.Place, Station: stop.Station}
	}

	chosen := ""
	if dateText == "" {
		chosen = ", the busiest ordinary weekday (--date)"
		if date.IsWeekend() {
			chosen = ", the busiest day, since no weekday has trips (--date)"
		}
	}
	d.Note("%s on %s %s%s", phrase.Count(len(d.Trips), "trip"), date.Weekday(), date, chosen)
	if skipped := s.on(date, s.otherModes); len(skipped) > 0 {
		d.Note("trips of other modes are skipped (--mode): %s", countByMode(skipped))
	}
	noteFaults(d, faults)
	if len(unknownStops) > 0 {
		d.List(unknownStops, "an unknown stop lies between the terminals of %s, kept all the same", phrase.Count(len(unknownStops), "trip"))
	}
	for _, warning := range n.Warnings {
		d.Note("%s", warning)
	}
	return d, nil
}

// on keeps the trips that run on a date, and those whose dates are unknown.
func (s *Selection) on(date gtfs.Date, trips []*gtfs.Trip) []*gtfs.Trip {
	return slices.DeleteFunc(slices.Clone(trips), func(t *gtfs.Trip) bool {
		dates, known := s.network.Services[t.Service]
		return known && !dates.Has(date)
	})
}

func noteFaults(d *draft.Draft, faults map[string][]string) {
	for _, kind := range slices.Sorted(maps.Keys(faults)) {
		d.List(faults[kind], "left out: %s with %s", phrase.Count(len(faults[kind]), "trip"), kind)
	}
}

// addTrips returns the cases of each kind of fault.
func addTrips(d *draft.Draft, trips []*gtfs.Trip) map[string][]string {
	faults := map[string][]string{}
	for _, t := range trips {
		if t.Fault != nil {
			faults[t.Fault.Kind] = append(faults[t.Fault.Kind], t.Fault.Case)
			continue
		}
		trip := timetable.Trip{Line: t.Route.Line, Direction: t.Direction, From: t.First.Stop.ID, To: t.Last.Stop.ID}
		if !t.Repeats() {
			trip.Block = t.Block // a template's block does not say which bus makes which run
		}
		for _, run := range t.Departures() {
			trip.ID, trip.Depart, trip.Arrive = run.ID, run.Depart, run.Depart+t.Arrive()-t.Depart()
			d.Trips = append(d.Trips, trip)
		}
	}
	return faults
}

// AddGarages makes the garages of a TODS supplement the depots of d.
func (s *Selection) AddGarages(d *draft.Draft) error {
	n := s.network
	noted := len(n.Warnings)
	garages, err := n.Garages()
	for _, warning := range n.Warnings[noted:] {
		d.Note("%s", warning)
	}
	var ids, unplaced []string
	for _, g := range garages {
		timed := slices.ContainsFunc(d.Deadheads, func(h draft.Deadhead) bool { return h.From == g.ID })
		if g.Lat == nil && !timed && (d.Stops[g.ID] == nil || d.Stops[g.ID].Lat == nil) {
			unplaced = append(unplaced, g.ID)
		} else if !slices.Contains(ids, g.ID) {
			ids, d.Depots = append(ids, g.ID), append(d.Depots, draft.Depot{ID: g.ID, Place: g})
		}
	}
	if len(ids) > 0 {
		d.Note("the depots are the garages in stops_supplement.txt, of unlimited size: %s", phrase.Quoted(ids))
	}
	if len(unplaced) > 0 {
		d.Note("garages in stops_supplement.txt with neither coordinates nor deadheads are not used: %s", phrase.Quoted(unplaced))
	}
	return err
}
