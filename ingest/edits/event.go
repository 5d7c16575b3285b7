// Package edits reads edit events from requests and from the edits topic, and
// writes them to that topic. It serves the daemon, and may change between
// releases: editors use package ingest.
package edits

import (
	"encoding/json"
	"fmt"
	"unicode/utf8"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

// MaxSize is the most that an event, or a file with it, may hold as sent.
const MaxSize = 256 << 20

const (
	// maxText is how much of a refused event its reject repeats.
	maxText = 64 << 10
	// maxGuessed is the largest refused event that is parsed again for its names.
	maxGuessed = 1 << 20
)

// Parse reads an event that was addressed to a timetable, by a path or a key.
// With no address, the event must name one itself.
func Parse(data []byte, address string) *message.Event {
	e := decode(data)
	e.Text = e.Text[:min(len(e.Text), maxText)]
	setAddress(e, address)
	return e
}

func decode(data []byte) *message.Event {
	plain, err := unpack.Gunzip(data)
	if err != nil {
		return &message.Event{Text: data, Malformed: err}
	}
	edit, err := timetable.ParseEdit(plain)
	if err != nil {
		e := &message.Event{Text: plain, Malformed: err}
		guess(e, plain)
		return e
	}
	return &message.Event{Edit: *edit, Text: plain}
}

// guess finds what it can in an event that does not parse.
func guess(e *message.Event, data []byte) {
	var names struct{ ID, Timetable string }
	if len(data) <= maxGuessed {
		_ = json.Unmarshal(data, &names) // a field of the wrong type stays empty
	}
	e.ID, e.Timetable = names.ID, names.Timetable
}

func setAddress(e *message.Event, address string) {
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
