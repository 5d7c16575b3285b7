// Package serviceday takes the trips of a date out of a GTFS feed.
package serviceday

import (
	"cmp"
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
	transfers          []gtfs.Transfer
	// lengths is set by Load.
	lengths *lengths
}

// Select reads all of the feed but its stop times and shapes.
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
	s.Days = n.Days(s.picked)
	if len(s.Days) == 0 && s.picked[0].Fault != nil {
		return nil, fmt.Errorf("no trip has a date to run on: %s", s.picked[0].Fault.Case)
	}
	s.transfers, err = n.Transfers()
	return s, err
}

// relevant are the picked trips, and with timed transfers any that they may meet.
func (s *Selection) relevant() []*gtfs.Trip {
	if slices.ContainsFunc(s.transfers, func(t gtfs.Transfer) bool { return !t.SameVehicle }) {
		return s.network.Trips
	}
	return s.picked
}

// Alike groups the dates of the picked trips by the services that matter to them.
func (s *Selection) Alike() []gtfs.Dates {
	return slices.DeleteFunc(s.network.Alike(s.relevant()), func(dates gtfs.Dates) bool { return s.Days[dates[0]] == 0 })
}

// Load reads the stop times and the shapes that the drafts of some dates need. Call it once.
func (s *Selection) Load(dates gtfs.Dates) (err error) {
	for _, date := range dates {
		if s.Days[date] > timetable.MaxTrips {
			return fmt.Errorf("%d trips run on %s, more than the limit of %d: choose some with --route or --agency", s.Days[date], date, timetable.MaxTrips)
		}
	}
	if err := s.network.ReadCalls(s.on(dates, s.relevant())); err != nil {
		return err
	}
	s.lengths, err = measure(s.network, slices.DeleteFunc(s.on(dates, s.picked), hasFault))
	return err
}

func hasFault(t *gtfs.Trip) bool { return t.Fault != nil }

// NoTripsError says that the trips of a date all have faults.
type NoTripsError struct {
	date   gtfs.Date
	faults []string
}

func (e *NoTripsError) Error() string {
	return fmt.Sprintf("none of the trips of %s can be scheduled:\n%s", e.date, strings.Join(e.faults, "\n"))
}

// Draft gives the trips of a date that is loaded. why follows the date in the first note.
func (s *Selection) Draft(date gtfs.Date, why string) (*draft.Draft, error) {
	d, trips := draft.New(), s.on(gtfs.Dates{date}, s.picked)
	d.Date, d.Stated = date.String(), draft.Stated{Line: true, Direction: true, Block: true, Km: true}
	sound := slices.DeleteFunc(slices.Clone(trips), hasFault)
	if len(sound) == 0 {
		noteFaults(d, trips)
		return nil, &NoTripsError{date, d.Notes(phrase.MostListed)}
	}
	for _, t := range sound {
		s.addTrip(d, t)
	}
	for id, stop := range s.network.Stops {
		d.Stops[id] = &draft.Stop{Place: stop.Place, Station: stop.Station}
	}
	d.Note("%s on %s %s%s", phrase.Count(len(d.Trips), "trip"), date.Weekday(), date, why)
	skipped := s.on(gtfs.Dates{date}, s.otherModes)
	if len(skipped) > 0 {
		d.Note("trips of other modes are skipped (--mode): %s", countByMode(skipped))
	}
	noteFaults(d, trips)
	s.lengths.note(d, sound)
	s.addLinks(d, date)
	s.limitShifts(d, slices.DeleteFunc(s.on(gtfs.Dates{date}, s.relevant()), hasFault))
	for _, warning := range s.network.Warnings {
		d.Note("%s", warning)
	}
	return d, nil
}

// on keeps the trips that run on any of some dates, and those whose dates are unknown.
func (s *Selection) on(dates gtfs.Dates, trips []*gtfs.Trip) []*gtfs.Trip {
	rests := map[string]bool{}
	for service, own := range s.network.Services {
		rests[service] = !slices.ContainsFunc(dates, own.Has)
	}
	return slices.DeleteFunc(slices.Clone(trips), func(t *gtfs.Trip) bool { return rests[t.Service] })
}

func noteFaults(d *draft.Draft, trips []*gtfs.Trip) {
	faults := map[string][]string{}
	var unknownStops []string
	for _, t := range trips {
		if t.Fault != nil {
			faults[t.Fault.Kind] = append(faults[t.Fault.Kind], t.Fault.Case)
		} else if t.UnknownStop != "" {
			unknownStops = append(unknownStops, t.UnknownStop)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(faults)) {
		noun := "trip"
		if kind == gtfs.OnDemand {
			noun = "on-demand trip"
		}
		d.List(faults[kind], "left out: %s with %s", phrase.Count(len(faults[kind]), noun), kind)
	}
	if len(unknownStops) > 0 {
		d.List(unknownStops, "an unknown stop lies between the terminals of %s, kept all the same", phrase.Count(len(unknownStops), "trip"))
	}
}

func (s *Selection) addTrip(d *draft.Draft, t *gtfs.Trip) {
	trip := timetable.Trip{Line: t.Route.Line, Direction: t.Direction, From: t.First.Stop.ID, To: t.Last.Stop.ID, Km: s.lengths.of[t].km}
	if !t.Repeats() {
		trip.Block = t.Block // a template's block does not say which bus makes which run
	}
	details := draft.TripDetails{Agency: cmp.Or(s.network.Agencies[t.Route.Agency], t.Route.Agency, "unnamed agency")}
	arrivals, _ := t.Times()
	details.Calls = make([]draft.Call, 0, len(t.Calls))
	for i := 1; i < len(t.Calls)-1; i++ {
		if stop := t.Calls[i].Stop; stop != nil {
			details.Calls = append(details.Calls, draft.Call{Stop: stop.ID, After: arrivals[i].Sub(t.Depart())})
		}
	}
	for _, run := range t.Departures() {
		trip.ID, trip.Depart, trip.Arrive = run.ID, run.Depart, run.Depart+t.Arrive()-t.Depart()
		d.Trips, d.Details[run.ID] = append(d.Trips, trip), details
	}
}

// AddGarages makes the garages of a TODS supplement the depots of d.
func (s *Selection) AddGarages(d *draft.Draft) error {
	n := s.network
	noted := len(n.Warnings)
	garages, err := n.Garages()
	mended := slices.Clone(n.Warnings[noted:])
	n.Warnings = n.Warnings[:noted] // the next date reads the file again
	for _, warning := range mended {
		d.Note("%s", warning)
	}
	var ids, unplaced []string
	for _, g := range garages {
		timed := slices.ContainsFunc(d.Deadheads, func(h draft.Deadhead) bool { return h.Drive.From == g.ID })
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
