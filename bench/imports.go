package main

import (
	"fmt"
	"os"
	"path/filepath"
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
		trips := len(must(timetable.Parse(must(os.ReadFile(out)))).Trips)
		s := must(b.solveOnce("", out, timeLimit(10*time.Second)))
		b.row(c.name, trips, u.Time, size(u.Memory), s.Vehicles, s.Status)
		b.target("import "+c.name, fmt.Sprintf("%d trips in under 3 s", c.trips), fmt.Sprintf("%d in %s", trips, duration(u.Time)),
			trips == c.trips && u.Time < 3*time.Second)
	}

	peak := b.goBenchmark("TenMillion", "./ingest/feed", 1)["TenMillionStopTimes"]["peak-MiB"]
	b.sentence("A generated feed of 10 million stop times takes %.0f MiB.", peak)
	b.target("import a generated feed of 10 million stop times", "under 1024 MiB", fmt.Sprintf("%.0f MiB", peak), 0 < peak && peak < 1024)
}
