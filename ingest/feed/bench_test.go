package feed_test

import (
	"archive/zip"
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/timetable"
)

// BenchmarkTenMillionStopTimes imports a feed of 400,000 trips with 25 stops
// each, a tenth of them on any date. Run it alone: peak-MiB is all the memory that
// the process has ever taken from the system.
func BenchmarkTenMillionStopTimes(b *testing.B) {
	const trips, stops, lines = 400_000, 25, 250
	path := filepath.Join(b.TempDir(), "feed.zip")
	out, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	z := zip.NewWriter(out)
	write := func(name, header string, rows int, row func(i int) string) {
		file, _ := z.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate})
		w := bufio.NewWriter(file)
		fmt.Fprintln(w, header)
		for i := range rows {
			fmt.Fprintln(w, row(i))
		}
		if err := w.Flush(); err != nil {
			b.Fatal(err)
		}
	}
	write("calendar_dates.txt", "service_id,date,exception_type", 10, func(i int) string { return fmt.Sprintf("%d,202701%02d,1", i, i+4) })
	write("routes.txt", "route_id,route_type", lines, func(i int) string { return fmt.Sprint(i, ",3") })
	write("stops.txt", "stop_id,stop_lat,stop_lon", lines*stops, func(i int) string { return fmt.Sprintf("%d,45.%03d,10.%03d", i, i/stops*2, i%stops*4) })
	write("trips.txt", "route_id,service_id,trip_id", trips, func(i int) string { return fmt.Sprintf("%d,%d,weekday-trip-%d", i/10%lines, i%10, i) })
	// Stop by stop, so that no trip's rows adjoin.
	write("stop_times.txt", "trip_id,arrival_time,departure_time,stop_id,stop_sequence", trips*stops, func(i int) string {
		trip, stop := i%trips, i/trips
		at := timetable.Time(5*3600 + trip/10/lines*400 + stop*90)
		return fmt.Sprintf("weekday-trip-%d,%s,%[2]s,%d,%d", trip, at, trip/10%lines*stops+stop, stop)
	})
	if err := z.Close(); err != nil {
		b.Fatal(err)
	}
	if err := out.Close(); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if in, err := feed.Open(path, feed.Options{}); err != nil || len(in.Timetable.Trips) != trips/10 {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys>>20), "peak-MiB")
}
