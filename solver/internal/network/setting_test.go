package network

import (
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/timetable"
)

func TestASettingIsWithinOneThatHasAsMuchRoom(t *testing.T) {
	setting := func(edit func(*timetable.Timetable)) Setting {
		tt := city.Generate(40, 2, 1)
		tt.VehicleTypes = []timetable.VehicleType{{ID: "solo"}, {ID: "long"}}
		tt.Depots[0].Capacity, tt.Depots[0].TypeCapacity = new(20), map[string]int{"long": 5}
		tt.Depots[1].Capacity = nil
		edit(tt)
		n, _ := patched(t, New(nil), tt)
		return n.Setting
	}
	before := setting(func(*timetable.Timetable) {})
	for _, c := range []struct {
		name   string
		edit   func(*timetable.Timetable)
		within bool
	}{
		{"a trip fewer", func(tt *timetable.Timetable) { tt.Trips = tt.Trips[1:] }, true},
		{"less room", func(tt *timetable.Timetable) { tt.Depots[0].Capacity = new(19) }, true},
		{"less room for a type", func(tt *timetable.Timetable) { tt.Depots[0].TypeCapacity["long"] = 4 }, true},
		{"a first capacity", func(tt *timetable.Timetable) { tt.Depots[1].Capacity = new(30) }, true},
		{"more room", func(tt *timetable.Timetable) { tt.Depots[0].Capacity = new(21) }, false},
		{"more room for a type", func(tt *timetable.Timetable) { tt.Depots[0].TypeCapacity["long"] = 6 }, false},
		{"no capacity", func(tt *timetable.Timetable) { tt.Depots[0].Capacity = nil }, false},
		{"a rule", func(tt *timetable.Timetable) { tt.Rules.MaxLines = 2 }, false},
		{"a cost", func(tt *timetable.Timetable) { tt.Costs.WaitMinute++ }, false},
		{"a type fewer", func(tt *timetable.Timetable) { tt.VehicleTypes = tt.VehicleTypes[1:] }, false},
	} {
		if got := setting(c.edit).Within(before); got != c.within {
			t.Errorf("after %s, within is %v", c.name, got)
		}
	}
}
