package state

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/reblock/reblock/ingest/edits"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/timetable"
)

const create = `{"op":"put_timetable","timetable":{"places":[{"id":"A"}],"depots":[{"id":"d","place":"A"}]}}`

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	check(t, err)
	s.db.NoSync = true
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func event(id, fields, changes string) *message.Event {
	return edits.Parse(fmt.Appendf(nil, `{"id":%q,%s"changes":[%s]}`, id, fields, changes), "t")
}

func putTrip(id, minute int) string {
	return fmt.Sprintf(`{"op":"put_trip","trip":{"id":"%d","from":"A","to":"A","depart":"06:%02d","arrive":"07:00"}}`, id, minute)
}

func apply(t *testing.T, s *Store, reached *message.Position, events ...*message.Event) []Answer {
	t.Helper()
	answers, err := s.Apply(events, reached, 1)
	check(t, err)
	return answers
}

func jsonOf(value any) string {
	data, _ := json.Marshal(value)
	return string(data)
}

func TestAnswers(t *testing.T) {
	s := open(t, t.TempDir())
	other := event("", "", create)
	other.Timetable = "other"
	for i, step := range []struct {
		event *message.Event
		want  string
	}{
		{event("a", "", putTrip(1, 0)), "not_found 0"},
		{event("b", `"base_revision":0,`, create), " 1"},
		{event("b", "", putTrip(1, 0)), " 1"},
		{event("c", `"base_revision":0,`, create), "stale 1"},
		{event("d", `"base_revision":2,`, putTrip(1, 0)), "stale 1"},
		{event("e", "", `{"op":"delete_trip","id":"1"}`), "invalid 1"},
		{event("f", `"base_revision":1,`, putTrip(1, 0)), " 2"},
		// These two would pass now, but keep their first answers.
		{event("d", `"base_revision":2,`, putTrip(1, 0)), "stale 1"},
		{event("e", "", `{"op":"delete_trip","id":"1"}`), "invalid 1"},
		{event("g", `"typo":1,`, putTrip(1, 0)), "invalid 0"},
		{other, "limit 0"},
		{event("h", "", `{"op":"delete_timetable"}`), " 3"},
		{event("f", "", putTrip(1, 0)), " 2"},
		{event("i", `"base_revision":0,`, create), " 4"},
	} {
		if a := apply(t, s, nil, step.event)[0]; fmt.Sprint(a.Code, " ", a.Revision) != step.want {
			t.Errorf("step %d: got %+v, want %q", i, a, step.want)
		}
	}
}

// The store, with its batches, folds, restarts and moves to another daemon, against a plain replay.
func TestStoreEqualsAPlainReplay(t *testing.T) {
	for seed := range testenv.Seeds(6) {
		r, dir := rand.New(rand.NewPCG(seed, 0)), t.TempDir()
		s := open(t, dir)
		var want *timetable.Timetable
		past := map[int64]*timetable.Timetable{}
		var log []*message.Event
		seen, revision := map[string]bool{}, int64(0)
		for len(log) < 1500 {
			// Delivery starts again a little way back, as after a crash.
			from := max(0, len(log)-r.IntN(3))
			for range 1 + r.IntN(12) {
				changes := []string{putTrip(r.IntN(20), r.IntN(60)), fmt.Sprintf(`{"op":"delete_trip","id":"%d"}`, r.IntN(20)),
					fmt.Sprintf(`{"op":"set_rules","rules":{"min_layover":%d}}`, r.IntN(5))}[r.IntN(3)]
				if want == nil {
					changes = create
				} else if r.IntN(900) == 0 {
					changes = `{"op":"delete_timetable"}`
				}
				e := event([]string{"", fmt.Sprint(len(log)), fmt.Sprint(r.IntN(len(log) + 1))}[r.IntN(3)], "", changes)
				e.Place, log = int64(len(log)), append(log, e)
				if next, err := timetable.Apply(want, &e.Edit); err == nil && !seen[e.ID] {
					want, revision = next, revision+1
					past[revision] = next
					if next == nil {
						clear(past)
					}
				}
				seen[e.ID] = e.ID != ""
			}
			apply(t, s, &message.Position{Next: int64(len(log))}, log[from:]...)
			switch r.IntN(12) {
			case 0:
				check(t, s.Close())
				s = open(t, dir)
			case 1:
				s.Release("t")
			case 2:
				export, err := s.Export("t")
				check(t, err)
				dir = t.TempDir()
				s = open(t, dir)
				_, err = s.Import(export, nil)
				check(t, err)
			default:
				check(t, s.Fold("t"))
			}
			got, head, err := s.Timetable("t")
			check(t, err)
			if head.Revision != revision || jsonOf(got) != jsonOf(want) {
				t.Fatalf("seed %d, offset %d: revision %d, want %d\n got %s\nwant %s", seed, len(log), head.Revision, revision, jsonOf(got), jsonOf(want))
			}
			back := revision - 1 - r.Int64N(keptHistory)
			if got, err := s.TimetableAt("t", back); jsonOf(got) != jsonOf(past[back]) || got == nil && !errors.Is(err, ErrNotKept) {
				t.Fatalf("seed %d: revision %d of %d is %s (%v), want %s", seed, back, revision, jsonOf(got), err, jsonOf(past[back]))
			}
		}
	}
}

func TestFileLevelsOff(t *testing.T) {
	s, r := open(t, t.TempDir()), rand.New(rand.NewPCG(1, 0))
	apply(t, s, nil, event("", "", create))
	var sizes []int64
	for i := 1; i <= 10_000; i += 10 {
		var events []*message.Event
		for j := range 10 {
			events = append(events, event(fmt.Sprintf("%032x", r.Uint64()), "", putTrip(j, r.IntN(60))))
		}
		revision := apply(t, s, nil, events...)[9].Revision
		check(t, s.Publish("t", &Publication{Sequence: int64(i/10 + 1), Revision: revision, EditEffect: &timetable.Effect{}}, []byte("{}"), nil))
		check(t, s.Fold("t"))
		if (i+9)%2000 == 0 {
			tx, err := s.db.Begin(false)
			check(t, err)
			sizes = append(sizes, tx.Size())
			check(t, tx.Rollback())
		}
	}
	if sizes[4] > sizes[2]*11/10 {
		t.Errorf("sizes after each 2,000 edits: %v", sizes)
	}
}

func TestAFailedWriteLeavesNoTrace(t *testing.T) {
	s := open(t, t.TempDir())
	apply(t, s, nil, event("", "", create))
	s.db.MaxSize = 1 << 20
	e := event("big", "", putTrip(1, 0))
	e.Files = map[string][]byte{message.FeedFile: make([]byte, 8<<20)}
	if _, err := s.Apply([]*message.Event{e}, nil, 1); !errors.Is(err, ErrWrite) {
		t.Fatalf("got %v", err)
	}
	if got, head, _ := s.Timetable("t"); head.Revision != 1 || len(got.Trips) != 0 {
		t.Errorf("the refused edit shows: %+v", head)
	}
	s.db.MaxSize = 0
	if a := apply(t, s, nil, e)[0]; a.Revision != 2 || a.Repeat {
		t.Errorf("the retry got %+v", a)
	}
}

func TestOpenRefusesWhatItCannotUse(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "in use by another daemon") {
		t.Errorf("a second daemon got %v", err)
	}
	check(t, s.update(func(w *writer) { w.put(w.bucket("meta"), "version", []byte("2")) }))
	check(t, s.Close())
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "upgrade reblock") {
		t.Errorf("a later format got %v", err)
	}
	check(t, os.WriteFile(filepath.Join(dir, fileName), bytes.Repeat([]byte("text "), 9000), 0o600))
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), fileName) {
		t.Errorf("another kind of file got %v", err)
	}
}

func TestOutboxOutlivesARestart(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	bad := edits.Parse([]byte("\xff not JSON"), "t")
	bad.Offset = 1
	apply(t, s, &message.Position{Next: 2}, event("", "", create), bad)
	check(t, s.Publish("t", &Publication{Sequence: 1}, nil, nil))
	s.Sent("t", 1)
	check(t, s.Publish("t", &Publication{Sequence: 2}, nil, nil))
	check(t, s.Close())

	s = open(t, dir)
	var got []any
	for range 2 {
		unsent, err := s.Unsent("t")
		check(t, err)
		got = append(got, unsent)
		check(t, s.SendRejects(0, func(r message.Reject) error { got = append(got, r.Timetable, r.Offset == 1); return nil }))
		s.Sent("t", 2)
	}
	if want := []any{true, "t", true, false}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestADamagedFileIsNamedAndLeftAlone(t *testing.T) {
	dir := t.TempDir()
	s, path := open(t, dir), filepath.Join(dir, fileName)
	apply(t, s, nil, event("", "", create))
	for i := range 300 {
		apply(t, s, nil, event(fmt.Sprint("edit ", i), "", putTrip(i, i%60)))
	}
	backup := filepath.Join(t.TempDir(), "backup")
	check(t, s.Backup(backup))
	check(t, s.Close())
	whole, err := os.ReadFile(backup)
	check(t, err)
	page := os.Getpagesize()
	damaged := map[string][]byte{
		"zeroed":    append(bytes.Clone(whole[:2*page]), make([]byte, len(whole)-2*page)...),
		"scribbled": append(bytes.Clone(whole[:2*page]), bytes.Repeat([]byte{0xA7}, len(whole)-2*page)...),
	}
	for _, size := range []int{0, 100, page, page + 100, 2 * page, 3*page + 1, len(whole) / 2, len(whole) - 1} {
		damaged[fmt.Sprint("cut at ", size)] = whole[:size]
	}
	for name, data := range damaged {
		check(t, os.WriteFile(path, data, 0o600))
		_, err := Open(dir)
		if err == nil || !strings.Contains(err.Error(), path+" is damaged") || !strings.Contains(err.Error(), "reblock backup") {
			t.Errorf("%s: got %v", name, err)
		}
		if after, _ := os.ReadFile(path); !bytes.Equal(after, data) {
			t.Errorf("%s: the file was changed", name)
		}
	}
	check(t, os.WriteFile(path, whole, 0o600))
	if head := open(t, dir).Head("t"); head.Revision != 301 {
		t.Errorf("the backup has %+v", head)
	}
}

func TestADeletedTimetableLeavesOnlyItsNumbers(t *testing.T) {
	s, deleted := open(t, t.TempDir()), time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)
	remove := event("bye", "", `{"op":"delete_timetable"}`)
	remove.Time = deleted
	apply(t, s, nil, event("hello", "", create), remove)
	check(t, s.Publish("t", &Publication{Sequence: 7, Revision: 2, Deleted: true, BlocksIssued: 9}, nil, nil))
	if len(s.current) != 0 {
		t.Errorf("memory holds %v", s.current)
	}
	for _, after := range []time.Duration{keptAfterDeletion, keptAfterDeletion + time.Second} {
		swept, err := s.Sweep(deleted.Add(after), func(string) bool { return true })
		check(t, err)
		_, known, err := s.Answer("t", "hello")
		check(t, err)
		if due := after > keptAfterDeletion; known == due || (len(swept) == 1) != due {
			t.Errorf("after %v: swept %q, and the answer is known: %v", after, swept, known)
		}
	}
	if p, err := s.Publication("t", 0); err != nil || p.Sequence != 7 || p.BlocksIssued != 9 {
		t.Errorf("the last publication is %+v (%v)", p, err)
	}
	check(t, s.db.View(func(tx *bolt.Tx) error {
		if at(tx, "t").Root() != 0 {
			t.Error("the timetable still takes a page of its own")
		}
		return nil
	}))
	if a := apply(t, s, nil, event("", "", create))[0]; a.Revision != 3 {
		t.Errorf("made again, it got %+v", a)
	}
}

func TestADeletionLeavesNoBucketBehind(t *testing.T) {
	remove := event("", "", `{"op":"delete_timetable"}`)
	for name, deleteIn := range map[string]func(*Store){
		"during a solve": func(s *Store) {
			apply(t, s, nil, remove)
			check(t, s.Publish("t", &Publication{Sequence: 1, Revision: 1, EditEffect: &timetable.Effect{}}, []byte("{}"), nil))
		},
		"on another daemon": func(s *Store) {
			other := open(t, t.TempDir())
			apply(t, other, nil, event("", "", create), remove)
			export, err := other.Export("t")
			check(t, err)
			_, err = s.Import(export, nil)
			check(t, err)
		},
	} {
		s := open(t, t.TempDir())
		apply(t, s, nil, event("", "", create))
		check(t, s.SetWarm("t", []byte("warm")))
		deleteIn(s)
		check(t, s.Publish("t", &Publication{Sequence: 2, Revision: 2, Deleted: true}, nil, nil))
		check(t, s.db.View(func(tx *bolt.Tx) error {
			return at(tx, "t").ForEachBucket(func(bucket []byte) error {
				t.Errorf("deleted %s, the timetable keeps its %s", name, bucket)
				return nil
			})
		}))
	}
}

func TestTheEventsOfATransactionAreAppliedOnce(t *testing.T) {
	s := open(t, t.TempDir())
	events := []*message.Event{event("", "", create), event("", "", putTrip(1, 0)), event("", "", putTrip(2, 0))}
	for _, e := range events {
		e.Place = 3
	}
	for range 2 {
		apply(t, s, &message.Position{Next: 4}, events...)
		if head := s.Head("t"); head.Revision != 3 || head.Trips != 2 {
			t.Errorf("got %+v", head)
		}
	}
}
