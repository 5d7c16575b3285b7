package state

import (
	"bytes"
	"encoding/json"
	"maps"
	"strconv"
	"unicode/utf8"

	bolt "go.etcd.io/bbolt"

	"github.com/reblock/reblock/internal/message"
)

// Unsent reports whether a timetable's latest publication is in the outbox.
// There is never more than one: the next waits until this one is sent.
func (s *Store) Unsent(id string) (unsent bool, err error) {
	sent := s.sentSoFar()[id]
	err = s.db.View(func(tx *bolt.Tx) error {
		entry := get(tx.Bucket([]byte("outbox")), id)
		unsent = entry != nil && numberOf(entry) != sent
		return nil
	})
	return unsent, err
}

// Sent takes a publication out of the outbox.
func (s *Store) Sent(id string, sequence int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sent[id] = sequence
}

// Resend puts a timetable's latest publication back in the outbox.
func (s *Store) Resend(id string, sequence int64) error {
	return s.update(func(w *writer) { w.put(w.bucket("outbox"), id, []byte(number(sequence))) })
}

func (s *Store) sentSoFar() map[string]int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.sent)
}

func (w *writer) reject(partition int, o *outcome) {
	e := o.event
	r := message.Reject{Timetable: e.Timetable, ID: e.ID, Code: o.Code, Reason: o.Reason, Problems: o.Problems, Partition: partition, Offset: e.Offset}
	if o.Code == message.Stale {
		r.Revision = &o.Revision
	}
	if canNest(e.Text) {
		r.Event = e.Text
	} else {
		r.Text = string(e.Text)
	}
	w.putJSON(w.bucket("partitions", strconv.Itoa(partition), "rejects"), number(e.Offset), r)
}

// canNest reports whether text can stand as JSON in a reject. An event past the
// encoder's depth would make the reject unwritable.
func canNest(text []byte) bool {
	const safeDepth = 5000 // half of encoding/json's limit
	brackets := bytes.Count(text, []byte("[")) + bytes.Count(text, []byte("{"))
	return brackets < safeDepth && json.Valid(text) && utf8.Valid(text)
}

// SendRejects hands a partition's rejects to send, in order, and then takes
// them out of the outbox.
func (s *Store) SendRejects(partition int, send func(message.Reject) error) error {
	bucket := func(tx *bolt.Tx) *bolt.Bucket {
		return sub(tx.Bucket([]byte("partitions")), strconv.Itoa(partition), "rejects")
	}
	var rejects [][]byte
	err := s.db.View(func(tx *bolt.Tx) error {
		return each(bucket(tx), func(_, value []byte) error {
			rejects = append(rejects, bytes.Clone(value))
			return nil
		})
	})
	if err != nil || len(rejects) == 0 {
		return err
	}
	var last int64
	for _, data := range rejects {
		var r message.Reject
		if err := json.Unmarshal(data, &r); err != nil {
			return err
		}
		if err := send(r); err != nil {
			return err
		}
		last = r.Offset
	}
	return s.update(func(w *writer) { w.trim(bucket(w.tx), last) })
}
