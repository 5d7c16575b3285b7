// Package edits is an edit on its way to the store: how it is read from a
// request or a record, and how it is written to the edits topic.
package edits

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

// Names of the files that an event may bring.
const (
	FeedFile   = "feed"   // the GTFS zip that the timetable was read from
	FolderFile = "folder" // the feed's folder in that zip
	StartFile  = "start"  // a schedule whose blocks the next solve starts from
)

// MaxSize is the most that an event, or a file with it, may hold as sent.
const MaxSize = 256 << 20

// maxText is how much of a refused event its reject repeats.
const maxText = 64 << 10

// Event is an edit and what comes with it.
type Event struct {
	timetable.Edit
	// Label stands for the changes in the history, such as "undo of revision 7".
	Label string
	Files map[string][]byte
	// Malformed says why the edit could not be read. ID and Timetable are then a best guess.
	Malformed error

	// The rest is set for an event from the edits topic.
	Offset int64
	Time   time.Time
	// Text is the start of the event as it was sent.
	Text []byte
	// Headers hold the sender's trace context.
	Headers map[string]string
}

// Identify gives an event with no id a random one, so that it may be sent twice.
func (e *Event) Identify() {
	if e.ID == "" {
		e.ID = rand.Text()
	}
}

// Parse reads an event that was addressed to a timetable, by a path or a key.
// With no address, the event must name one itself.
func Parse(data []byte, address string) *Event {
	e := &Event{}
	if plain, err := unpack.Gunzip(data); err != nil {
		e.Malformed = err
	} else if edit, err := timetable.ParseEdit(plain); err != nil {
		data, e.Malformed = plain, err
		e.guess(plain)
	} else {
		data, e.Edit = plain, *edit
	}
	e.Text = data[:min(len(data), maxText)]
	e.address(address)
	return e
}

// guess finds what it can in an event that does not parse.
func (e *Event) guess(data []byte) {
	var names struct{ ID, Timetable string }
	if len(data) <= 1<<20 {
		_ = json.Unmarshal(data, &names) // a field of the wrong type stays empty
	}
	e.ID, e.Timetable = names.ID, names.Timetable
}

func (e *Event) address(address string) {
	refuse := func(path, format string, args ...any) {
		if e.Malformed == nil {
			e.Malformed = timetable.Problems{{Path: path, Message: fmt.Sprintf(format, args...)}}
		}
	}
	if address != "" && e.Timetable != "" && e.Timetable != address {
		refuse("timetable", "is %.80q, but the event was sent to %.80q", e.Timetable, address)
	}
	if address != "" {
		e.Timetable = address
	}
	for _, c := range e.Changes {
		if e.Timetable == "" && c.Timetable != nil {
			e.Timetable = c.Timetable.ID
		}
	}
	if !ValidID(e.Timetable) {
		refuse("timetable", "must be text of 1 to %d bytes", timetable.MaxIDLength)
		e.Timetable = ""
	}
	if e.ID != "" && !ValidID(e.ID) {
		refuse("id", "must be text of at most %d bytes", timetable.MaxIDLength)
		e.ID = ""
	}
}

// ValidID reports whether id can name a timetable or an edit.
func ValidID(id string) bool {
	return id != "" && len(id) <= timetable.MaxIDLength && utf8.ValidString(id)
}
