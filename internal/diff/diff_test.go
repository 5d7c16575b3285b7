package diff

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reblock/reblock/timetable"
)

// randomTimetable draws from few values, so that two of them have much in common.
func randomTimetable(r *rand.Rand) *timetable.Timetable {
	t := timetable.New("t")
	t.Places = []timetable.Place{{ID: "A", Lat: new(1.0), Lon: new(1.0)}}
	t.Depots = []timetable.Depot{{ID: "home", Place: "A"}}
	t.Trips = []timetable.Trip{{ID: "first", From: "A", To: "A"}}
	for _, i := range r.Perm(4)[:r.IntN(5)] {
		id, m := strconv.Itoa(i), timetable.Minutes(r.IntN(2))
		t.Places = append(t.Places, timetable.Place{ID: id, MinLayover: m})
		t.Depots = append(t.Depots, timetable.Depot{ID: id, Place: id, Capacity: new(r.IntN(2))})
		t.Trips = append(t.Trips, timetable.Trip{ID: id, From: "A", To: id, Arrive: timetable.Time(r.IntN(2))})
		t.Deadheads = append(t.Deadheads, timetable.Deadhead{From: "A", To: id, Minutes: m})
		t.Transfers = append(t.Transfers, timetable.Transfer{ID: id, From: timetable.TransferEnd{Trip: "first"}, To: timetable.TransferEnd{Trip: id}, Max: m})
		t.Connections = append(t.Connections, timetable.Connection{From: "first", To: id, Rule: timetable.Forbidden})
	}
	if r.IntN(2) == 0 {
		t.Locks = []timetable.Run{{ID: "L", Depot: "home", Trips: []timetable.Visit{{Trip: "first"}}}}
	} else {
		t.VehicleTypes = []timetable.VehicleType{{ID: "long"}}
		t.Rules.Lines = map[string]timetable.LineRules{"1": {MinLayover: 2}}
	}
	t.Rules.MaxLines, t.Costs.LineChange = r.IntN(2), float64(r.IntN(2))
	return t
}

// entries lists a timetable's parts in an order that does not depend on theirs.
func entries(t *timetable.Timetable) (all []string) {
	data, _ := json.Marshal(t)
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(data, &fields)
	for name, value := range fields {
		list := []json.RawMessage{}
		if json.Unmarshal(value, &list) != nil {
			list = append(list, value)
		}
		for _, entry := range list {
			all = append(all, name+string(entry))
		}
	}
	slices.Sort(all)
	return all
}

func TestChangesLeadFromOldToNew(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		old, next := randomTimetable(r), randomTimetable(r)
		changes, err := Changes(old, next)
		if err != nil {
			t.Fatal(err)
		}
		got := old
		if len(changes) > 0 {
			data, _ := json.Marshal(timetable.Edit{Changes: changes})
			edit, err := timetable.ParseEdit(data)
			if err == nil {
				got, err = timetable.Apply(old, edit)
			}
			if err != nil {
				t.Fatalf("%s: %v", data, err)
			}
		}
		if !slices.Equal(entries(got), entries(next)) {
			t.Fatalf("got  %v\nwant %v", entries(got), entries(next))
		}
		if more, _ := Changes(got, next); len(more) > 0 {
			t.Fatalf("the same timetable in another order gave %+v", more)
		}
	}
}
