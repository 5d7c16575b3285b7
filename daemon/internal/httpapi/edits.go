package httpapi

import (
	"errors"
	"strconv"

	"github.com/reblock/reblock/ingest/edits"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/timetable"
)

type accepted struct {
	Revision int64    `json:"revision"`
	Warnings []string `json:"warnings,omitempty"`
}

func (c *call) submit(e *message.Event, warnings ...string) error {
	if c.failure != nil {
		return c.failure
	}
	answer, err := c.place.Editor.Submit(c.ctx, e)
	if err == nil {
		err = refusalOf(answer)
	}
	if err != nil {
		return err
	}
	return c.reply(accepted{answer.Revision, warnings})
}

// event starts an edit from the query's parameters.
func (c *call) event(changes ...timetable.Change) *message.Event {
	e := &message.Event{Edit: timetable.Edit{ID: c.query.Get("edit_id"), Timetable: c.id, Changes: changes}}
	if e.ID != "" && !edits.ValidID(e.ID) {
		c.noteFault("edit_id must be text of at most %d bytes", timetable.MaxIDLength)
	}
	if base := c.count("base_revision", -1); base >= 0 {
		e.BaseRevision = &base
	}
	return e
}

func (c *call) eventInBody() (*message.Event, error) {
	data, err := c.body()
	if err != nil {
		return nil, err
	}
	e := edits.Parse(data, c.id)
	if errors.Is(e.Malformed, unpack.ErrTooLarge) {
		return nil, invalid(e.Malformed)
	}
	return e, nil
}

func (c *call) edit() error {
	e, err := c.eventInBody()
	if err != nil {
		return err
	}
	return c.submit(e)
}

func (c *call) delete() error { return c.submit(c.event(timetable.Change{Op: "delete_timetable"})) }

func (c *call) get() error {
	deadheads := c.flag("deadheads", true)
	t, head, err := c.timetable()
	if err = errors.Join(c.failure, err); err != nil {
		return err
	}
	shown := *t
	if !deadheads {
		shown.Deadheads = []timetable.Deadhead{}
	}
	c.w.Header().Set("Reblock-Revision", strconv.FormatInt(head.Revision, 10))
	return c.reply(&shown)
}

func (c *call) history() error {
	if !c.server.store.Head(c.id).Exists {
		return noTimetable(c.id)
	}
	entries, err := c.server.store.History(c.id)
	if err != nil {
		return err
	}
	return c.reply(map[string][]state.Entry{"edits": entries})
}
