package feed_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/timetable"
)

const transfersHeader = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"

func TestLinksByVehicle(t *testing.T) {
	linked := feedWith(t, map[string]string{"transfers.txt": transfersHeader + ",,out,back,4,\n,,out,back,5,\n,,back,out,4,\n"})
	in := read(t, linked, feed.Options{})
	const required = `[{"from":"out","to":"back","rule":"required"}]`
	wantJSON(t, in.Timetable.Connections, required)
	wantWarnings(t, in, `transfers.txt line 4: the link from "back" leads to "out" of the next service day`)
	wantJSON(t, read(t, linked, feed.Options{Base: in.Timetable}).Timetable.Connections, required)

	// The bus stands for 10 minutes, whatever rest other trips need.
	in.Timetable.Rules.MinLayover = 11
	x, err := timetable.NewIndex(in.Timetable)
	if err != nil {
		t.Fatal(err)
	}
	wantJSON(t, []timetable.Minutes{x.Layover(x.Trip("out")), x.Layover(x.Trip("back"))}, "[10,11]")

	tight := read(t, linked, feed.Options{Adjust: func(in *feed.Input) error {
		in.Timetable.Rules.MaxLayover = 9
		return nil
	}})
	wantJSON(t, []any{len(tight.Timetable.Connections), tight.Timetable.Trips[0].LayoverCap}, "[0,null]")
	wantWarnings(t, tight, "the rules let no bus keep 1 link\ntransfers.txt line 2: \"out\" to \"back\"")

	for gone := range 2 {
		cut := read(t, linked, feed.Options{Adjust: func(in *feed.Input) error {
			in.Timetable.Trips, in.Timetable.Source = slices.Delete(in.Timetable.Trips, gone, gone+1), nil
			return nil
		}})
		wantJSON(t, len(cut.Timetable.Connections), "0")
	}

	shortened := read(t, "id,from,to,depart,arrive\nout,A,B,5:20,5:50\n", feed.Options{Base: in.Timetable})
	wantWarnings(t, shortened, `the required connection from "out" to "back" goes with its trip`)
}

func TestTimedTransfers(t *testing.T) {
	files := map[string]string{
		"routes.txt": "route_id,route_type\nr1,3\nr2,3\nrail,2\n",
		"stops.txt":  "stop_id,stop_lat,stop_lon,parent_station\nA,45,10,\nM,45.02,10,S\nN,45.02,10,S\nS,45.02,10,\nB,45.04,10,\n",
		"trips.txt":  "route_id,service_id,trip_id\nr1,week,feeder\nr2,week,onward\nr2,week,later\nrail,week,train\n",
		"stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" +
			"feeder,6:00:00,6:00:00,A,1\nfeeder,6:10:00,6:10:00,M,2\nfeeder,6:20:00,6:20:00,B,3\n" +
			"onward,6:16:00,6:16:00,N,1\nonward,6:30:00,6:30:00,A,2\nlater,6:22:00,6:22:00,N,1\nlater,6:36:00,6:36:00,A,2\n" +
			"train,6:23:00,6:23:00,B,1\ntrain,6:50:00,6:50:00,A,2\n",
	}
	for row, want := range map[string]string{
		"B,B,feeder,train,1,":    "feeder -4..3 onward -4..4 later -4..4 ",
		",,feeder,train,2,120":   "feeder -4..1 onward -4..4 later -4..4 ",
		"B,B,feeder,train,1,300": "feeder -4..0 onward -4..4 later -4..4 ",
		"S,S,,,1,120":            "feeder -4..2 onward -2..4 later -4..4 ",
		"M,N,feeder,later,1,360": "feeder -4..3 onward -4..4 later -3..4 ",
		"M,N,,,2,120":            "feeder -4..4 onward -4..4 later -4..4 ",
	} {
		files["transfers.txt"] = transfersHeader + row + "\n"
		tt := read(t, feedWith(t, files), feed.Options{}).Timetable
		tt.Rules.Shifts, tt.Rules.ShiftStep = []timetable.Minutes{-4, 4}, 1
		x, err := timetable.NewIndex(tt)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for i := range tt.Trips {
			shifts := x.Shifts(&tt.Trips[i])
			got += fmt.Sprintf("%s %s..%s ", tt.Trips[i].ID, shifts[0], shifts[len(shifts)-1])
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", row, got, want)
		}
	}
}
