package export_test

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/timetable"
)

// electricDay is a bus that makes a detour to a charger between its trips, and passes a relief point.
// Its legs state no lengths or battery levels, as those of another program need not.
func electricDay(t *testing.T, format export.Format) (out, original []byte) {
	t.Helper()
	data := feedOfTrips(map[string]string{"stop_times.txt": "out,06:10:00,06:10:00,M,2\n"}, "out daily A 06:00 B 06:30", "back daily B 07:30 A 08:00")
	table := func(text string) *feed.File { return &feed.File{Data: []byte(text)} }
	in, err := feed.Read(feed.File{Data: data}, feed.Options{
		Depots: []string{"G=45,10.01"}, Reliefs: []string{"Market", "Hill"},
		PlaceTable:       table("id,lat,lon\nPlug,45.03,10\n"),
		VehicleTypeTable: table("id,kwh,reserve_kwh,kwh_per_km\ne,20,2,2\n"),
		ChargerTable:     table("id,place,kw,count\n<fast>,Plug,30,2\n"),
		DeadheadTable:    table("from,to,minutes,km\nG,A,5,1\nA,G,5,1\nB,Plug,5,0.5\nPlug,B,5,0.5\n"),
	})
	if err != nil {
		t.Fatal(err)
	}
	tt := in.Timetable
	tt.Trips[0].Km, tt.Trips[1].Km = new(5.0), new(4.0)
	x, err := timetable.NewIndex(tt)
	if err != nil {
		t.Fatal(err)
	}
	charge := timetable.Charge{After: "out", Charger: "<fast>", Start: 6*3600 + 35*60, End: 6*3600 + 55*60}
	s, err := x.Assemble([]timetable.Run{{ID: "B1", Depot: "G", VehicleType: "e", Trips: []timetable.Visit{{Trip: "out"}, {Trip: "back"}}, Charges: []timetable.Charge{charge}}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i := range s.Blocks[0].Legs {
		leg := &s.Blocks[0].Legs[i]
		leg.Km, leg.BatteryKWh = 0, nil
	}
	out, _ = write(t, export.Request{Format: format, Timetable: tt, Schedule: s, Feed: data})
	return out, data
}

func TestCSVOfAnElectricBlock(t *testing.T) {
	out, _ := electricDay(t, export.CSV)
	rows, err := csv.NewReader(strings.NewReader(string(out))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	got := ""
	for _, r := range rows {
		got += strings.Join(slices.Concat(r[3:4], r[5:6], r[15:]), ",") + "\n"
	}
	const want = `kind,line,km,reliefs,charger,kwh,battery_kwh
pull_out,,1,05:55 G,,,18
trip,1,5,06:10 M | 06:30 B,,,8
deadhead,,0.5,,,,7
charge,,,,<fast>,10,17
deadhead,,0.5,,,,16
trip,1,4,07:30 B,,,8
pull_in,,1,08:05 G,,,6
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestTODSOfAnElectricBlock(t *testing.T) {
	out, data := electricDay(t, export.TODS)
	supplements := readPlain(t, out)
	whole := readPlain(t, data).supplemented(supplements)
	whole["reliefs.txt"] = supplements["reliefs.txt"]
	whole.checkSound(t)
	trips := whole.on(monday)
	wantText(t, fmt.Sprint(trips["B1-deadhead-3"], trips["B1-deadhead-5"]), "B1 [B Plug] [06:30 06:30 06:35 06:35]", "B1 [Plug B] [06:55 06:55 07:00 07:00]")
	wantText(t, fmt.Sprint(supplements["stops_supplement.txt"]), "TODS_location_type:charger stop_id:Plug")
	var reliefs []string
	for _, r := range supplements["reliefs.txt"] {
		reliefs = append(reliefs, fmt.Sprintf("%s %s %s %s", r["block_id"], r["trip_id"], r["stop_id"], r["time"]))
	}
	want := []string{"B1 B1-pull-out-1 G 05:55:00", "B1 out M 06:10:00", "B1 out B 06:30:00", "B1 back B 07:30:00", "B1 B1-pull-back-7 G 08:05:00"}
	if !slices.Equal(reliefs, want) {
		t.Errorf("got %q", reliefs)
	}
}

func TestSheetOfAnElectricBlock(t *testing.T) {
	out, _ := electricDay(t, export.Sheets)
	wantText(t, string(out), "2 trips · 12 km", "<td>90%</td>", "<td>30%</td>")
}

func TestSVGOfAnElectricBlock(t *testing.T) {
	out, _ := electricDay(t, export.SVG)
	wantText(t, string(out), "Charge at &lt;fast&gt;, 06:35 to 06:55: 10.0 kWh", "Battery of B1: 6.0 of 20 kWh at the lowest",
		"Charger &lt;fast&gt; at Plug: 1 charge, 10 kWh, at most 1 of 2 at once", `<polyline class="battery"`)
}
