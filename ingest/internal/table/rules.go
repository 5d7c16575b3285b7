package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/draft"
	"github.com/reblock/reblock/timetable"
)

// ruleReaders are by the flag of their kind.
var ruleReaders = map[string]func(*update) error{
	settingsKind.flag: readSettings, lineKind.flag: readLines, layoverKind.flag: readLayovers,
	interlineKind.flag: readInterline, connectionKind.flag: readConnections, transferKind.flag: readTransfers,
}

// RuleTables names the kinds of table that [Rules] takes.
func RuleTables() []string { return slices.Sorted(maps.Keys(ruleReaders)) }

// update is a timetable that a table of rules is changing.
type update struct {
	file File
	// timetable shares its lists with the one before, so a list is replaced and never changed.
	timetable *timetable.Timetable
	// draft has the timetable's places, and takes the notes.
	draft                *draft.Draft
	lines, depots, trips ids
}

// Rules returns a valid timetable with the rules of a table, and a draft with the notes on it.
func Rules(base *timetable.Timetable, kind string, f File) (*timetable.Timetable, *draft.Draft, error) {
	read := ruleReaders[kind]
	if read == nil {
		return nil, nil, fmt.Errorf("there is no table of %.40q, only of %s", kind, strings.Join(RuleTables(), ", "))
	}
	u := &update{file: f, timetable: new(*base), draft: draft.New(), lines: ids{}, depots: ids{}, trips: ids{}}
	for _, place := range base.Places {
		u.draft.Add(place)
	}
	for _, depot := range base.Depots {
		u.depots.add(depot.ID)
	}
	for i := range base.Trips {
		u.lines.add(base.Trips[i].Line)
		u.trips.add(base.Trips[i].ID)
	}
	if err := read(u); err != nil {
		return nil, nil, err
	}
	return u.timetable, u.draft, u.timetable.Validate()
}

// ids finds ids whatever their letter case and spacing.
type ids map[string][]string

func (known ids) add(id string) {
	folded := draft.Fold(id)
	if !slices.Contains(known[folded], id) {
		known[folded] = append(known[folded], id)
	}
}

// find returns the id that a name means. A spreadsheet makes 7 of 07, so that is tried too.
func (known ids) find(name string) (id string, found bool) {
	const mostZeros = 3
	for zeros := 0; zeros == 0 || zeros <= mostZeros && isDigits(name); zeros++ {
		switch alike := known[strings.Repeat("0", zeros)+draft.Fold(name)]; {
		case slices.Contains(alike, name):
			return name, true
		case len(alike) == 1:
			return alike[0], true
		}
	}
	return name, false
}

// known reads an id that the timetable must have.
func (r *reader) known(column, noun, name string, among ids) string {
	id, found := among.find(name)
	if !found && name != "" {
		r.fail(column, "the timetable has no %s %.80q", noun, name)
	}
	return id
}

// line reads a line, which need not run on this day.
func (u *update) line(r *reader, name string) string {
	id, found := u.lines.find(name)
	if !found && name != "" {
		r.remark("lines have no trips in this timetable", "line %.40q has no trips in this timetable", name)
	}
	return id
}

func (u *update) place(r *reader, column string) string {
	name := r.id(column)
	stops := u.draft.Named(name)
	switch {
	case name == "":
	case len(stops) == 1:
		return stops[0].ID
	case len(stops) == 0:
		r.fail(column, "the timetable has no place %.80q", name)
	default:
		r.fail(column, "%.80q names %d places: write the id of one, such as %.80q", name, len(stops), stops[0].ID)
	}
	return name
}
