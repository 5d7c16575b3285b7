package state

import (
	"bytes"
	"encoding/json"
	"errors"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/reblock/reblock/timetable"
)

const keptSchedules = 50

// Publication is a schedule as it was published, or a timetable's deletion.
type Publication struct {
	Sequence int64     `json:"sequence"`
	Revision int64     `json:"revision"`
	Time     time.Time `json:"time"`
	Deleted  bool      `json:"deleted,omitempty"`

	Settled      bool    `json:"settled"`
	Status       string  `json:"status"`
	Vehicles     int     `json:"vehicles"`
	Cost         float64 `json:"cost"`
	Gap          float64 `json:"gap"`
	BlocksIssued int     `json:"blocks_issued"`
	// Effect is the difference from the publication before.
	Effect *timetable.Effect `json:"effect"`
	// EditEffect is the difference from before the revision's edit. It is nil
	// for a publication that no edit asked for.
	EditEffect *timetable.Effect `json:"edit_effect,omitempty"`
	// Trace holds the headers that carry on its trace.
	Trace map[string]string `json:"trace,omitempty"`

	// Packed is all of the above and the schedule, as stored.
	Packed []byte `json:"-"`
	// Back is what turns its schedule into the one before, as stored. It is nil if there was none.
	Back []byte `json:"-"`
}

// Publish stores a publication with its schedule's JSON, and fills in p.Packed
// and p.Back. Before is the schedule that p.Effect compares with, or nil. The
// publication stays in the outbox until Sent.
func (s *Store) Publish(id string, p *Publication, schedule []byte, before *timetable.Schedule) error {
	head, err := json.Marshal(p)
	if err != nil {
		return err
	}
	p.Packed = packer().EncodeAll(schedule, append(head, '\n'))
	if before != nil && !p.Deleted {
		if p.Back, err = packJSON(wayBack(before, p.Effect)); err != nil {
			return err
		}
	}
	return s.update(func(w *writer) { w.publish(id, p) })
}

func (w *writer) publish(id string, p *Publication) {
	b := w.bucket("timetables", id)
	w.put(w.bucket("outbox"), id, []byte(number(p.Sequence)))
	if p.Deleted {
		// It gets no bucket, since each would take a page of the file for good.
		w.remove(b, "schedules")
		w.remove(b, "earlier")
		w.remove(b, "effects") // a solve that ended after the deletion has noted one
		w.put(b, "deletion", p.Packed)
		return
	}
	schedules := w.under(b, "schedules")
	if deletion := bytes.Clone(get(b, "deletion")); deletion != nil {
		w.putLarge(schedules, number(p.Sequence-1), deletion)
		w.remove(b, "deletion")
	}
	w.trim(schedules, p.Sequence-keptSchedules)
	w.trim(sub(b, "earlier"), p.Sequence-KeptBack)
	w.noteEffect(b, p)
	w.putLarge(schedules, number(p.Sequence), p.Packed)
	if p.Back != nil {
		w.putLarge(w.under(b, "earlier"), number(p.Sequence), p.Back)
	}
}

// Publication returns a recent publication by its sequence, or the latest for
// 0. It is nil if there is none.
func (s *Store) Publication(id string, sequence int64) (*Publication, error) {
	var packed, back []byte
	err := s.db.View(func(tx *bolt.Tx) error {
		packed = bytes.Clone(get(at(tx, id), "deletion"))
		if packed != nil {
			return nil
		}
		schedules, key := at(tx, id, "schedules"), []byte(number(sequence))
		if schedules != nil && sequence == 0 {
			key, _ = schedules.Cursor().Last()
		}
		packed, back = bytes.Clone(getLarge(schedules, string(key))), bytes.Clone(getLarge(at(tx, id, "earlier"), string(key)))
		return nil
	})
	if err != nil || packed == nil {
		return nil, err
	}
	p, err := ParsePublication(packed)
	if err != nil || sequence != 0 && p.Sequence != sequence {
		return nil, err
	}
	p.Back = back
	return p, nil
}

// ParsePublication reads Publication.Packed.
func ParsePublication(packed []byte) (*Publication, error) {
	head, _, found := bytes.Cut(packed, []byte("\n"))
	if !found {
		return nil, errors.New("a stored schedule is damaged")
	}
	p := &Publication{Packed: packed}
	return p, json.Unmarshal(head, p)
}

// Schedule unpacks the schedule's JSON.
func (p *Publication) Schedule() ([]byte, error) {
	_, packed, _ := bytes.Cut(p.Packed, []byte("\n"))
	return unpack(packed)
}
