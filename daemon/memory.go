package daemon

import (
	"context"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"

	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

// loadWarm makes sure of w.warm. It is only a cache, so nothing here can fail.
func (w *worker) loadWarm(ctx context.Context) {
	if w.warm != nil {
		return
	}
	_, span := w.tracer.Start(ctx, "load warm state")
	defer span.End()
	data, err := w.store.Warm(w.id)
	span.SetAttributes(attribute.Int("bytes", len(data)))
	if err == nil && data != nil {
		_, err = w.guard(func() (_ *timetable.Schedule, err error) {
			w.warm, err = warmstart.Restore(data)
			return nil, err
		})
	}
	if err != nil {
		w.log.Warn("dropped damaged or outdated warm state; it will be rebuilt", "timetable", w.id, "error", err)
	}
	if w.fresh = err != nil || data == nil; w.fresh {
		w.warm = warmstart.New()
	}
}

// discardWarm follows a failure, for which the state may be to blame.
func (w *worker) discardWarm() {
	w.warm, w.fresh, w.unsaved, w.unpolished = warmstart.New(), true, time.Time{}, false
}

// worked notes that the store's warm state is out of date.
func (w *worker) worked() {
	if w.unsaved.IsZero() {
		w.unsaved = time.Now()
	}
}

func (w *worker) saveWarm() {
	if w.unsaved.IsZero() {
		return
	}
	w.unsaved = time.Time{}
	_, err := w.guard(func() (*timetable.Schedule, error) { return nil, w.store.SetWarm(w.id, w.warm.Snapshot()) })
	if err != nil {
		w.log.Warn("cannot save warm state; the first solve after a restart will be slower", "timetable", w.id, "error", err)
	}
}

// footprint estimates the memory of a timetable and the revision before it.
func footprint(t *timetable.Timetable) int64 {
	if t == nil {
		return 0
	}
	return int64(400*len(t.Trips) + 200*len(t.Places) + 120*len(t.Deadheads))
}

// measure notes the memory that a timetable and its warm state take.
func (w *worker) measure(t *timetable.Timetable) {
	held := footprint(t)
	if w.warm != nil {
		held += int64(w.warm.Size())
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held, w.used = held, time.Now()
}

// touch counts a timetable that a request has loaded against the cap.
func (w *worker) touch(t *timetable.Timetable) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held, w.used = max(w.held, footprint(t)), time.Now()
}

// unload leaves nothing of the timetable in memory but its status.
func (w *worker) unload() {
	w.saveWarm()
	w.warm, w.unpolished = nil, false
	w.store.Release(w.id)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.encoded, w.held = nil, 0
}

// keepHouse does, once in a while, what no edit should wait for.
func (d *Daemon) keepHouse() {
	tick := time.NewTicker(d.config.quiet / 4)
	defer tick.Stop()
	for failing := false; ; {
		select {
		case <-d.ctx.Done():
			return
		case <-tick.C:
		}
		var workers []*worker
		for _, s := range d.current().shards {
			if s != nil {
				workers = append(workers, s.allWorkers()...)
			}
		}
		var failure error
		for _, w := range workers {
			if err := d.store.Fold(w.id); err != nil {
				failure = err
			}
		}
		if failure != nil && !failing {
			d.log.Error("cannot shorten an edit log", "error", failure)
		}
		failing = failure != nil
		d.capMemory(workers)
	}
}

// capMemory unloads idle timetables, least recently used first, until the rest fit.
func (d *Daemon) capMemory(workers []*worker) {
	type load struct {
		*worker
		bytes int64
		last  time.Time
	}
	var loads []load
	var total int64
	for _, w := range workers {
		w.mu.Lock()
		l := load{w, w.held, w.used}
		if w.encoded != nil {
			l.bytes += 3 * int64(len(w.encoded.JSON)) // whole, block by block, and decoded
		}
		w.mu.Unlock()
		loads, total = append(loads, l), total+l.bytes
	}
	slices.SortFunc(loads, func(a, b load) int { return a.last.Compare(b.last) })
	for _, l := range loads {
		if total <= d.config.Memory || time.Since(l.last) < d.config.quiet {
			break
		}
		if l.bytes == 0 {
			continue
		}
		d.cores.interrupt()
		select {
		case l.chores <- l.unload:
			total -= l.bytes
		case <-time.After(patience): // it is solving, so not idle
		}
	}
	d.metrics.memory.Set(float64(total))
}
