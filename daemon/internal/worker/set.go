package worker

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/publish/topics"
	"github.com/reblock/reblock/state"
)

// Outlet takes publications to their readers.
type Outlet interface {
	// Send returns nil once every later owner would know of the publication. After
	// an error it is called again with the same one. A nil schedule is a deletion.
	Send(ctx context.Context, id string, p *state.Publication, schedule *topics.Encoded) error
}

// Set is timetables that the daemon answers for together. While it is not
// running it solves nothing, and shows what the store last saw published.
type Set struct {
	pool    *Pool
	running sync.WaitGroup

	mu sync.Mutex
	// workers is nil while the set is not running.
	workers map[string]*worker
	outlet  Outlet
	ctx     context.Context
	stop    context.CancelFunc
	// news is closed and replaced whenever one of the timetables has something new to show.
	news chan struct{}
}

func (p *Pool) NewSet() *Set { return &Set{pool: p, news: make(chan struct{})} }

// Start sends what the outbox holds of the timetables, and gives them workers,
// which finish whatever was left undone. Call Stop, whatever it returns.
func (s *Set) Start(ctx context.Context, outlet Outlet, heads []state.Head) error {
	s.mu.Lock()
	s.workers, s.outlet = map[string]*worker{}, outlet
	s.ctx, s.stop = context.WithCancel(ctx)
	s.mu.Unlock()
	s.pool.mu.Lock()
	s.pool.sets[s] = true
	s.pool.mu.Unlock()
	for _, h := range heads {
		w, err := newWorker(s, h.ID)
		if err != nil {
			return fmt.Errorf("timetable %q: %w", h.ID, err)
		}
		// The worker tries again, and reports it, if the outlet refuses only this one.
		err = w.send(w.unsentTrace(ctx))
		if err != nil && ctx.Err() != nil {
			return err
		}
		if h.Exists || w.behind() {
			s.mu.Lock()
			s.employ(w)
			s.mu.Unlock()
		}
	}
	return nil
}

// Stop cuts solves short, and returns when the workers have ended.
func (s *Set) Stop() {
	s.mu.Lock()
	s.stop()
	s.workers = nil
	s.mu.Unlock()
	s.running.Wait()
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	delete(s.pool.sets, s)
}

// worker returns a timetable's worker, or nil.
func (s *Set) worker(id string) *worker {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.workers[id]
}

func (s *Set) allWorkers() []*worker {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.workers))
}

// hire returns a timetable's worker, and starts it if need be. It returns nil
// while the set is not running.
func (s *Set) hire(id string) (*worker, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w := s.workers[id]; w != nil || s.workers == nil {
		return w, nil
	}
	w, err := newWorker(s, id)
	if err == nil {
		s.employ(w)
	}
	return w, err
}

// employ is called with s.mu held.
func (s *Set) employ(w *worker) {
	ctx := s.ctx
	s.workers[w.id] = w
	s.running.Go(func() { w.run(ctx) })
}

// retire lets the worker of a deleted timetable go, unless that has been made again.
func (s *Set) retire(w *worker) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pool.store.Head(w.id).Exists {
		return false
	}
	delete(s.workers, w.id)
	return true
}

// News returns a channel that is closed when any of the timetables next has something new to show.
func (s *Set) News() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.news
}

func (s *Set) announce() {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.news)
	s.news = make(chan struct{})
}

// Apply is [state.Store.Apply], and sets the workers going. Parent gives the trace that an event is in.
func (s *Set) Apply(events []*message.Event, reached *message.Position, parent func(*message.Event) context.Context) ([]state.Answer, error) {
	s.pool.cores.interrupt()
	began, spans := time.Now(), make([]trace.Span, len(events))
	for i, e := range events {
		_, spans[i] = s.pool.config.Tracer.Start(parent(e), "apply", trace.WithAttributes(
			attribute.String("timetable", e.Timetable), attribute.String("edit", e.ID), attribute.Int("changes", len(e.Changes))))
	}
	answers, err := s.pool.store.Apply(events, reached, s.pool.config.MaxTimetables)
	for i, span := range spans {
		if err != nil {
			telemetry.EndSpan(span, err)
			continue
		}
		a := answers[i]
		span.SetAttributes(attribute.Int64("revision", a.Revision), attribute.Bool("repeat", a.Repeat))
		if a.Code != "" {
			span.SetStatus(codes.Error, a.Code)
		}
		span.End()
		s.answered(events[i], a, cause{a.Revision, began, span.SpanContext()})
	}
	return answers, err
}

func (s *Set) answered(e *message.Event, a state.Answer, c cause) {
	log, metrics := s.pool.config.Log, s.pool.config.Metrics
	switch {
	case a.Code != "":
		metrics.Rejects.WithLabelValues(a.Code).Inc()
		log.Info("refused an edit", "timetable", e.Timetable, "edit", e.ID, "code", a.Code, "reason", telemetry.Clip(a.Reason))
	case !a.Repeat:
		metrics.Edits.Inc()
		log.Debug("accepted an edit", "timetable", e.Timetable, "edit", e.ID, "revision", a.Revision)
		w, err := s.hire(e.Timetable)
		if err != nil {
			log.Error("cannot start on a timetable", "timetable", e.Timetable, "error", err)
		} else if w != nil {
			w.edited(c)
		}
	}
}
