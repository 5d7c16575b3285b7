package worker

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

const (
	// patience lets a short solve finish although a newer edit has come.
	patience = 100 * time.Millisecond
	// sideLimit ends a preview, a spell of idle work, and a solve that keeps the agency's blocks.
	sideLimit = 30 * time.Second
	// maxLinks bounds the merged edits that a span names.
	maxLinks = 64
)

// solve brings the published schedule up to the current revision, unless newer edits interrupt it.
func (w *worker) solve(ctx context.Context) (err error) {
	defer w.pool.cores.work()()
	t, head, err := w.store.Timetable(w.id)
	if err != nil {
		return err
	}
	ctx, span, due := w.startSolve(ctx, head.Revision)
	defer func() { telemetry.EndSpan(span, err) }()
	before, err := w.published()
	if err != nil {
		return err
	}
	defer w.measure(t)
	if t == nil {
		w.warm, w.unsaved, w.unpolished = nil, time.Time{}, false
		return w.publishDeletion(ctx, head.Revision)
	}
	span.SetAttributes(attribute.Int("trips", len(t.Trips)))
	start, final := w.startingPoint(t, head, before)
	if final {
		w.unpolished = false
		return w.publish(ctx, head.Revision, start, effectOf(before, start))
	}
	if w.keepsAgencyBlocks(t, head, start) {
		return w.solveKeeping(ctx, t, head.Revision, start, before)
	}
	was := w.currentStatus()
	a := &attempt{worker: w, revision: head.Revision, asked: was.Asked, before: before}
	a.pacing.answered = was.Latest.Revision == head.Revision
	a.forEdit = !a.pacing.answered || !was.Latest.Settled
	request := warmstart.Request{Timetable: t, Published: start, Options: solver.Options{TimeLimit: w.config.TimeLimit}}
	if was.Asked > was.Reoptimized {
		request.Goal = warmstart.Reoptimize
	}
	w.loadWarm(ctx)
	return a.run(ctx, request, due)
}

// startSolve opens the span in the newest edit's trace, with links to the edits
// merged into it. The schedule is due a deadline after the oldest.
func (w *worker) startSolve(ctx context.Context, revision int64) (_ context.Context, _ trace.Span, due time.Time) {
	w.mu.Lock()
	causes := slices.DeleteFunc(slices.Clone(w.waiting), func(c cause) bool { return c.revision > revision })
	w.mu.Unlock()
	since := time.Now()
	var links []trace.Link
	if last := len(causes) - 1; last >= 0 {
		ctx, since = trace.ContextWithSpanContext(ctx, causes[last].span), causes[0].at
		for _, c := range causes[max(0, last-maxLinks):last] {
			links = append(links, trace.Link{SpanContext: c.span})
		}
	}
	ctx, span := w.config.Tracer.Start(ctx, "re-solve", trace.WithLinks(links...), trace.WithAttributes(
		attribute.String("timetable", w.id), attribute.Int64("revision", revision), attribute.Int("edits", len(causes))))
	return ctx, span, since.Add(w.config.Deadline)
}

// attempt is one solve of one revision.
type attempt struct {
	worker   *worker
	revision int64
	pacing   pacing
	// asked counts the requests to reoptimize that the solve answers.
	asked int
	// forEdit says that the revision had no settled schedule when the solve began.
	forEdit bool
	// before is the schedule that was published then, and interim any since.
	before, interim *timetable.Schedule
}

type result struct {
	schedule *timetable.Schedule
	err      error
}

func (a *attempt) decide(e event) (d decision) {
	a.pacing, d = a.pacing.next(e)
	return d
}

// run starts the solver, turns what happens into events, and does what pacing decides.
func (a *attempt) run(ctx context.Context, request warmstart.Request, due time.Time) error {
	w := a.worker
	solving, stop := context.WithCancel(ctx)
	defer stop()
	progress, done := make(chan solver.Progress, 1), make(chan result, 1)
	request.Options.Progress = func(p solver.Progress) {
		select {
		case <-progress:
		default:
		}
		progress <- p
	}
	go func() {
		s, err := w.pool.resolve(solving, w.warm, w.fresh, request)
		done <- result{s, err}
	}()

	var best solver.Progress
	var failure error
	deadline, impatience := time.After(time.Until(due)), time.After(patience)
	for {
		var d decision
		select {
		case r := <-done:
			return errors.Join(failure, a.finish(ctx, r))
		case best = <-progress:
			d = a.decide(found)
		case <-deadline:
			d = a.decide(deadlinePassed)
		case <-impatience:
			d = a.decide(patienceOver)
		case <-w.wake:
			d = a.reconsider()
		}
		if d == publishBest {
			failure = a.publishInterim(ctx, best)
			if failure != nil {
				d = a.decide(publishFailed)
			}
		}
		if d == interrupt {
			stop()
		}
	}
}

// reconsider looks at what has woken the worker.
func (a *attempt) reconsider() decision {
	head := a.worker.store.Head(a.worker.id)
	switch {
	case !head.Exists || head.Undone > a.revision:
		return a.decide(revoked)
	case head.Revision != a.revision || a.worker.currentStatus().Asked > a.asked:
		return a.decide(overtaken)
	}
	return wait
}

func (a *attempt) publishInterim(ctx context.Context, best solver.Progress) (err error) {
	defer a.worker.pool.catch(&err)
	s, err := best.Schedule()
	if err != nil {
		return err
	}
	s.Settled, s.Effect.Warm, a.interim = false, !a.worker.fresh, s
	return a.publish(ctx, s)
}

func (a *attempt) finish(ctx context.Context, r result) error {
	w := a.worker
	stopped := a.pacing.interrupted || ctx.Err() != nil
	if r.err != nil && (!stopped || errors.Is(r.err, errPanic)) {
		w.discardWarm()
		return r.err
	}
	w.worked()
	if r.err != nil || ctx.Err() != nil {
		return nil
	}
	ending := cutShort
	if r.schedule.Settled {
		ending = settled
	}
	if a.decide(ending) == dropResult {
		return nil
	}
	w.fresh = false
	if a.revives(r.schedule) {
		return nil // the next solve is warm, and takes its ids from the interim schedule
	}
	if err := a.publish(ctx, r.schedule); err != nil || ending == cutShort {
		return err
	}
	w.unpolished = r.schedule.Gap() > 0 && r.schedule.Status != timetable.Optimal
	w.reoptimized(a.asked)
	return nil
}

func (w *worker) reoptimized(asked int) {
	w.mu.Lock()
	news := w.status.Reoptimized != asked
	w.status.Reoptimized = asked
	w.mu.Unlock()
	if news {
		w.set.announce()
	}
}

// revives reports whether a result has a block id that the interim schedule
// retired, as it may if the solver ended just as that one was being built.
func (a *attempt) revives(s *timetable.Schedule) bool {
	if a.interim == nil {
		return false
	}
	retired := timetable.Compare(a.before, a.interim).Removed
	return slices.ContainsFunc(s.Blocks, func(b timetable.Block) bool { return slices.Contains(retired, b.ID) })
}

func (a *attempt) publish(ctx context.Context, s *timetable.Schedule) error {
	var editEffect *timetable.Effect
	if a.forEdit {
		editEffect = effectOf(a.before, s)
	}
	return a.worker.publish(ctx, a.revision, s, editEffect)
}
