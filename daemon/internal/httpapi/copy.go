package httpapi

import (
	"encoding/json"
	"fmt"

	"github.com/reblock/reblock/daemon/internal/cluster"
	"github.com/reblock/reblock/ingest/edits"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/timetable"
)

// source is all that a scenario is made from.
type source struct {
	Timetable json.RawMessage   `json:"timetable"`
	Revision  int64             `json:"revision"`
	Files     map[string][]byte `json:"files"`
}

// sourcePath, followed by a timetable's id, is private to the daemons of a group.
const sourcePath = "/peer/source/"

func (c *call) source() error {
	if c.stale {
		return cluster.ErrNotReady
	}
	s, err := c.readSource()
	if err != nil {
		return err
	}
	return c.reply(s)
}

func (c *call) readSource() (*source, error) {
	t, head, err := c.timetable()
	if err != nil {
		return nil, err
	}
	s := &source{Revision: head.Revision, Files: map[string][]byte{}}
	if s.Timetable, err = json.Marshal(t); err != nil {
		return nil, err
	}
	if head.Files[message.FeedFile] > 0 {
		for _, name := range []string{message.FeedFile, message.FolderFile} {
			if s.Files[name], err = c.server.store.File(c.id, name); err != nil {
				return nil, err
			}
		}
	}
	_, e, err := c.place.Timetables.Schedule(c.id)
	if e != nil {
		s.Files[message.StartFile] = e.JSON
	}
	return s, err
}

func (c *call) copy() error {
	from := *c
	from.id = c.query.Get("from")
	if !edits.ValidID(from.id) {
		return badRequest("from must name the timetable to copy")
	}
	var err error
	if from.place, err = c.server.cluster.Locate(c.ctx, from.id, false); err != nil {
		return err
	}
	s := &source{}
	if from.place.Peer == "" {
		s, err = from.readSource()
	} else {
		err = c.ask(c.ctx, from.place.Peer, sourcePath+escape(from.id), s)
	}
	if err != nil {
		return err
	}
	t, err := timetable.Parse(s.Timetable)
	if err != nil {
		return err
	}
	e := c.event(timetable.Change{Op: "put_timetable", Timetable: t})
	if e.BaseRevision == nil {
		e.BaseRevision = new(int64)
	}
	e.Label, e.Files = fmt.Sprintf("copy of %s at revision %d", from.id, s.Revision), s.Files
	return c.submit(e)
}
