package httpapi

import (
	"bytes"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/timetable"
)

// timingPoints reads a line's stops from the feed, since a timetable holds only the terminals.
func (c *call) timingPoints() error {
	t, _, err := c.timetable()
	if err != nil {
		return err
	}
	zip, folder, err := c.storedFeed()
	if err != nil {
		return err
	}
	var trips []timetable.Trip
	for _, trip := range t.Trips {
		if trip.Line == c.query.Get("line") {
			trips = append(trips, trip)
		}
	}
	points := map[string][]gtfs.TimingPoint{}
	if len(zip) > 0 && len(trips) > 0 {
		if points, err = c.readTimingPoints(zip, folder, trips); err != nil {
			return err
		}
	}
	return c.reply(map[string]any{"trips": points})
}

func (c *call) readTimingPoints(zip []byte, folder string, trips []timetable.Trip) (map[string][]gtfs.TimingPoint, error) {
	if err := c.server.imports.Acquire(c.ctx, 1); err != nil {
		return nil, err
	}
	defer c.server.imports.Release(1)
	files, err := gtfs.InZip(bytes.NewReader(zip), int64(len(zip)))
	if err != nil {
		return nil, err
	}
	feed, err := gtfs.Find(files, folder, "")
	if err != nil {
		return nil, err
	}
	network, err := feed.Load()
	if err != nil {
		return nil, err
	}
	return network.TimingPoints(trips)
}
