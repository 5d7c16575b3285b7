package state

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/timetable"
)

const (
	// keptAnswers is how many of a timetable's edits are known again by their ids.
	keptAnswers = 5000
	// keptProblems is how many faults one refusal lists.
	keptProblems = 100
)

// Answer is what became of an event.
type Answer struct {
	// Revision is the edit's own, or for a refusal the timetable's at the time.
	Revision int64 `json:"revision"`
	// Code is empty for an accepted edit, and otherwise that of its reject.
	Code     string             `json:"code,omitempty"`
	Reason   string             `json:"reason,omitempty"`
	Problems timetable.Problems `json:"problems,omitempty"`
	// Repeat says that the event was seen before, and had no effect this time.
	Repeat bool `json:"-"`
	// Created says that the edit made a timetable where there was none.
	Created bool `json:"-"`
}

// outcome is an event's answer and what it leaves in the file.
type outcome struct {
	Answer
	event *message.Event
	// after is nil for an event that leaves no mark on any timetable.
	after  *version
	logged []byte
	// replayed says that the event's offset is already in its timetable's state.
	replayed bool
}

// Apply answers events in order, and stores all their effects in one
// transaction. It refuses to hold more than most timetables. For events from
// the edits topic, reached says how far they take their partition, and refusals
// enter the outbox; otherwise it is nil.
func (s *Store) Apply(events []*message.Event, reached *message.Position, most int) ([]Answer, error) {
	b := batch{store: s, fromTopic: reached != nil, most: most, versions: map[string]*version{}, answers: map[[2]string]Answer{}}
	outcomes, answers := make([]outcome, len(events)), make([]Answer, len(events))
	mustWrite := reached != nil
	for i, e := range events {
		o, err := b.decide(e)
		if err != nil {
			return nil, err
		}
		outcomes[i], answers[i] = o, o.Answer
		mustWrite = mustWrite || o.after != nil
	}
	if !mustWrite {
		return answers, nil
	}
	err := s.update(func(w *writer) {
		for i := range outcomes {
			o := &outcomes[i]
			if o.after != nil {
				w.record(o)
			}
			if reached != nil && o.Code != "" && !o.replayed {
				w.reject(reached.Partition, o)
			}
		}
		if reached != nil {
			w.reach(*reached)
		}
	})
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, o := range outcomes {
		if o.after != nil {
			s.install(o.after, o.logged)
		}
	}
	return answers, nil
}

// install takes the log's size from the stored version, which Fold may have changed meanwhile.
func (s *Store) install(after *version, logged []byte) {
	v := *after
	if old := s.current[v.ID]; old != nil {
		v.logged, v.loggedBytes = old.logged, old.loggedBytes
	}
	if logged != nil && s.current[v.ID] != nil {
		v.logged, v.loggedBytes = v.logged+1, v.loggedBytes+len(logged)
	}
	s.set(&v)
}

// batch holds the effects of a call's earlier events, which are not stored yet.
type batch struct {
	store     *Store
	fromTopic bool
	most      int
	versions  map[string]*version
	answers   map[[2]string]Answer // by timetable and edit id
}

func (b *batch) decide(e *message.Event) (o outcome, err error) {
	if e.Malformed != nil {
		// It leaves no mark: its timetable may belong to another partition.
		return outcome{Answer: refusal(message.Invalid, e.Malformed, 0), event: e}, nil
	}
	v := b.versions[e.Timetable]
	if v == nil {
		if v, err = b.store.loaded(e.Timetable); err != nil {
			return o, err
		}
	}
	// The events of one transaction share a place, so this asks the store and not the batch.
	o.event, o.replayed = e, b.fromTopic && e.Place < b.store.Head(e.Timetable).Next
	o.Answer, o.Repeat, err = b.earlier(e)
	if err != nil || o.replayed {
		o.Repeat = true
		return o, err
	}
	after := *v
	if !o.Repeat {
		var t *timetable.Timetable
		t, o.Answer = b.judge(v, e)
		if o.Code == "" {
			after.advance(t, e)
			if o.logged, err = packJSON(&timetable.Edit{Timetable: e.Timetable, Changes: e.Changes}); err != nil {
				return o, err
			}
		}
	}
	if b.fromTopic {
		after.Next = e.Place + 1
	}
	// A timetable that never existed keeps no answers, or stray ids would fill the disk.
	if after.Revision > 0 && (b.fromTopic || o.logged != nil || !o.Repeat && e.ID != "") {
		o.after, b.versions[e.Timetable] = &after, &after
		b.answers[[2]string{e.Timetable, e.ID}] = o.Answer
	}
	return o, nil
}

// earlier finds the answer that the event's id got before.
func (b *batch) earlier(e *message.Event) (_ Answer, found bool, _ error) {
	if a, found := b.answers[[2]string{e.Timetable, e.ID}]; found && e.ID != "" {
		a.Created = false
		return a, true, nil
	}
	return b.store.Answer(e.Timetable, e.ID)
}

// Answer returns the answer that an edit got, if it is still kept.
func (s *Store) Answer(id, edit string) (a Answer, found bool, err error) {
	err = s.db.View(func(tx *bolt.Tx) error {
		data := get(at(tx, id, "answers"), edit)
		found = data != nil
		if !found {
			return nil
		}
		return json.Unmarshal(data, &a)
	})
	return a, found, err
}

// Try returns the timetable and the answer that a well-formed event would give, and stores nothing.
func (s *Store) Try(e *message.Event) (*timetable.Timetable, Answer, error) {
	v, err := s.loaded(e.Timetable)
	if err != nil {
		return nil, Answer{}, err
	}
	t, a := (&batch{store: s, most: math.MaxInt}).judge(v, e)
	return t, a, nil
}

func refusal(code string, err error, revision int64) Answer {
	a := Answer{Revision: revision, Code: code, Reason: err.Error()}
	if errors.As(err, &a.Problems) && len(a.Problems) > keptProblems {
		a.Reason = fmt.Sprintf("%v\nand %d more", a.Problems[:keptProblems], len(a.Problems)-keptProblems)
		a.Problems = a.Problems[:keptProblems]
	}
	return a
}

func (b *batch) judge(v *version, e *message.Event) (*timetable.Timetable, Answer) {
	refuse := func(code string, err error) (*timetable.Timetable, Answer) {
		return nil, refusal(code, err, v.Revision)
	}
	switch base := e.BaseRevision; {
	case base == nil || *base == v.Revision || *base == 0 && !v.Exists:
	case *base == 0:
		return refuse(message.Stale, fmt.Errorf("the timetable exists already, at revision %d", v.Revision))
	default:
		return refuse(message.Stale, fmt.Errorf("base_revision is %d, but the timetable is at revision %d", *base, v.Revision))
	}
	t, err := timetable.Apply(v.timetable, &e.Edit)
	switch created := t != nil && !v.Exists; {
	case errors.Is(err, timetable.ErrNoTimetable):
		return refuse(message.NotFound, err)
	case err != nil:
		return refuse(message.Invalid, err)
	case created && b.count() >= b.most:
		return refuse(message.Limit, fmt.Errorf("the daemon holds its limit of %d timetables: delete one, or raise --max-timetables", b.most))
	default:
		return t, Answer{Revision: v.Revision + 1, Created: created}
	}
}

// count is how many timetables exist after the batch's events so far.
func (b *batch) count() (n int) {
	for _, h := range b.store.Existing() {
		if b.versions[h.ID] == nil {
			n++
		}
	}
	for _, v := range b.versions {
		if v.Exists {
			n++
		}
	}
	return n
}

// advance moves a copy of a version on by an accepted edit.
func (v *version) advance(t *timetable.Timetable, e *message.Event) {
	v.Revision, v.Exists, v.timetable, v.Deleted = v.Revision+1, t != nil, t, time.Time{}
	if t == nil {
		v.Trips, v.Files, v.Undone, v.Deleted = 0, nil, 0, e.Time.UTC().Truncate(time.Second)
		return
	}
	v.Trips = len(t.Trips)
	if e.Restores > 0 {
		v.Undone = v.Revision
	}
	if len(e.Files) > 0 {
		files := map[string]int64{}
		maps.Copy(files, v.Files)
		for name := range e.Files {
			files[name] = v.Revision
		}
		v.Files = files
	}
}

func (w *writer) record(o *outcome) {
	e, b := o.event, w.bucket("timetables", o.after.ID)
	w.putJSON(b, "head", o.after.Head)
	if e.ID != "" && !o.Repeat {
		answer, err := json.Marshal(o.Answer)
		w.note(err)
		w.remember(b, e.ID, answer)
	}
	switch {
	case o.logged == nil:
	case !o.after.Exists:
		w.dropContents(b)
	default:
		w.putLarge(w.under(b, "log"), number(o.Revision), o.logged)
		for name, data := range e.Files {
			w.putLarge(w.under(b, "files"), name, data)
		}
		entry := Entry{Revision: o.Revision, ID: e.ID, Time: e.Time.UTC().Truncate(time.Second), Summary: summarise(e), Restores: e.Restores}
		entry.Undoable = !o.Created && e.Files[message.FeedFile] == nil
		w.putJSON(w.under(b, "history"), number(o.Revision), entry)
		w.trim(sub(b, "history"), o.Revision-keptHistory)
	}
}

// dropContents empties a deleted timetable. Its schedules go when the deletion
// is published, and its answers with Sweep.
func (w *writer) dropContents(timetable *bolt.Bucket) {
	for _, name := range []string{"log", "history", "effects", "files", "cache"} {
		w.remove(timetable, name)
	}
}

// remember keeps an answer, and forgets the oldest.
func (w *writer) remember(timetable *bolt.Bucket, id string, answer []byte) {
	answers, order := w.under(timetable, "answers"), w.under(timetable, "order")
	if w.err != nil {
		return
	}
	n, err := order.NextSequence()
	w.note(err)
	w.put(answers, id, answer)
	w.put(order, number(int64(n)), []byte(id))
	if oldest := number(int64(n) - keptAnswers); n > keptAnswers {
		w.remove(answers, string(get(order, oldest)))
		w.remove(order, oldest)
	}
}
