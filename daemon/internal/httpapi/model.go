package httpapi

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/reblock/reblock/solver"
)

// exportModel sends the MPS file as it is written, since it can take gigabytes.
// The request's timeout bounds the wait for its first byte, and longestWait the whole.
func (c *call) exportModel() error {
	wait := c.timeout()
	t, _, err := c.timetable()
	if err = errors.Join(c.failure, err); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.ctx, longestWait)
	defer cancel()
	out := &modelWriter{call: c, ctx: ctx, late: time.AfterFunc(wait, cancel)}
	defer out.late.Stop()
	err = c.server.models.Acquire(ctx, 1)
	if err == nil {
		defer c.server.models.Release(1)
		err = solver.WriteMPSContext(ctx, out, t, solver.Automatic)
	}
	switch {
	case err == nil:
		return nil
	case out.begun:
		panic(http.ErrAbortHandler) // only a broken connection tells the client that the file is not whole
	case c.ctx.Err() != nil:
		return c.ctx.Err()
	case ctx.Err() != nil:
		return timedOut("the model was not ready in %v; the daemon writes one at a time", wait)
	}
	return invalid(err)
}

// modelWriter holds the headers back until there is something to send, and refuses to go on once ctx has ended.
type modelWriter struct {
	call  *call
	ctx   context.Context
	late  *time.Timer
	begun bool
}

func (w *modelWriter) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	if !w.begun {
		w.begun = true
		w.late.Stop()
		w.call.nameDownload(".mps")
		w.call.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	}
	return w.call.w.Write(data)
}
