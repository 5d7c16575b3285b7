package httpapi

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/diff"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/timetable"
)

// sideTables are the tables that describe something other than trips, by the value of the parameter `table`.
var sideTables = map[string]func(*feed.Options, *feed.File){
	"depots":        func(o *feed.Options, f *feed.File) { o.DepotTable = f },
	"deadheads":     func(o *feed.Options, f *feed.File) { o.DeadheadTable = f },
	"places":        func(o *feed.Options, f *feed.File) { o.PlaceTable = f },
	"vehicle_types": func(o *feed.Options, f *feed.File) { o.VehicleTypeTable = f },
	"chargers":      func(o *feed.Options, f *feed.File) { o.ChargerTable = f },
}

// fileUpdate is what the file in a request's body makes of a timetable.
type fileUpdate struct {
	revision   int64
	base, next *timetable.Timetable
	warnings   []string
	// files holds a GTFS zip, for the export.
	files map[string][]byte
}

func (c *call) differences() error {
	u, err := c.readUpdate()
	if err != nil {
		return err
	}
	changes, err := diff.Changes(u.base, u.next)
	if err != nil {
		return err
	}
	return c.reply(struct {
		Revision int64              `json:"revision"`
		Changes  []timetable.Change `json:"changes"`
		Warnings []string           `json:"warnings,omitempty"`
	}{u.revision, changes, u.warnings})
}

func (c *call) update() error {
	e := c.event()
	u, err := c.readUpdate()
	if err != nil {
		return err
	}
	if e.BaseRevision == nil { // the result holds what the file left alone, so it must not undo a later edit
		e.BaseRevision = &u.revision
	}
	e.Label, e.Files, e.Changes = "update from a file", u.files, []timetable.Change{{Op: "put_timetable", Timetable: u.next}}
	return c.submit(e, u.warnings...)
}

func (c *call) readUpdate() (*fileUpdate, error) {
	name := c.query.Get("table")
	setTable, isRules := sideTables[name], slices.Contains(feed.RuleTables(), name)
	if c.query.Has("table") && setTable == nil && !isRules {
		known := append(slices.Sorted(maps.Keys(sideTables)), feed.RuleTables()...)
		return nil, badRequest("table is %.40q, but must be one of %s", name, strings.Join(known, ", "))
	}
	base, head, err := c.timetable()
	if err != nil {
		return nil, err
	}
	u := &fileUpdate{revision: head.Revision, base: base}
	err = c.upload(func(f feed.File, o feed.Options) error {
		o.Base = base
		switch {
		case isRules:
			return u.readRules(name, f, o)
		case setTable != nil:
			setTable(&o, &feed.File{Name: name, Data: f.Data})
			return u.readSideTable(o)
		}
		return u.readTrips(f, o)
	})
	return u, err
}

func (u *fileUpdate) readRules(name string, f feed.File, o feed.Options) error {
	in, err := feed.ReadRules(name, feed.File{Name: name, Data: f.Data}, o)
	if err != nil {
		return err
	}
	u.next, u.warnings = in.Timetable, in.Warnings
	return nil
}

func (u *fileUpdate) readTrips(f feed.File, o feed.Options) error {
	in, err := feed.Read(f, o)
	if err != nil {
		return err
	}
	u.next, u.warnings = in.Timetable, in.Warnings
	u.next.ID = u.base.ID
	if in.Format != feed.JSON {
		keepDrives(u.base, u.next)
	}
	if in.Format == feed.GTFS {
		u.files = map[string][]byte{message.FeedFile: f.Data, message.FolderFile: []byte(o.Folder)}
	} else if in.Format == feed.Table && u.base.Source != nil && u.next.Source != nil {
		u.next.Source.Date = u.base.Source.Date // that of the feed that the daemon keeps
	}
	return nil
}

// readSideTable reads the table beside the timetable's own trips, since an import takes it in no other way.
func (u *fileUpdate) readSideTable(o feed.Options) error {
	trips, err := tripTable(u.base)
	if err != nil {
		return err
	}
	// What an import says of the trips alone is no news.
	alone, err := feed.Read(trips, feed.Options{Base: u.base})
	if err != nil {
		return err
	}
	in, err := feed.Read(trips, o)
	if err != nil {
		return err
	}
	u.next = in.Timetable
	u.next.ID, u.next.Source = u.base.ID, u.base.Source
	for _, place := range u.base.Places { // an import drops those that nothing uses
		if !slices.ContainsFunc(u.next.Places, func(p timetable.Place) bool { return p.ID == place.ID }) {
			u.next.Places = append(u.next.Places, place)
		}
	}
	keepDrives(u.base, u.next)
	u.warnings = slices.DeleteFunc(in.Warnings, func(warning string) bool { return slices.Contains(alone.Warnings, warning) })
	return nil
}

// tripTable is the CSV export of a schedule that serves no trip, which an import reads back as it was.
func tripTable(t *timetable.Timetable) (feed.File, error) {
	unlocked, s := *t, &timetable.Schedule{}
	unlocked.Locks = nil
	for _, trip := range t.Trips {
		s.Unassigned = append(s.Unassigned, timetable.Unassigned{Trip: trip.ID})
	}
	var out bytes.Buffer
	_, err := export.Write(&out, export.Request{Format: export.CSV, Timetable: &unlocked, Schedule: s})
	return feed.File{Name: t.ID, Data: out.Bytes()}, err
}

// keepDrives leaves each drive between two places that have not moved as it was,
// unless the file gives it. A fresh estimate would undo what was fitted or typed.
func keepDrives(base, next *timetable.Timetable) {
	before, stays := map[string]timetable.Place{}, map[string]bool{}
	for _, place := range base.Places {
		before[place.ID] = place
	}
	for _, place := range next.Places {
		old, known := before[place.ID]
		km, located := old.Kilometres(&place)
		stays[place.ID] = known && (located && km == 0 || place.Lat == nil)
	}
	next.Deadheads = slices.DeleteFunc(next.Deadheads, func(d timetable.Deadhead) bool { return d.Estimated && stays[d.From] && stays[d.To] })
	given := make(map[[2]string]bool, len(next.Deadheads))
	for _, d := range next.Deadheads {
		given[[2]string{d.From, d.To}] = true
	}
	for _, d := range base.Deadheads {
		if stays[d.From] && stays[d.To] && !given[[2]string{d.From, d.To}] {
			next.Deadheads = append(next.Deadheads, d)
		}
	}
}
