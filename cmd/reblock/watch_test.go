package main

import (
	"testing"

	"github.com/reblock/reblock/follow"
	"github.com/reblock/reblock/timetable"
)

func TestUpdateText(t *testing.T) {
	first := &timetable.Schedule{Revision: 1, Sequence: 1, Settled: true, Status: "optimal", Figures: timetable.Figures{Vehicles: 2, Cost: 2010}}
	second := &timetable.Schedule{Revision: 3, Sequence: 2, Status: "incomplete", Figures: timetable.Figures{Vehicles: 1, Cost: 1012.5}, Unassigned: []timetable.Unassigned{{Trip: "t9"}}}
	for want, u := range map[string]follow.Update{
		`"a" revision 1, sequence 1: vehicles 2, cost 2010.0, optimal` + "\n": {Timetable: "a", Schedule: first, Added: []string{"B1", "B2"}},
		`"a" revision 3, sequence 2: vehicles 1 (-1), cost 1012.5 (-997.5), incomplete, still solving, unassigned trips: 1` +
			"\n  changed  B1\n  removed  B2\n": {Timetable: "a", Schedule: second, Previous: first, Changed: []string{"B1"}, Removed: []string{"B2"}},
		`"a\x1b[2J" was deleted, with its 2 blocks` + "\n": {Timetable: "a\x1b[2J", Previous: first, Removed: []string{"B1", "B2"}},
	} {
		if got := updateText(u); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
