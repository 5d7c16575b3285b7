package timetable

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const sample = `{"id": "day",
 "places": [{"id": "A", "name": "Gare d'Été"}, {"id": "B"}, {"id": "G"}],
 "depots": [{"id": "north", "place": "G", "capacity": 2}],
 "deadheads": [{"from": "G", "to": "A", "minutes": 10}, {"from": "A", "to": "G", "minutes": 10},
               {"from": "G", "to": "B", "minutes": 15}, {"from": "B", "to": "G", "minutes": 15}, {"from": "A", "to": "B", "minutes": 4}],
 "rules": {"shifts": [-2, 0, 2], "min_layover": 1},
 "trips": [{"id": "t1", "line": "1", "from": "A", "to": "B", "depart": "00:05", "arrive": "00:30"},
           {"id": "t2", "line": "1", "from": "B", "to": "A", "depart": "00:30", "arrive": "01:00"},
           {"id": "t3", "line": "1", "from": "B", "to": "A", "depart": "01:10", "arrive": "01:40"},
           {"id": "t4", "line": "2", "from": "A", "to": "A", "depart": "24:00", "arrive": "24:30:30"}]}`

func parsed(t *testing.T, text string) *Timetable {
	t.Helper()
	tt, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return tt
}

// wantProblems checks that err has exactly one problem for each text, in order.
func wantProblems(t *testing.T, err error, texts ...string) {
	t.Helper()
	problems, _ := errors.AsType[Problems](err)
	ok := len(problems) == len(texts)
	for k := 0; ok && k < len(texts); k++ {
		ok = strings.Contains(problems[k:k+1].Error(), texts[k])
	}
	if !ok {
		t.Errorf("got\n%v\nwant\n%s", err, strings.Join(texts, "\n"))
	}
}

func TestTimes(t *testing.T) {
	for text, want := range map[string]Time{"06:05": 21900, "00:00:01": 1, "-00:05": -300, "25:10": 90600, "123:00:59": 442859} {
		if got, err := ParseTime(text); got != want || err != nil || got.String() != text {
			t.Errorf("%s is %d (%v), written %s; want %d", text, got, err, got, want)
		}
	}
	for _, text := range []string{"", "6", "6:5", "06:60", "06:05:60", "6.05", "06:05:00:00", "+6:05", "--6:05", "6:05 AM", "1000:00"} {
		if got, err := ParseTime(text); err == nil {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestDefaultsAndRoundTrip(t *testing.T) {
	tt := parsed(t, sample)
	if tt.Costs != DefaultCosts() || tt.Rules.MaxLayover != 45 || tt.Rules.MinLayover != 1 || !tt.Rules.LinesResetAtDepot {
		t.Errorf("rules %+v and costs %+v", tt.Rules, tt.Costs)
	}
	text, err := json.Marshal(tt)
	if err != nil {
		t.Fatal(err)
	}
	if again := parsed(t, string(text)); !reflect.DeepEqual(again, tt) {
		t.Errorf("it comes back as %+v", again)
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	saved := []string{"\uFEFF" + sample, strings.ReplaceAll(sample, "\n", "\r\n")}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			text, _ := unicode.UTF16(order, mark).NewEncoder().String(sample)
			saved = append(saved, text)
		}
	}
	for k, text := range saved {
		if got := parsed(t, text); !reflect.DeepEqual(got, parsed(t, sample)) {
			t.Errorf("form %d is read as %+v", k, got)
		}
	}
	_, err := Parse([]byte(strings.Replace(sample, "É", "\xC9", 1)))
	wantProblems(t, err, "save the file as UTF-8")
}

func TestEveryFaultIsReportedOnce(t *testing.T) {
	broken := strings.NewReplacer(
		`"depart": "00:05"`, `"departs": "00:05"`, `"arrive": "01:00"`, `"arrive": "1 am"`, `"arrive": "01:40"`, `"arrive": "00:40"`,
		`"place": "G"`, `"place": "Q"`, `"minutes": 4`, `"minutes": "4"`, `"min_layover": 1`, `"min_layover": -1`, `"id": "t4"`, `"id": "t3"`,
	).Replace(sample)
	_, err := Parse([]byte(broken))
	wantProblems(t, err,
		`deadheads[4].minutes: must be a number, not "4"`, `trips["t1"]: unknown field "departs"`, `trips["t1"].depart: is missing`,
		`trips["t2"].arrive: "1 am" is not a time`, `trips["t3"].id: used twice`, `rules.min_layover: -1 is not between`,
		`depots["north"].place: unknown place "Q"`, `trips["t3"].arrive: 00:40 is before the departure`)
}

func TestMalformedFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "expected a JSON object",
		"[]":                            "expected a JSON object",
		"{\n\"id\": \"a\",\n}":          "line 2, column 10",
		`{"id": "a"} {}`:                "more text follows",
		`{"id": "a", "id": "b"}`:        "duplicate",
		sample[:200]:                    "unexpected EOF",
		`{"costs": {"vehicle": 1e999}}`: "costs.vehicle: 1e999 is too large",
		`{"places": [` + strings.Repeat(`{"id": "p"},`, MaxPlaces+1): "more places than the limit of 5000",
	} {
		_, err := Parse([]byte(text))
		wantProblems(t, err, want)
	}
}

func TestEstimatedDeadheads(t *testing.T) {
	x, err := NewIndex(parsed(t, `{"places": [{"id": "A", "lat": 0, "lon": 0}, {"id": "B", "lat": 0.1, "lon": 0}, {"id": "C"}],
		"deadheads": [{"from": "B", "to": "A", "minutes": 3}]}`))
	if err != nil {
		t.Fatal(err)
	}
	// 11.12 km, times 1.3, at 25 km/h.
	if d, ok := x.Deadhead(0, 1); !ok || d.Minutes != 35 || !d.Estimated {
		t.Errorf("A to B is %+v", d)
	}
	if d, ok := x.Deadhead(1, 0); !ok || d.Minutes != 3 || d.Estimated {
		t.Errorf("B to A is %+v", d)
	}
	if _, ok := x.Deadhead(0, 2); ok {
		t.Error("a place without coordinates can be reached")
	}
}

func TestTransferPenalty(t *testing.T) {
	transfer := Transfer{Min: 1, Ideal: 3, Max: 11, Weight: new(2.0)}
	for wait, want := range map[Minutes]float64{0: 2, 1: 1, 2: 0.5, 3: 0, 5: 0.25, 11: 1, 11.5: 2} {
		if got := transfer.Penalty(wait); got != want {
			t.Errorf("a wait of %v costs %v, want %v", wait, got, want)
		}
	}
}

func edit(t *testing.T, tt *Timetable, changes string) (*Timetable, error) {
	t.Helper()
	e, err := ParseEdit(fmt.Appendf(nil, `{"changes": [%s]}`, changes))
	if err != nil {
		return nil, err
	}
	return Apply(tt, e)
}

func TestAnEditIsWholeOrNothing(t *testing.T) {
	tt := parsed(t, sample)
	next, err := edit(t, tt, `{"op": "put_trip", "trip": {"id": "t5", "from": "C", "to": "A", "depart": "02:00", "arrive": "02:10"}},
		{"op": "put_place", "place": {"id": "C"}}, {"op": "delete_trip", "id": "t2"}, {"op": "delete_deadhead", "from": "A", "to": "B"},
		{"op": "set_rules", "rules": {"max_layover": 30, "shifts": null}}, {"op": "set_costs", "costs": {"vehicle": 5}}`)
	if err != nil {
		t.Fatal(err)
	}
	if len(next.Trips) != 4 || next.Trips[1].ID != "t3" || next.Trips[3].ID != "t5" || len(next.Deadheads) != 4 || next.Costs.Vehicle != 5 ||
		next.Rules.MaxLayover != 30 || next.Rules.MinLayover != 1 || len(next.Rules.Shifts) != 1 {
		t.Errorf("the result is %+v", next)
	}
	_, err = edit(t, tt, `{"op": "delete_trip", "id": "t1"}, {"op": "delete_trip", "id": "t9"}, {"op": "move_trip"}, {"op": "put_depot"},
		{"op": "set_rules", "rules": {"layover": 3}}, {"op": "put_depot", "depot": {"id": "south", "place": "S"}}`)
	wantProblems(t, err, `changes[1]: there is no trip with the id "t9"`, `changes[2]: unknown op "move_trip"`, `changes[3]: put_depot needs "depot"`,
		`changes[4].rules: unknown field "layover"`, `depots["south"].place: unknown place "S"`)
	if !reflect.DeepEqual(tt, parsed(t, sample)) {
		t.Error("an edit changed the timetable that it was applied to")
	}
	if gone, err := edit(t, tt, `{"op": "delete_timetable"}`); gone != nil || err != nil {
		t.Errorf("deleting leaves %v, %v", gone, err)
	}
	if _, err := edit(t, nil, `{"op": "delete_trip", "id": "t1"}`); !errors.Is(err, ErrNoTimetable) {
		t.Errorf("editing nothing gives %v", err)
	}
}

func TestEditsThatBreakALockOrARequiredConnection(t *testing.T) {
	tt, err := edit(t, parsed(t, sample), `{"op": "put_lock", "lock": {"id": "L", "depot": "north", "trips": [{"trip": "t2"}, {"trip": "t3"}]}}`)
	if err != nil {
		t.Fatal(err)
	}
	for change, want := range map[string]string{
		`{"op": "delete_trip", "id": "t3"}`:                                                       `locks["L"]: trip "t3" is not in the timetable`,
		`{"op": "set_rules", "rules": {"min_layover": 8}}`:                                        `locks["L"]: trip "t3" leaves 2 min too soon`,
		`{"op": "put_depot", "depot": {"id": "north", "place": "G", "capacity": 0}}`:              `whose capacity is 0`,
		`{"op": "put_connection", "connection": {"from": "t2", "to": "t3", "rule": "forbidden"}}`: `is forbidden`,
		`{"op": "put_connection", "connection": {"from": "t1", "to": "t2", "rule": "required"}}`:  `must be followed directly`,
		`{"op": "put_connection", "connection": {"from": "t1", "to": "t4", "rule": "required"}}`:  `is required, but there is no deadhead from "B" to "A"`,
		`{"op": "put_lock", "lock": {"id": "M", "depot": "north", "trips": [{"trip": "t3"}]}}`:    `served twice`,
	} {
		_, err := edit(t, tt, change)
		wantProblems(t, err, want)
	}
}

func TestSettingsBetween(t *testing.T) {
	from, to := DefaultRules(), DefaultRules()
	from.MaxLines, from.Lines, to.Shifts = 2, map[string]LineRules{"1": {MinLayover: 3}}, []Minutes{0, 1}
	s, err := SettingsBetween(from, to)
	if err == nil {
		err = set(&from, DefaultRules(), "rules", s)
	}
	if err != nil || !reflect.DeepEqual(from, to) {
		t.Errorf("%s gives %+v (%v)", s, from, err)
	}
}
