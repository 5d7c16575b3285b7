package state

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strconv"

	bolt "go.etcd.io/bbolt"

	"github.com/reblock/reblock/internal/message"
)

func (w *writer) reach(p message.Position) {
	w.putJSON(w.bucket("partitions", strconv.Itoa(p.Partition)), "position", p)
}

// Resume returns the further of the stored position and the given one. If the
// lineage is new to the store, the timetables that belong to the partition
// forget their offsets.
func (s *Store) Resume(given message.Position, belongs func(id string) bool) (message.Position, error) {
	var stored message.Position
	err := s.db.View(func(tx *bolt.Tx) error {
		if data := get(sub(tx.Bucket([]byte("partitions")), strconv.Itoa(given.Partition)), "position"); data != nil {
			return json.Unmarshal(data, &stored)
		}
		return nil
	})
	switch {
	case err != nil:
		return given, err
	case stored.Lineage == given.Lineage && stored.Next > given.Next:
		return stored, nil
	case stored.Lineage == given.Lineage:
		return given, nil
	}
	heads, err := s.Heads()
	if err != nil {
		return given, err
	}
	heads = slices.DeleteFunc(heads, func(h Head) bool { return !belongs(h.ID) })
	err = s.update(func(w *writer) {
		w.reach(message.Position{Partition: given.Partition, Lineage: given.Lineage})
		for _, h := range heads {
			h.Next = 0
			w.putJSON(w.bucket("timetables", h.ID), "head", h)
		}
	})
	if err == nil {
		for _, h := range heads {
			s.amend(h.ID, func(v *version) { v.Next = 0 })
		}
	}
	return given, err
}

// snapshot is a timetable's edits and answers, for another daemon.
type snapshot struct {
	Version string `json:"version"`
	Head    Head   `json:"head"`
	// These are by revision.
	Log     map[int64][]byte          `json:"log"`
	History map[int64]json.RawMessage `json:"history"`
	Effects map[int64]json.RawMessage `json:"effects"`
	// Answers are oldest first.
	Answers []keptAnswer `json:"answers"`
}

type keptAnswer struct {
	ID     string          `json:"id"`
	Answer json.RawMessage `json:"answer"`
}

// Export returns all that Import needs of a timetable but its files.
func (s *Store) Export(id string) ([]byte, error) {
	out := snapshot{Version: formatVersion, Log: map[int64][]byte{}, History: map[int64]json.RawMessage{}, Effects: map[int64]json.RawMessage{}}
	err := s.db.View(func(tx *bolt.Tx) error {
		b := at(tx, id)
		into := func(m map[int64]json.RawMessage) func(key, value []byte) error {
			return func(key, value []byte) error { m[numberOf(key)] = bytes.Clone(value); return nil }
		}
		return errors.Join(
			json.Unmarshal(get(b, "head"), &out.Head),
			each(sub(b, "history"), into(out.History)),
			each(sub(b, "effects"), into(out.Effects)),
			each(sub(b, "log"), func(key, _ []byte) error {
				out.Log[numberOf(key)] = bytes.Clone(getLarge(sub(b, "log"), string(key)))
				return nil
			}),
			each(sub(b, "order"), func(_, edit []byte) error {
				out.Answers = append(out.Answers, keptAnswer{string(edit), bytes.Clone(get(sub(b, "answers"), string(edit)))})
				return nil
			}))
	})
	if err != nil {
		return nil, err
	}
	return packJSON(&out)
}

// Import replaces a timetable with an export that is further on, by revision or
// on the edits topic, and takes its files from file. Either way it returns the export's head.
func (s *Store) Import(export []byte, file func(name string) []byte) (Head, error) {
	var in snapshot
	if err := unpackJSON(export, &in); err != nil {
		return Head{}, err
	}
	if in.Version != formatVersion {
		return Head{}, otherFormat(in.Version)
	}
	if local := s.Head(in.Head.ID); local.Next >= in.Head.Next && local.Revision >= in.Head.Revision {
		return in.Head, nil
	}
	err := s.update(func(w *writer) {
		b := w.bucket("timetables", in.Head.ID)
		for _, name := range []string{"log", "history", "effects", "answers", "order", "files"} {
			w.remove(b, name)
		}
		w.putJSON(b, "head", in.Head)
		for revision, entry := range in.Log {
			w.putLarge(w.under(b, "log"), number(revision), entry)
		}
		for name, values := range map[string]map[int64]json.RawMessage{"history": in.History, "effects": in.Effects} {
			for revision, value := range values {
				w.put(w.under(b, name), number(revision), value)
			}
		}
		for _, a := range in.Answers {
			w.remember(b, a.ID, a.Answer)
		}
		for name := range in.Head.Files {
			w.putLarge(w.under(b, "files"), name, file(name))
		}
		if !in.Head.Exists {
			w.dropContents(b)
		}
	})
	if err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.set(&version{Head: in.Head})
	}
	return in.Head, err
}

// Adopt makes another daemon's publication the latest, and puts it in the
// outbox, since its owner may have died while sending it. Kept schedules go,
// for one that was never sent may share its number with another's.
// Back gives the Back of each of its recent publications, or nil.
func (s *Store) Adopt(id string, p *Publication, back func(sequence int64) []byte) error {
	return s.update(func(w *writer) {
		for _, name := range []string{"schedules", "earlier", "deletion"} {
			w.remove(at(w.tx, id), name)
		}
		w.publish(id, p)
		for sequence := p.Sequence; back(sequence) != nil; sequence-- {
			w.putLarge(w.bucket("timetables", id, "earlier"), number(sequence), back(sequence))
		}
	})
}
