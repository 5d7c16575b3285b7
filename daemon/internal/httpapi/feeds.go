package httpapi

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/week"
	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/timetable"
)

// shownCases is how many cases of a warning go with a preview or a list of days.
const shownCases = 5

// dates lists the days on which a feed has service.
func (c *call) dates() error {
	var calendar *feed.Calendar
	err := c.upload(func(f feed.File, o feed.Options) (err error) {
		calendar, err = feed.Dates(f, o)
		return err
	})
	if err != nil {
		return err
	}
	if calendar == nil {
		calendar = &feed.Calendar{Days: []feed.Day{}}
	}
	return c.reply(calendar)
}

// rows shows how a table of trips is read, so that its columns can be mapped.
func (c *call) rows() error {
	var preview *feed.Preview
	err := c.upload(func(f feed.File, o feed.Options) (err error) {
		o.Router, o.Cases = nil, shownCases
		preview, err = feed.PreviewTable(f, o)
		return err
	})
	if err != nil {
		return err
	}
	return c.reply(struct {
		Table *feed.Preview `json:"table"`
	}{preview})
}

// days solves every day of a feed, and stores nothing. It lists the days, or with a format writes the feed.
func (c *call) days() error {
	wait := c.timeout()
	request := export.Request{Format: export.Format(c.query.Get("format")), Folder: c.query.Get("folder"), Encoding: c.query.Get("encoding")}
	if request.Format != "" && request.Format != export.GTFS && request.Format != export.TODS {
		return badRequest("format is %.40q, but must be gtfs or tods", request.Format)
	}
	if c.failure != nil {
		return c.failure
	}
	// The turn comes first, since it bounds the memory of the timetables too.
	ctx, cancel := context.WithTimeout(c.ctx, wait)
	defer cancel()
	if err := c.server.weeks.Acquire(ctx, 1); err != nil {
		return c.daysFailure(err, wait)
	}
	defer c.server.weeks.Release(1)
	var days []week.Day
	err := c.upload(func(f feed.File, o feed.Options) error {
		o.Cases = shownCases
		read, err := feed.ReadDays(f, o)
		days, request.Feed = week.Days(read), f.Data
		return err
	})
	if err != nil {
		return err
	}
	if err := week.Solve(ctx, days, c.server.pool.SolveAside); err != nil {
		return c.daysFailure(err, wait)
	}
	if request.Format == "" {
		return c.reply(map[string]any{"days": week.Summaries(days), "warnings": week.Warnings(days, false)})
	}
	var out bytes.Buffer
	warnings, err := export.WriteDays(&out, request, week.Exports(days))
	if err != nil {
		return invalid(err)
	}
	c.addWarnings(warnings)
	c.nameDownload("blocked-" + string(request.Format) + ".zip")
	mediaType, _ := request.Format.File()
	return c.send(mediaType, out.Bytes())
}

func (c *call) daysFailure(err error, wait time.Duration) error {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return timedOut("the days were not solved in %v; the daemon takes one feed at a time, and `reblock week` has no such limit", wait)
	case c.ctx.Err() != nil:
		return interrupted(c.ctx.Err())
	}
	if _, isInvalid := errors.AsType[timetable.Problems](err); isInvalid {
		return invalid(err)
	}
	return err
}
