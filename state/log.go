package state

import (
	"bytes"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/reblock/reblock/timetable"
)

const (
	// A log is folded once it has gained this many edits, or bytes.
	foldEdits = 250
	foldBytes = 256 << 10
	// keptBytes bounds the edits that a fold keeps for undo, since each snapshot holds them all.
	keptBytes = 2 << 20
)

// Timetable returns the current timetable, or nil if there is none.
func (s *Store) Timetable(id string) (*timetable.Timetable, Head, error) {
	v, err := s.loaded(id)
	if err != nil {
		return nil, Head{}, err
	}
	return v.timetable, v.Head, nil
}

// Release drops a timetable from memory until it is next needed.
func (s *Store) Release(id string) {
	s.amend(id, func(v *version) { v.timetable = nil })
}

// logged is an entry of a timetable's log.
type logged struct {
	revision int64
	packed   []byte
}

func readLog(tx *bolt.Tx, id string) (log []logged, err error) {
	entries := at(tx, id, "log")
	err = each(entries, func(key, _ []byte) error {
		log = append(log, logged{numberOf(key), bytes.Clone(getLarge(entries, string(key)))})
		return nil
	})
	return log, err
}

// loaded returns the current version with its timetable.
func (s *Store) loaded(id string) (*version, error) {
	if v := s.version(id); v.timetable != nil || !v.Exists {
		return v, nil
	}
	v := &version{}
	var log []logged
	err := s.db.View(func(tx *bolt.Tx) (err error) {
		if v.Head, err = readHead(tx, id); err != nil {
			return err
		}
		log, err = readLog(tx, id)
		return err
	})
	if err == nil && len(log) > 0 {
		v.timetable, err = replay(log)
		for _, entry := range log[1:] {
			v.logged, v.loggedBytes = v.logged+1, v.loggedBytes+len(entry.packed)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("reading timetable %q: %w", id, err)
	}
	s.amend(id, func(current *version) {
		if current.Revision == v.Revision {
			current.timetable, current.logged, current.loggedBytes = v.timetable, v.logged, v.loggedBytes
		}
	})
	return v, nil
}

// replay applies logged edits as one, since only their result needs validating.
// It reads no further back than the last that puts a whole timetable.
func replay(log []logged) (*timetable.Timetable, error) {
	var all timetable.Edit
	for _, entry := range slices.Backward(log) {
		data, err := unpack(entry.packed)
		if err != nil {
			return nil, err
		}
		e, err := timetable.ParseEdit(data)
		if err != nil {
			return nil, err
		}
		all.Timetable, all.Changes = e.Timetable, append(e.Changes, all.Changes...)
		if e.Changes[0].Op == "put_timetable" {
			break
		}
	}
	return timetable.Apply(nil, &all)
}

// Fold shortens a long log to a whole timetable and the edits that undo may go
// back through. It costs as much as the timetable is large, so call it beside
// edits, never on their path.
func (s *Store) Fold(id string) error {
	v := s.version(id)
	if v.logged < foldEdits && v.loggedBytes < foldBytes {
		return nil
	}
	var log []logged
	err := s.db.View(func(tx *bolt.Tx) (err error) {
		log, err = readLog(tx, id)
		return err
	})
	old := log[:len(log)-keptOf(log)]
	if err == nil && len(old) > 1 {
		err = s.fold(id, old)
	}
	if err == nil {
		s.amend(id, func(now *version) {
			now.logged, now.loggedBytes = max(0, now.logged-v.logged), max(0, now.loggedBytes-v.loggedBytes)
		})
	}
	return err
}

// keptOf counts the edits at a log's end that stay as they are. The last always does.
func keptOf(log []logged) (n int) {
	size := 0
	for _, entry := range slices.Backward(log) {
		size += len(entry.packed)
		if n > 0 && (n == keptHistory || size > keptBytes) {
			break
		}
		n++
	}
	return n
}

// fold replaces the start of a log with its result.
func (s *Store) fold(id string, old []logged) error {
	t, err := replay(old)
	if err != nil {
		return err
	}
	whole, err := packJSON(&timetable.Edit{Timetable: id, Changes: []timetable.Change{{Op: "put_timetable", Timetable: t}}})
	if err != nil {
		return err
	}
	last := old[len(old)-1]
	return s.update(func(w *writer) {
		// The entry is gone or another if the timetable was deleted or replaced meanwhile.
		if log, key := at(w.tx, id, "log"), number(last.revision); bytes.Equal(getLarge(log, key), last.packed) {
			w.trim(log, last.revision-1)
			w.putLarge(log, key, whole)
		}
	})
}

// File returns a file that came with an edit, or nil.
func (s *Store) File(id, name string) ([]byte, error) { return s.read(id, "files", name) }

// Warm returns what SetWarm stored, or nil.
func (s *Store) Warm(id string) ([]byte, error) {
	packed, err := s.read(id, "cache", "warm")
	if err != nil || packed == nil {
		return nil, err
	}
	return unpack(packed)
}

// SetWarm keeps the solver's state for a timetable that exists.
func (s *Store) SetWarm(id string, warm []byte) error {
	packed := pack(warm)
	return s.update(func(w *writer) {
		if at(w.tx, id, "log") != nil {
			w.putLarge(w.bucket("timetables", id, "cache"), "warm", packed)
		}
	})
}
