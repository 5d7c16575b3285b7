package main

import (
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/reblock/reblock/timetable"
)

func TestFitFlag(t *testing.T) {
	if plain := importOf(t, harbour); !unfitted(plain) {
		t.Errorf("without --fit the rules are %+v", plain.Rules)
	}
	tt := importOf(t, harbour, "--fit", "--max-layover", "50")
	if unfitted(tt) || !reflect.DeepEqual(tt.Rules.Layovers, []timetable.Layover{{Minutes: 6}}) || tt.Rules.MaxLayover != 50 {
		t.Errorf("with --fit the rules are %+v", tt.Rules)
	}
}

func TestElectricFlags(t *testing.T) {
	tt := importOf(t, harbour, "--depot", "north=53.285,-9.04", "--battery", "200", "--reserve", "40", "--charger", "north=150:3", "--consumption-factor", "1.4")
	chargers := []timetable.Charger{{ID: "north", Place: tt.Depots[0].Place, KW: 150, Count: new(3)}}
	if *tt.VehicleTypes[0].Battery != (timetable.Battery{KWh: 200, ReserveKWh: 40, KWhPerKm: 1.3}) || !reflect.DeepEqual(tt.Chargers, chargers) || tt.Rules.ConsumptionFactor != 1.4 {
		t.Errorf("types %+v, chargers %+v, rules %+v", tt.VehicleTypes, tt.Chargers, tt.Rules)
	}
	for flags, want := range map[string]string{
		"--consumption-factor=1.4":             "no vehicle type has a battery: add --battery",
		"--battery=100 --reserve=120":          "120 leaves nothing to use of a battery of 100 kWh",
		"--battery=100 --charger=moon=150":     `no depot or terminal is called "moon"`,
		"--battery=100 --charger=depot":        "write PLACE=KW",
		"--battery=100 --charger=depot=0":      `chargers["depot"].kw: 0 must be above 0`,
		"--battery=100 --consumption-factor=0": "must be above 0",
	} {
		_, err := tryCommand(t.Context(), append([]string{"import", harbour}, strings.Fields(flags)...)...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", flags, err, want)
		}
	}
}

func TestEnergyWarningsArePrinted(t *testing.T) {
	for command, want := range map[string]string{"solve": "\nwarning: ", "export --format=csv": "\nwarning: ", "week": "\nwarning on 20"} {
		var stderr strings.Builder
		root := rootCommand()
		root.SetArgs(append(strings.Fields(command), harbour, "--battery=0.1"))
		root.SetOut(io.Discard)
		root.SetErr(&stderr)
		if err := root.ExecuteContext(t.Context()); err != nil || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s gives %v, and no warning of trips beyond the range in:\n%s", command, err, &stderr)
		}
	}
}

func TestEnergySummary(t *testing.T) {
	tt := &timetable.Timetable{VehicleTypes: []timetable.VehicleType{{Battery: &timetable.Battery{}}}, Chargers: []timetable.Charger{{Count: new(3)}}}
	s := &timetable.Schedule{Figures: timetable.Figures{Vehicles: 9, ChargeStops: 4}, Energy: &timetable.Energy{
		Vehicles: 9, UsedKWh: 900, ChargedKWh: 200, LowestKWh: 41, LowestShare: 0.205, Chargers: []timetable.ChargerUse{{ID: "north", Charges: 4, Minutes: 80, KWh: 200, Peak: 2}},
	}}
	var r report
	r.energy(tt, s, &timetable.Schedule{Figures: timetable.Figures{Vehicles: 7}})
	for _, want := range []string{"range costs 2 more", "900 kWh, of which 200", "41.0 kWh; no battery falls below 20%", `"north": 4 charges, 1 h 20 min, 200 kWh, at most 2 of 3`} {
		if !strings.Contains(r.String(), want) {
			t.Errorf("want %q in %s", want, r.String())
		}
	}
}
