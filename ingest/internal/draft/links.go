package draft

import (
	"errors"
	"fmt"
	"slices"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// Link is two trips that a feed promises the same bus.
type Link struct {
	From, To string
	// At names its file and line.
	At string
}

func (l Link) connection() timetable.Connection {
	return timetable.Connection{From: l.From, To: l.To, Rule: timetable.Required}
}

// Link makes the links required connections of a finished timetable. It comes
// last, since the rules decide which of them a bus can keep.
func (d *Draft) Link(t *timetable.Timetable) error {
	if len(d.Links) == 0 {
		return nil
	}
	trips := make(map[string]*timetable.Trip, len(t.Trips))
	for i := range t.Trips {
		trips[t.Trips[i].ID] = &t.Trips[i]
	}
	// The caller may have taken trips out of the finished timetable.
	promised := slices.DeleteFunc(slices.Clone(d.Links), func(l Link) bool { return trips[l.From] == nil || trips[l.To] == nil })
	own, links := slices.Clip(t.Connections), promised
	var lost []string
	for {
		t.Connections = own
		for _, link := range promised {
			trips[link.From].LayoverCap = nil
		}
		for _, link := range links {
			t.Connections = append(t.Connections, link.connection())
			trips[link.From].LayoverCap = new(plannedRest(trips[link.From], trips[link.To]))
		}
		err := t.Validate()
		if err == nil {
			break
		}
		problems, _ := errors.AsType[timetable.Problems](err)
		faults := map[string]string{}
		for _, p := range problems {
			faults[p.Path] = p.Message
		}
		var kept []Link
		for i, link := range links {
			fault, refused := faults[fmt.Sprintf("connections[%d]", len(own)+i)]
			if refused {
				lost = append(lost, fmt.Sprintf("%s: %.80q to %.80q: %s", link.At, link.From, link.To, fault))
			} else {
				kept = append(kept, link)
			}
		}
		if len(kept) == len(links) {
			return err
		}
		links = kept
	}
	before := len(d.notes)
	if len(links) > 0 {
		d.Note("transfers.txt links trips by vehicle, which makes %s", phrase.Count(len(links), "required connection"))
	}
	if len(lost) > 0 {
		d.List(lost, "the rules let no bus keep %s by vehicle of transfers.txt, so passengers may lose them", phrase.Count(len(lost), "link"))
	}
	if t.Source != nil {
		t.Source.Notes = append(t.Source.Notes, d.Notes(keptCases)[before:]...)
	}
	return nil
}

// plannedRest is none between two places, since the feed does not say how long the drive takes.
func plannedRest(from, to *timetable.Trip) timetable.Minutes {
	if from.To != to.From {
		return 0
	}
	return max(0, to.Depart.Sub(from.Arrive))
}
