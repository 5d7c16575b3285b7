package httpapi

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/agency"
	"github.com/reblock/reblock/internal/fit"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

func (c *call) importOptions() feed.Options {
	o := feed.Options{
		Date: c.query.Get("date"), Routes: c.names("route"), Agencies: c.names("agency"), Modes: c.names("mode"),
		Folder: c.query.Get("folder"), Sheet: c.query.Get("sheet"), Encoding: c.query.Get("encoding"), Depots: c.query["depot"],
		SamePlace: c.number("same_place", feed.DefaultSamePlace), Speed: c.number("speed", 0), Detour: c.number("detour", 0),
		Layout: c.query.Get("layout"), Times: c.query.Get("times"), Days: c.query["day"], DayStarts: c.query.Get("day_starts"), Activities: c.names("activity"),
		SkipHidden: c.flag("skip_hidden", false), Reliefs: c.query["relief"], SeparateAgencies: c.flag("separate_agencies", false),
		Router: c.router(), Adjust: c.ruleSetter(),
	}
	var err error
	if o.Columns, err = feed.ParseColumns(c.query["column"]); err != nil {
		c.noteFault("%v", err)
	}
	if o.SamePlace == 0 {
		o.SamePlace = -1 // to the import, 0 stands for the default
	}
	return o
}

// router is the daemon's own. A request can only do without it.
func (c *call) router() *feed.Router {
	config := c.server.config
	wanted := c.flag("roads", config.Router != "")
	if wanted && config.Router == "" {
		c.noteFault("roads needs a router, and this daemon was started without --router")
	}
	if !wanted {
		return nil
	}
	return &feed.Router{URL: config.Router, Factor: config.RouterFactor, Context: c.ctx}
}

// ruleSetter applies the parameters that change a timetable's rules. It refuses a file that gives no timetable.
func (c *call) ruleSetter() func(*feed.Input) error {
	fitRules := c.flag("fit", false)
	c.setRules(&timetable.Rules{}) // so that a wrong one is refused before the file is read
	return func(in *feed.Input) error {
		if in.Timetable == nil {
			return errors.New("an .inp file has no times or places, and the daemon needs a timetable")
		}
		if fitRules {
			notes, err := fit.Apply(in.Timetable)
			if err != nil {
				return err
			}
			in.Warnings = append(in.Warnings, notes...)
		}
		c.setRules(&in.Timetable.Rules)
		return nil
	}
}

// upload reads a file in the body, and gives it to parse when there is room for that.
func (c *call) upload(parse func(feed.File, feed.Options) error) error {
	options := c.importOptions()
	if c.failure != nil {
		return c.failure
	}
	data, err := c.body()
	if err != nil {
		return err
	}
	if err := c.server.imports.Acquire(c.ctx, 1); err != nil {
		return err
	}
	defer c.server.imports.Release(1)
	data, err = unpack.Gunzip(data)
	if err == nil {
		err = parse(feed.File{Name: c.id, Data: data}, options)
	}
	if errors.Is(err, feed.ErrRouter) {
		return unavailable("%v", err)
	} else if err != nil {
		return invalid(err)
	}
	return nil
}

func (c *call) put() error {
	e, keepBlocks := c.event(), c.flag("keep_blocks", false)
	e.Files = map[string][]byte{}
	var in *feed.Input
	err := c.upload(func(f feed.File, o feed.Options) (err error) {
		in, err = feed.Read(f, o)
		if err == nil && in.Format == feed.GTFS {
			e.Files[message.FeedFile], e.Files[message.FolderFile] = f.Data, []byte(o.Folder)
		}
		return err
	})
	if err != nil {
		return err
	}
	t := in.Timetable
	t.ID = c.id
	if keepBlocks {
		if e.Files[message.StartFile], err = agencyBlocks(t); err != nil {
			return invalid(err)
		}
	}
	e.Changes = []timetable.Change{{Op: "put_timetable", Timetable: t}}
	return c.submit(e, in.Warnings...)
}

func agencyBlocks(t *timetable.Timetable) ([]byte, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	s := agency.Schedule(t)
	if s == nil {
		return nil, errors.New("keep_blocks needs the agency's blocks, and no trip has one")
	}
	return json.Marshal(s)
}

func (c *call) setRules(r *timetable.Rules) {
	r.MinLayover = timetable.Minutes(c.number("min_layover", float64(r.MinLayover)))
	r.MaxLayover = timetable.Minutes(c.number("max_layover", float64(r.MaxLayover)))
	r.Shifts = parameter(c, "shifts", r.Shifts, "minutes with commas between, such as -2,0,2", func(text string) (shifts []timetable.Minutes, _ error) {
		for part := range strings.SplitSeq(text, ",") {
			minutes, err := parseNumber(part)
			if err != nil {
				return nil, err
			}
			shifts = append(shifts, timetable.Minutes(minutes))
		}
		return shifts, nil
	})
}
