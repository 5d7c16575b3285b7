package feed

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/serviceday"
	"github.com/reblock/reblock/ingest/internal/table"
	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/gtfs"
)

// mostCases is how many cases one warning names.
const mostCases = 1000

func selectTrips(files gtfs.Files, o Options) (*serviceday.Selection, error) {
	feed, err := gtfs.Find(files, o.Folder, o.Encoding)
	if err != nil {
		return nil, err
	}
	return serviceday.Select(feed, serviceday.Filter{Routes: o.Routes, Agencies: o.Agencies, Modes: o.Modes})
}

func importFeed(id string, files gtfs.Files, o Options) (*Input, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	selection, err := selectTrips(files, o)
	if err != nil {
		return nil, err
	}
	d, err := selection.Draft(o.Date)
	if err == nil {
		err = o.addTables(d)
	}
	if err == nil && len(d.Depots) == 0 && (o.Base == nil || len(o.Base.Depots) == 0) {
		err = selection.AddGarages(d)
	}
	if err != nil {
		return nil, err
	}
	return o.finish(id, GTFS, d)
}

func importTable(id string, data []byte, o Options) (*Input, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	page, err := delimited.CodePage(o.Encoding)
	if err != nil {
		return nil, err
	}
	d, err := table.Trips(table.File{Data: data, Sheet: o.Sheet, CodePage: page}, o.Routes)
	if _, unlike := errors.AsType[*table.NoHeaderError](err); unlike {
		err = fmt.Errorf("this is no GTFS zip, JSON object or .inp file, and %w", err)
	}
	if err == nil {
		err = o.addTables(d)
	}
	if err != nil {
		return nil, err
	}
	if date, err := gtfs.ParseDate(o.Date); err == nil {
		d.Date = date.String()
	}
	if len(o.Agencies)+len(o.Modes) > 0 {
		d.Note("a table has no agencies or modes, so those filters have no effect")
	}
	return o.finish(id, Table, d)
}

func (o *Options) validate() error {
	if _, err := gtfs.ParseDate(o.Date); o.Date != "" && err != nil {
		return err
	}
	switch {
	case !(o.SamePlace <= 2000):
		return fmt.Errorf("%g m is too far for stops to count as one place: the limit is 2000", o.SamePlace)
	case o.Speed != 0 && !(o.Speed >= 1 && o.Speed <= 200):
		return fmt.Errorf("the speed, %g km/h, is not between 1 and 200", o.Speed)
	case o.Detour != 0 && !(o.Detour >= 1 && o.Detour <= 10):
		return fmt.Errorf("the detour, %g, is not between 1 and 10", o.Detour)
	}
	return nil
}

func (o *Options) addTables(d *draft.Draft) error {
	page, err := delimited.CodePage(o.Encoding)
	add := func(f *File, read func(*draft.Draft, table.File) error) {
		if f != nil && err == nil {
			err = read(d, table.File{Name: f.Name, Data: f.Data, CodePage: page})
		}
	}
	add(o.PlaceTable, table.Places)
	add(o.DepotTable, table.Depots)
	add(o.DeadheadTable, table.Deadheads)
	for _, text := range o.Depots {
		depot, err := table.ParseDepot(d, text)
		if err != nil {
			return err
		}
		d.Depots = append(d.Depots, depot)
	}
	return err
}

func (o *Options) finish(id string, format Format, d *draft.Draft) (*Input, error) {
	t, err := d.Finish(id, draft.Settings{SamePlace: cmp.Or(o.SamePlace, DefaultSamePlace), Speed: o.Speed, Detour: o.Detour, Base: o.Base})
	if err != nil {
		return nil, err
	}
	return &Input{Format: format, Timetable: t, Warnings: d.Notes(mostCases)}, nil
}
