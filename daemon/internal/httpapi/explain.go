package httpapi

import (
	"context"

	"github.com/reblock/reblock/internal/explain"
	"github.com/reblock/reblock/timetable"
)

// explain checks each suggestion by a preview, so that saving it gives the same.
func (c *call) explain() error {
	limit, rules, wait := c.count("limit", explain.DefaultLimit), c.flag("rules", true), c.timeout()
	if limit > explain.MaxLimit {
		return badRequest("limit is %d, but must be at most %d", limit, explain.MaxLimit)
	}
	t, s, err := c.solved()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.ctx, wait)
	defer cancel()
	preview := func(ctx context.Context, variant *timetable.Timetable) (*timetable.Schedule, error) {
		encoded, err := c.place.Timetables.Preview(ctx, variant, s.Revision+1)
		if err != nil {
			return nil, err
		}
		return encoded.Schedule, nil
	}
	e, err := explain.Explain(ctx, explain.Request{Timetable: t, Schedule: s, Solve: preview, Limit: int(limit), Rules: rules})
	switch {
	case c.ctx.Err() != nil:
		return c.ctx.Err()
	case err != nil && ctx.Err() != nil:
		return timedOut("the bound was not explained in %v", wait)
	case err != nil:
		return err
	}
	return c.reply(e)
}
