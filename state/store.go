// Package state keeps the daemon's data in one bbolt file: each timetable as a
// log of edits, the answers they got, recent schedules, warm state, and the
// outbox of what Kafka has yet to get. It serves the daemon, and its exported
// names may change between releases. The file's format is kept.
//
// The file holds these buckets:
//
//	meta                 version
//	outbox               timetable id: the sequence that is not yet sent
//	partitions/N         position; rejects/OFFSET
//	timetables/ID        head; deletion, the latest publication if it is one
//	    log/REVISION     edits, of which the first puts the whole timetable
//	    answers/ID       with order/N, by which the oldest are dropped
//	    history/REVISION, effects/REVISION
//	    schedules/SEQUENCE   publications, and in earlier/SEQUENCE the way back from each
//	    files/NAME, cache/warm
package state

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/reblock/reblock/timetable"
)

const (
	fileName      = "reblock.db"
	formatVersion = "1"
	// growth is the file's step. bbolt's own is to double it, or to add 16 MiB.
	growth = 4 << 20
)

// ErrWrite marks an error of the disk. Nothing of the failed call is stored.
var ErrWrite = errors.New("the database cannot be written")

// Store is safe for concurrent use, but calls of Apply and Import for the same
// timetable must not overlap.
type Store struct {
	db *bolt.DB

	mu sync.Mutex
	// current has the timetables that exist. Its values never change.
	current map[string]*version
	// sent holds the sequence of each timetable that Kafka is known to have. The
	// outbox learns of it with the next transaction, since losing it only repeats a message.
	sent map[string]int64
}

// Head is where a timetable's edits stand.
type Head struct {
	ID       string `json:"id"`
	Revision int64  `json:"revision"`
	// Exists is false once the timetable is deleted.
	Exists bool `json:"exists"`
	Trips  int  `json:"trips"`
	// Next is the offset on the edits topic after the timetable's last event.
	Next int64 `json:"next"`
	// Files gives the revision that brought each file.
	Files map[string]int64 `json:"files,omitempty"`
	// Undone is the latest revision that was an undo.
	Undone int64 `json:"undone,omitempty"`
	// Deleted is when the timetable was, as long as the answers to its edits are kept.
	Deleted time.Time `json:"deleted,omitzero"`
}

// version is a head and, unless it is out of memory, its timetable.
type version struct {
	Head
	timetable *timetable.Timetable
	// logged and loggedBytes count the edits that the log gained since it was last folded.
	logged, loggedBytes int
}

// Open opens or creates the database in a folder, which it locks.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, fileName)
	db, err := openFile(path)
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s is in use by another daemon: stop that one, or give this one a folder of its own", dir)
	} else if err != nil {
		return nil, err
	}
	db.AllocSize = growth
	s := &Store{db: db, current: map[string]*version{}, sent: map[string]int64{}}
	if err := s.load(); err != nil {
		return nil, errors.Join(fmt.Errorf("opening %s: %w", path, err), db.Close())
	}
	return s, nil
}

// load writes only to a new file, so that a daemon starts on a full disk.
func (s *Store) load() error {
	fresh := false
	err := s.db.View(func(tx *bolt.Tx) error {
		first, _ := tx.Cursor().First()
		switch version := string(get(tx.Bucket([]byte("meta")), "version")); {
		case first == nil:
			fresh = true
			return nil
		case version == "":
			return errors.New("it is not a reblock database")
		case version != formatVersion:
			return otherFormat(version)
		}
		return eachHead(tx, func(h Head) {
			if h.Exists {
				s.current[h.ID] = &version{Head: h}
			}
		})
	})
	if err != nil || !fresh {
		return err
	}
	return s.update(func(w *writer) { w.put(w.bucket("meta"), "version", []byte(formatVersion)) })
}

func otherFormat(version string) error {
	return fmt.Errorf("its format is version %.20s, and this release reads version %s: upgrade reblock", version, formatVersion)
}

// Close unlocks the folder.
func (s *Store) Close() (err error) {
	if len(s.sentSoFar()) > 0 {
		err = s.update(func(*writer) {})
	}
	return errors.Join(err, s.db.Close())
}

// Backup writes a consistent copy of the database to a file.
func (s *Store) Backup(path string) error {
	return s.db.View(func(tx *bolt.Tx) error { return tx.CopyFile(path, 0o600) })
}

func eachHead(tx *bolt.Tx, visit func(Head)) error {
	return each(tx.Bucket([]byte("timetables")), func(id, _ []byte) error {
		h, err := readHead(tx, string(id))
		visit(h)
		return err
	})
}

func readHead(tx *bolt.Tx, id string) (Head, error) {
	h := Head{ID: id}
	if data := get(at(tx, id), "head"); data != nil {
		err := json.Unmarshal(data, &h)
		return h, err
	}
	return h, nil
}

// Heads lists every timetable that ever existed, by id.
func (s *Store) Heads() (heads []Head, err error) {
	err = s.db.View(func(tx *bolt.Tx) error { return eachHead(tx, func(h Head) { heads = append(heads, h) }) })
	return heads, err
}

// Existing lists the timetables that are not deleted, by id.
func (s *Store) Existing() []Head {
	s.mu.Lock()
	defer s.mu.Unlock()
	heads := make([]Head, 0, len(s.current))
	for _, id := range slices.Sorted(maps.Keys(s.current)) {
		heads = append(heads, s.current[id].Head)
	}
	return heads
}

// Head has the revision 0 for a timetable that never existed.
func (s *Store) Head(id string) Head { return s.version(id).Head }

func (s *Store) version(id string) *version {
	s.mu.Lock()
	v := s.current[id]
	s.mu.Unlock()
	if v != nil {
		return v
	}
	v = &version{Head: Head{ID: id}}
	// Open has read every head, so this fails only once the store is closed.
	_ = s.db.View(func(tx *bolt.Tx) (err error) {
		v.Head, err = readHead(tx, id)
		return err
	})
	return v
}

// set makes a version the current one. The caller holds s.mu.
func (s *Store) set(v *version) {
	s.current[v.ID] = v
	if !v.Exists {
		delete(s.current, v.ID)
	}
}

// amend replaces a timetable's version with a changed copy.
func (s *Store) amend(id string, change func(*version)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if old := s.current[id]; old != nil {
		v := *old
		change(&v)
		s.current[id] = &v
	}
}

// update runs one durable transaction.
func (s *Store) update(change func(*writer)) error {
	sent := s.sentSoFar()
	err := s.db.Update(func(tx *bolt.Tx) error {
		w, outbox := &writer{tx: tx}, tx.Bucket([]byte("outbox"))
		for id, sequence := range sent {
			if string(get(outbox, id)) == number(sequence) {
				w.remove(outbox, id)
			}
		}
		change(w)
		return w.err
	})
	if err != nil {
		return fmt.Errorf("%w: %w", ErrWrite, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.sent, func(id string, sequence int64) bool { return sent[id] == sequence })
	return nil
}
