package daemon

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

// polish spends idle time on the gap. Crews pay for every change, so it publishes only a clear gain.
func (w *worker) polish(ctx context.Context) (err error) {
	w.unpolished = false
	t, head, err := w.store.Timetable(w.id)
	if err != nil || head.Revision != w.state().latest.Revision {
		return err
	}
	before, err := w.published()
	if err != nil {
		return err
	}
	ctx, span := w.tracer.Start(ctx, "polish", trace.WithAttributes(attribute.String("timetable", w.id), attribute.Int64("revision", head.Revision)))
	defer func() { endSpan(span, err) }()
	defer w.measure(t)
	limit := solver.Options{TimeLimit: min(sideLimit, w.config.TimeLimit)}
	s, err := w.resolve(ctx, w.warm, false, warmstart.Request{Timetable: t, Published: before, Goal: warmstart.Polish, Options: limit})
	if err != nil && (ctx.Err() == nil || errors.Is(err, errPanic)) {
		w.discardWarm()
		return err
	}
	w.worked()
	if w.unpolished = err != nil || !s.Settled; w.unpolished || !w.worthRepublishing(before, s) {
		return nil
	}
	return w.publishSchedule(trace.ContextWithSpan(w.ctx, span), head.Revision, s, nil)
}

func (w *worker) worthRepublishing(before, after *timetable.Schedule) bool {
	if len(after.Unassigned) != len(before.Unassigned) {
		return len(after.Unassigned) < len(before.Unassigned)
	}
	saving := before.Objective - after.Objective
	return saving > w.config.RepublishSaving || saving > 0 && after.Vehicles < before.Vehicles
}
