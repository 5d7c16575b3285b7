package main

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/reblock/reblock/timetable"
)

func importSection(b *bench) {
	b.table("`reblock import` of each feed, then a solve of the result with a time limit of 10 s.", "feed", "trips", "time", "memory", "vehicles", "status")
	out := b.path("imported.json")
	for _, c := range []struct {
		name, date string
		trips      int
	}{
		{"island", "20081027", 306}, {"cairns", "20140530", 636}, {"saopaulo", "20080101", 756}, {"lansing", "20170511", 1154},
		{"sherbrooke", "20140818", 1575}, {"saskatoon", "20260629", 2685}, {"tampa", "20180702", 3163}, {"york", "20130301", 4713},
	} {
		u := must(b.try(out, "import", filepath.Join(dataDir, "gtfs", c.name+".zip"), "--date", c.date))
		trips := tripsIn(out)
		s := must(b.solveOnce("", out, timeLimit(10*time.Second)))
		b.row(c.name, trips, u.Time, size(u.Memory), s.Vehicles, s.Status)
		b.target("import "+c.name, fmt.Sprintf("%d trips in under 3 s", c.trips), fmt.Sprintf("%d in %s", trips, duration(u.Time)),
			trips == c.trips && u.Time < 3*time.Second)
	}

	const name = "import 10 million stop times"
	perDay := b.count(40000)
	u := must(b.try(out, "import", b.largeFeed(perDay), "--date", "20260105"))
	if got := tripsIn(out); got != perDay {
		check(fmt.Errorf("%s: got %d trips, want %d", name, got, perDay))
	}
	b.row("generated, 10 million stop times", perDay, u.Time, size(u.Memory), "", "")
	b.memory(name, u, gibibyte)
}

func tripsIn(path string) int { return len(must(timetable.Parse(must(os.ReadFile(path)))).Trips) }

// largeFeed writes a GTFS zip with five weekday services, and 50 stops to a trip.
func (b *bench) largeFeed(perDay int) string {
	const days, routes, stops = 5, 200, 50
	f := must(os.Create(b.path("large.zip")))
	archive := zip.NewWriter(f)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	table := func(name, header string, rows int, row func(i int) string) {
		w := bufio.NewWriter(must(archive.Create(name)))
		fmt.Fprintln(w, header)
		for i := range rows {
			fmt.Fprintln(w, row(i))
		}
		check(w.Flush())
	}
	table("agency.txt", "agency_name,agency_url,agency_timezone", 1, func(int) string { return "Large,https://example.com,UTC" })
	table("routes.txt", "route_id,route_short_name,route_type", routes, func(i int) string { return fmt.Sprintf("%d,%d,3", i, i) })
	table("calendar_dates.txt", "service_id,date,exception_type", days, func(i int) string { return strconv.Itoa(i) + "," + strconv.Itoa(20260105+i) + ",1" })
	table("stops.txt", "stop_id,stop_name,stop_lat,stop_lon", routes*stops, func(i int) string {
		return fmt.Sprintf("%d,Stop %d,%.4f,%.4f", i, i, 45+0.003*float64(i/stops), 5+0.004*float64(i%stops))
	})
	table("trips.txt", "route_id,service_id,trip_id", days*perDay, func(i int) string { return fmt.Sprintf("%d,%d,trip-%d", i%routes, i/perDay, i) })
	table("stop_times.txt", "trip_id,arrival_time,departure_time,stop_id,stop_sequence", days*perDay*stops, func(i int) string {
		trip, n := i/stops, i%stops
		minute := 300 + 5*(trip%perDay/routes) + n
		return fmt.Sprintf("trip-%d,%02[2]d:%02[3]d:00,%02[2]d:%02[3]d:00,%d,%d", trip, minute/60, minute%60, trip%routes*stops+n, n)
	})
	check(archive.Close())
	check(f.Close())
	return f.Name()
}
