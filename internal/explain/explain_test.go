package explain

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/internal/tiny"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

func explained(t *testing.T, tt *timetable.Timetable, limit int) (*Explanation, *timetable.Schedule) {
	t.Helper()
	s, err := solver.Solve(t.Context(), tt, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	solve := func(ctx context.Context, variant *timetable.Timetable) (*timetable.Schedule, error) {
		return solver.Solve(ctx, variant, solver.Options{})
	}
	e, err := Explain(t.Context(), Request{Timetable: tt, Schedule: s, Solve: solve, Limit: limit, Rules: limit > 0})
	if err != nil {
		t.Fatal(err)
	}
	return e, s
}

// follows asks the checker whether any bus can serve b right after a.
func follows(x *timetable.Index, a, b *timetable.Trip) bool {
	t := x.Timetable()
	types := append([]timetable.VehicleType{{}}, t.VehicleTypes...)
	for _, depot := range t.Depots {
		for _, kind := range types {
			for _, shiftA := range x.Shifts(a) {
				for _, shiftB := range x.Shifts(b) {
					for _, parks := range []bool{false, true} {
						visits := []timetable.Visit{{Trip: a.ID, Shift: shiftA}, {Trip: b.ID, Shift: shiftB, ViaDepot: parks}}
						if _, err := x.Price(timetable.Run{ID: "b", Depot: depot.ID, VehicleType: kind.ID, Trips: visits}); err == nil {
							return true
						}
					}
				}
			}
		}
	}
	return false
}

// closure gives, for each of n trips, the set of those that a chain of links leads to.
func closure(n int, linked func(a, b int) bool) []uint {
	reach := make([]uint, n)
	for a := range n {
		for b := range n {
			if linked(a, b) {
				reach[a] |= 1 << b
			}
		}
	}
	for via := range n {
		for a := range n {
			if reach[a]&(1<<via) != 0 {
				reach[a] |= reach[via]
			}
		}
	}
	return reach
}

func isApart(set uint, reach []uint) bool {
	for a, others := range reach {
		if set&(1<<a) != 0 && set&others != 0 {
			return false
		}
	}
	return true
}

func TestProofIsTrueAndAsLargeAsCanBe(t *testing.T) {
	for seed := range uint64(300) {
		tt := tiny.NewMaker(seed).Timetable(seed%2 == 0)
		x, err := timetable.NewIndex(tt)
		if err != nil {
			t.Fatal(err)
		}
		e, s := explained(t, tt, 0)
		d := newDay(x, s)
		n, proof := len(d.trips), uint(0)
		for _, trip := range e.Proof {
			proof |= 1 << d.position[trip.ID]
		}
		if len(e.Proof) > s.Vehicles || !isApart(proof, closure(n, func(a, b int) bool { return follows(x, d.trips[a].trip, d.trips[b].trip) })) {
			t.Fatalf("seed %d: a bus can serve two of %v", seed, e.Proof)
		}
		m, largest := newMatching(d, causes{true, true, true}), 0
		reach := closure(n, func(a, b int) bool { return m.arrival(a, d.trips[b].from) <= m.depart[b] })
		for set := range uint(1) << n {
			if isApart(set, reach) {
				largest = max(largest, bits.OnesCount(set))
			}
		}
		if len(e.Proof) != largest {
			t.Fatalf("seed %d: the proof has %d trips, and could have %d", seed, len(e.Proof), largest)
		}
	}
}

func TestEachSuggestionSavesABus(t *testing.T) {
	found := 0
	for seed := range uint64(3) {
		tt := city.Generate(150, 1, seed)
		e, s := explained(t, tt, 3)
		if !slices.IsSortedFunc(e.Suggestions, func(a, b Suggestion) int { return int(a.Minutes - b.Minutes) }) {
			t.Errorf("seed %d: the suggestions are out of order: %v", seed, e.Suggestions)
		}
		for _, suggestion := range e.Suggestions {
			edited, err := timetable.Apply(tt, &timetable.Edit{Changes: suggestion.Changes})
			if err != nil {
				t.Fatal(err)
			}
			if after, _ := explained(t, edited, 0); after.Vehicles >= s.Vehicles {
				t.Errorf("seed %d: %q leaves %d of %d vehicles", seed, suggestion.Text, after.Vehicles, s.Vehicles)
			}
			found++
		}
	}
	if found == 0 {
		t.Error("no city got a suggestion")
	}
}

// shuttle has a second trip that leaves a minute before the first bus is ready.
func shuttle(t *testing.T, first, second, rules string) *timetable.Timetable {
	t.Helper()
	tt, err := timetable.Parse([]byte(`{"places": [{"id": "A", "name": "Central"}], "depots": [{"id": "d", "place": "A"}], "trips": [
		{"id": "a", "line": "7", "from": "A", "to": "A", "depart": "07:00", "arrive": "07:40"` + first + `},
		{"id": "b", "line": "8", "from": "A", "to": "A", "depart": "07:42", "arrive": "08:20"` + second + `}], "rules": {` + rules + `}}`))
	if err != nil {
		t.Fatal(err)
	}
	return tt
}

func TestPinnedTripsStay(t *testing.T) {
	const pinned = `, "shifts": [0]`
	for _, c := range []struct{ first, second, want string }{
		{"", "", "Start the 07:42 on line 8 from Central 1 min later"},
		{"", pinned, "Start the 07:00 on line 7 from Central 1 min earlier"},
		{pinned, pinned, ""},
	} {
		e, _ := explained(t, shuttle(t, c.first, c.second, `"min_layover": 3`), 1)
		got := ""
		for _, s := range e.Suggestions {
			got += s.Text
		}
		if got != c.want || !strings.Contains(e.BoundText(), "1  with the drives between terminals\n     2  with the least layovers") {
			t.Errorf("got %q, want %q, after\n%s", got, c.want, e.BoundText())
		}
	}
}

// Eight links lack one minute and break a rule, which is more than the solves that may fail. One lacks five, and keeps it.
func TestSuggestionsLookPastTheLinksThatARuleForbids(t *testing.T) {
	for _, rule := range []string{
		`"rules": {"max_lines": 1, "lines_reset_at_depot": false}`,
		`"rules": {"max_block_km": 25}`,
		`"vehicle_types": [{"id": "e", "battery": {"kwh": 25, "kwh_per_km": 1}}]`,
	} {
		trips := `{"id": "a", "line": "a", "from": "A", "to": "A", "depart": "07:00", "arrive": "07:40", "km": 20, "shifts": [0]},
			{"id": "b", "line": "a", "from": "A", "to": "A", "depart": "07:35", "arrive": "08:20", "km": 1}`
		for k := range 8 {
			trips += fmt.Sprintf(`, {"id": "c%d", "line": "c%[1]d", "from": "A", "to": "A", "depart": "07:39", "arrive": "08:2%[1]d", "km": 20}`, k)
		}
		tt, err := timetable.Parse([]byte(`{"places": [{"id": "A"}], "depots": [{"id": "d", "place": "A"}], "trips": [` + trips + `], ` + rule + `}`))
		if err != nil {
			t.Fatal(err)
		}
		if e, _ := explained(t, tt, 1); len(e.Suggestions) != 1 || e.Suggestions[0].Text != "Start the 07:35 on line a from A 5 min later" {
			t.Errorf("with %s the suggestions are %+v", rule, e.Suggestions)
		}
	}
}

func TestRuleThatCostsABusIsNamed(t *testing.T) {
	e, _ := explained(t, shuttle(t, "", "", `"max_lines": 1, "lines_reset_at_depot": false`), 1)
	if len(e.Proof) != 1 || len(e.Suggestions) != 0 || len(e.Rules) != 2 || e.Rules[0].Rule != "max_lines" || e.Rules[0].VehiclesWithout != 1 || e.Rules[1].VehiclesWithout != 2 {
		t.Errorf("the explanation is %+v", e)
	}
}
