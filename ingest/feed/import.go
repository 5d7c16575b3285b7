package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/ingest/internal/osrm"
	"github.com/reblock/reblock/ingest/internal/serviceday"
	"github.com/reblock/reblock/ingest/internal/table"
	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/gtfs"
)

// importer holds the options in the form that the readers take.
type importer struct {
	options Options
	// tables holds what every table is read with.
	tables   table.File
	settings draft.Settings
}

func newImporter(o Options) (*importer, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	page, pageErr := delimited.CodePage(o.Encoding)
	columns, columnsErr := table.ParseMapping(o.Columns)
	roads, roadsErr := o.Router.roads()
	return &importer{
		options: o,
		tables:  table.File{CodePage: page, Columns: columns, SkipHidden: o.SkipHidden},
		settings: draft.Settings{
			SamePlace: cmp.Or(o.SamePlace, DefaultSamePlace), Speed: o.Speed, Detour: o.Detour,
			Base: o.Base, Roads: roads, SeparateAgencies: o.SeparateAgencies,
		},
	}, cmp.Or(pageErr, columnsErr, roadsErr)
}

func (o *Options) validate() error {
	if _, err := gtfs.ParseDate(o.Date); o.Date != "" && err != nil {
		return err
	}
	const furthestSamePlace = 2000 // metres
	switch {
	case !(o.SamePlace <= furthestSamePlace):
		return fmt.Errorf("%g m is too far for stops to count as one place: the limit is %d", o.SamePlace, furthestSamePlace)
	case o.Speed != 0 && !(o.Speed >= 1 && o.Speed <= 200):
		return fmt.Errorf("the speed, %g km/h, is not between 1 and 200", o.Speed)
	case o.Detour != 0 && !(o.Detour >= 1 && o.Detour <= 10):
		return fmt.Errorf("the detour, %g, is not between 1 and 10", o.Detour)
	}
	return nil
}

// Validate checks the address and the factor, without asking the server.
func (r *Router) Validate() error {
	_, err := r.roads()
	return err
}

// roads is nil for a nil router.
func (r *Router) roads() (draft.Roads, error) {
	if r == nil {
		return nil, nil
	}
	client, err := osrm.New(r.URL, cmp.Or(r.Factor, DefaultRouterFactor))
	if err != nil {
		return nil, err
	}
	client.Progress = r.Progress
	ctx := cmp.Or(r.Context, context.Background())
	return func(points []osrm.Point) (*osrm.Table, error) { return client.Table(ctx, points) }, nil
}

func selectTrips(files gtfs.Files, o Options) (*serviceday.Selection, error) {
	feed, err := gtfs.Find(files, o.Folder, o.Encoding)
	if err != nil {
		return nil, err
	}
	return serviceday.Select(feed, serviceday.Filter{Routes: o.Routes, Agencies: o.Agencies, Modes: o.Modes})
}

func openFeed(files gtfs.Files, o Options) (*importer, *serviceday.Selection, error) {
	im, err := newImporter(o)
	if err != nil {
		return nil, nil, err
	}
	selection, err := selectTrips(files, o)
	return im, selection, err
}

func importFeed(id string, files gtfs.Files, o Options) (*Input, error) {
	im, selection, err := openFeed(files, o)
	if err != nil {
		return nil, err
	}
	date, err := selection.Days.Choose(o.Date)
	if err == nil {
		err = selection.Load(gtfs.Dates{date})
	}
	if err != nil {
		return nil, err
	}
	why := ""
	if o.Date == "" && date.IsWeekend() {
		why = ", the busiest day, since no weekday has trips (--date)"
	} else if o.Date == "" {
		why = ", the busiest ordinary weekday (--date)"
	}
	d, err := im.feedDraft(selection, date, why)
	if err != nil {
		return nil, err
	}
	return im.finish(id, GTFS, d)
}

func (im *importer) feedDraft(selection *serviceday.Selection, date gtfs.Date, why string) (*draft.Draft, error) {
	o := im.options
	d, err := selection.Draft(date, why)
	if err == nil {
		err = im.addTables(d)
	}
	if err == nil && len(d.Depots) == 0 && (o.Base == nil || len(o.Base.Depots) == 0) {
		err = selection.AddGarages(d)
	}
	if err == nil && (len(o.Days)+len(o.Activities) > 0 || o.Layout+o.Times+o.DayStarts != "" || o.RunningTimeTable != nil) {
		d.Note("--day, --day-starts, --activity, --layout, --times and --running-times are for a table of trips, and have no effect on a feed")
	}
	return d, err
}

func importTable(id string, data []byte, o Options) (*Input, error) {
	im, err := newImporter(o)
	if err != nil {
		return nil, err
	}
	d, err := table.Trips(im.tripFile(data), im.tripOptions())
	if _, unlike := errors.AsType[*table.NoHeaderError](err); unlike {
		err = fmt.Errorf("this is no GTFS zip, JSON object or .inp file, and %w", err)
	}
	if err == nil {
		err = im.addTables(d)
	}
	if err != nil {
		return nil, err
	}
	if date, err := gtfs.ParseDate(o.Date); err == nil {
		d.Date = date.String()
	}
	if len(o.Agencies)+len(o.Modes) > 0 || o.SeparateAgencies {
		d.Note("a table has no agencies or modes, so those filters have no effect")
	}
	return im.finish(id, Table, d)
}

func (im *importer) tripFile(data []byte) table.File {
	f := im.table(&File{Data: data})
	f.Sheets = im.options.Sheet
	return f
}

func (im *importer) tripOptions() table.TripOptions {
	o := im.options
	options := table.TripOptions{Routes: o.Routes, Days: o.Days, Activities: o.Activities, Date: o.Date, Layout: o.Layout, Times: o.Times, DayStarts: o.DayStarts}
	if o.RunningTimeTable != nil {
		options.RunningTimes = new(im.table(o.RunningTimeTable))
	}
	return options
}

func (im *importer) table(f *File) table.File {
	t := im.tables
	t.Name, t.Data = f.Name, f.Data
	return t
}

func (im *importer) addTables(d *draft.Draft) error {
	o := im.options
	d.Reliefs = slices.Clone(o.Reliefs)
	// Each table may name what those before it describe.
	for _, t := range []struct {
		file *File
		read func(*draft.Draft, table.File) error
	}{
		{o.PlaceTable, table.Places},
		{o.VehicleTypeTable, table.VehicleTypes},
		{o.DepotTable, table.Depots},
		{o.DeadheadTable, table.Deadheads},
		{o.ChargerTable, table.Chargers},
	} {
		if t.file == nil {
			continue
		}
		if err := t.read(d, im.table(t.file)); err != nil {
			return err
		}
	}
	for _, text := range o.Depots {
		depot, err := table.ParseDepot(d, text)
		if err != nil {
			return err
		}
		d.Depots = append(d.Depots, depot)
	}
	return nil
}

func (im *importer) finish(id string, format Format, d *draft.Draft) (*Input, error) {
	t, err := d.Finish(id, im.settings)
	if err != nil {
		return nil, err
	}
	cases := im.options.cases()
	in := &Input{Format: format, Timetable: t, Warnings: d.Notes(cases), Exported: d.IsExport}
	noted := len(in.Warnings)
	if _, err := im.options.adjusted(in); err != nil {
		return nil, err
	}
	if err := d.Link(in.Timetable); err != nil {
		return nil, err
	}
	in.Warnings = append(in.Warnings, d.Notes(cases)[noted:]...)
	return in, nil
}

func (o *Options) cases() int {
	const usual = 1000
	if o.Cases < 0 {
		return math.MaxInt32
	}
	return cmp.Or(o.Cases, usual)
}

func (o *Options) adjusted(in *Input) (*Input, error) {
	if o.Adjust == nil {
		return in, nil
	}
	if err := o.Adjust(in); err != nil {
		return nil, err
	}
	return in, nil
}
