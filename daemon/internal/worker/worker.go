package worker

import (
	"context"
	"math"
	"sync"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/publish/topics"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/warmstart"
)

// worker solves and publishes one timetable.
type worker struct {
	id     string
	set    *Set
	pool   *Pool
	store  *state.Store
	config *Config
	// wake says that there may be something to solve.
	wake chan struct{}
	// chores run between solves, with the fields below to themselves, until ended is closed.
	chores chan func()
	ended  chan struct{}

	// Only the worker's goroutine touches these.
	warm *warmstart.State // nil until needed
	// fresh says that warm holds no work yet, and unsaved since when the store lacks some.
	fresh   bool
	unsaved time.Time
	// unpolished says that idle work may yet improve the schedule.
	unpolished bool
	// unsent is stored, and must reach the outlet before anything else is published.
	unsent *outgoing

	mu     sync.Mutex
	status Status
	// encoded is the schedule of status.Latest. It is nil while that is out of memory.
	encoded *topics.Encoded
	// waiting lists the edits that no publication covers yet, oldest first.
	waiting []cause
	used    time.Time
	// held is the memory that warm and the timetable take.
	held int64
}

// cause is an accepted edit.
type cause struct {
	revision int64
	at       time.Time
	span     trace.SpanContext
}

const (
	// maxWaiting bounds the list while nothing can be published.
	maxWaiting = 4096
	// longestRetry bounds the pause after failures.
	longestRetry = 4 * time.Minute
	// Warm state is saved in a lull, but after this many times Quiet at the latest.
	lullsMissed = 30
)

func newWorker(s *Set, id string) (*worker, error) {
	w := &worker{
		id: id, set: s, pool: s.pool, store: s.pool.store, config: &s.pool.config,
		wake: make(chan struct{}, 1), chores: make(chan func()), ended: make(chan struct{}),
	}
	sent, unsent, err := lastPublished(w.store, id)
	if err != nil {
		return nil, err
	}
	if sent.Sequence > 0 {
		w.show(sent, nil)
	}
	if unsent != nil {
		e, err := decode(unsent)
		if err != nil {
			return nil, err
		}
		w.unsent = &outgoing{unsent, e}
	}
	return w, nil
}

func (w *worker) currentStatus() Status {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.status
}

func (w *worker) edited(c cause) {
	w.mu.Lock()
	if c.revision > w.status.Latest.Revision {
		w.waiting = append(w.waiting[:min(len(w.waiting), maxWaiting-1)], c)
	}
	w.mu.Unlock()
	w.rouse()
}

func (w *worker) rouse() {
	select {
	case w.wake <- struct{}{}:
	default:
	}
	w.pool.cores.interrupt()
}

// behind reports whether there is something to solve or to send.
func (w *worker) behind() bool {
	s, head := w.currentStatus(), w.store.Head(w.id)
	switch {
	case w.unsent != nil:
		return true
	case !head.Exists:
		return s.HasSchedule()
	}
	return s.Latest.Revision != head.Revision || !s.Latest.Settled || s.Asked > s.Reoptimized
}

// run returns when ctx ends, or the timetable is deleted and its readers know.
func (w *worker) run(ctx context.Context) {
	defer close(w.ended)
	for failures := 0; ctx.Err() == nil; {
		switch {
		case w.behind():
			failures++
			if w.catchUp(ctx) == nil {
				failures = 0
			}
			if w.behind() {
				w.pause(ctx, time.After(retryPause(failures)))
			}
		case !w.store.Head(w.id).Exists:
			if w.set.retire(w) {
				return
			}
		case w.unsaved.IsZero() && !w.unpolished:
			w.pause(ctx, nil)
		default:
			lull := w.pause(ctx, time.After(w.config.Quiet))
			if lull {
				w.useLull(ctx)
			}
		}
	}
	w.unload()
	w.config.Metrics.Forget(w.id)
}

// retryPause has the first retry at once, since that one is cold. The pause then doubles.
func retryPause(failures int) time.Duration {
	if failures <= 1 {
		return 0
	}
	return time.Duration(min(math.Ldexp(float64(time.Second), failures-2), float64(longestRetry)))
}

// catchUp does the next thing that the worker is behind with, and reports a failure.
func (w *worker) catchUp(ctx context.Context) (err error) {
	if w.unsent != nil {
		err = w.send(w.unsentTrace(ctx))
	} else {
		err = w.solve(ctx)
	}
	if ctx.Err() != nil {
		return err
	}
	w.report(err)
	if !w.unsaved.IsZero() && time.Since(w.unsaved) > lullsMissed*w.config.Quiet {
		w.saveWarm()
	}
	return err
}

// pause waits for something to do, and reports whether that is the time being up.
func (w *worker) pause(ctx context.Context, until <-chan time.Time) bool {
	select {
	case <-until:
		return true
	case chore := <-w.chores:
		chore()
	case <-w.wake:
	case <-ctx.Done():
	}
	return false
}

// useLull does what was kept off the edits' path, one thing at a time.
func (w *worker) useLull(ctx context.Context) {
	if w.behind() {
		return
	}
	if !w.unsaved.IsZero() {
		w.saveWarm()
		return
	}
	w.pool.cores.idle(ctx, func(idle context.Context) {
		if w.behind() {
			return
		}
		if err := w.polish(ctx, idle); err != nil && idle.Err() == nil {
			w.config.Metrics.Failures.Inc()
			w.config.Log.Error("idle work failed", "timetable", w.id, "error", err)
		}
	})
}

func (w *worker) report(err error) {
	failure := ""
	if err != nil {
		failure = telemetry.Clip(err.Error())
		w.config.Metrics.Failures.Inc()
		w.config.Log.Error("cannot solve or publish; the last schedule stays", "timetable", w.id, "error", err)
	}
	w.mu.Lock()
	changed := w.status.Failure != failure
	w.status.Failure = failure
	w.mu.Unlock()
	if changed {
		w.set.announce()
	}
}
