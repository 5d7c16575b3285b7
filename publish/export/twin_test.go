package export_test

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/reblock/reblock/timetable"
)

// plainFeed is a feed as the simplest reader sees it, sharing no code with ours.
type plainFeed map[string][]row

type row map[string]string

func zipOf(files map[string]string) []byte {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for name, text := range files {
		w, _ := z.Create(name)
		_, _ = w.Write([]byte(text))
	}
	_ = z.Close()
	return b.Bytes()
}

func readPlain(t *testing.T, data []byte) plainFeed {
	t.Helper()
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	f := plainFeed{}
	for _, file := range z.File {
		r, _ := file.Open()
		lines, err := csv.NewReader(r).ReadAll()
		if err != nil {
			t.Fatalf("%s: %v", file.Name, err)
		}
		for _, line := range lines[min(1, len(lines)):] {
			cells := row{}
			for i, name := range lines[0] {
				cells[name] = line[i]
			}
			f[file.Name] = append(f[file.Name], cells)
		}
	}
	return f
}

var primaryKeys = map[string][]string{
	"trips": {"trip_id"}, "stop_times": {"trip_id", "stop_sequence"}, "stops": {"stop_id"}, "routes": {"route_id"},
	"calendar": {"service_id"}, "calendar_dates": {"service_id", "date"},
}

func (r row) key(file string) (key string) {
	for _, column := range primaryKeys[file] {
		key += r[column] + "\n"
	}
	return key
}

// supplemented lays TODS supplements over the feed, by the standard's three rules.
func (f plainFeed) supplemented(supplements plainFeed) plainFeed {
	result := maps.Clone(f)
	for file := range primaryKeys {
		rows := slices.Clone(f[file+".txt"])
		for _, s := range supplements[file+"_supplement.txt"] {
			switch i := slices.IndexFunc(rows, func(r row) bool { return r.key(file) == s.key(file) }); {
			case i < 0:
				rows = append(rows, s)
			case s["TODS_delete"] == "1":
				rows = slices.Delete(rows, i, i+1)
			default:
				rows[i] = maps.Clone(rows[i])
				for column, value := range s {
					if value != "" {
						rows[i][column] = value
					}
				}
			}
		}
		result[file+".txt"] = rows
	}
	return result
}

func (f plainFeed) runs(service string, day time.Time) bool {
	date := day.Format("20060102")
	for _, r := range f["calendar_dates.txt"] {
		if r["service_id"] == service && r["date"] == date {
			return r["exception_type"] == "1"
		}
	}
	return slices.ContainsFunc(f["calendar.txt"], func(r row) bool {
		return r["service_id"] == service && r["start_date"] <= date && date <= r["end_date"] && r[strings.ToLower(day.Weekday().String())] == "1"
	})
}

// plainTrip is one run on one date.
type plainTrip struct {
	id, block, kind, sign string
	stops                 []string
	// times holds each stop's arrival and departure, but for blank ones.
	times []timetable.Time
}

func (p plainTrip) String() string {
	return fmt.Sprint(p.id, " ", p.block, " ", p.sign, p.stops, p.times)
}

func (p plainTrip) moved(by timetable.Time) plainTrip {
	p.times = slices.Clone(p.times)
	for i := range p.times {
		p.times[i] += by
	}
	return p
}

func (f plainFeed) on(day time.Time) map[string]plainTrip {
	number := func(text string) int { n, _ := strconv.Atoi(text); return n }
	clock := func(text string) timetable.Time { t, _ := timetable.ParseTime(text); return t }
	trips := map[string]plainTrip{}
	for _, r := range f["trips.txt"] {
		if !f.runs(r["service_id"], day) {
			continue
		}
		p := plainTrip{id: r["trip_id"], block: r["block_id"], kind: r["TODS_trip_type"], sign: r["trip_headsign"]}
		other := func(r row) bool { return r["trip_id"] != p.id }
		calls := slices.DeleteFunc(slices.Clone(f["stop_times.txt"]), other)
		slices.SortFunc(calls, func(a, b row) int { return number(a["stop_sequence"]) - number(b["stop_sequence"]) })
		for _, call := range calls {
			if p.stops = append(p.stops, call["stop_id"]); call["arrival_time"] != "" {
				p.times = append(p.times, clock(call["arrival_time"]), clock(call["departure_time"]))
			}
		}
		headways := slices.DeleteFunc(slices.Clone(f["frequencies.txt"]), other)
		if len(headways) == 0 {
			trips[p.id] = p
		}
		for _, h := range headways {
			for at := clock(h["start_time"]); at < clock(h["end_time"]); at += timetable.Time(number(h["headway_secs"])) {
				run := p.moved(at - p.times[1])
				run.id += "@" + at.String()
				trips[run.id] = run
			}
		}
	}
	return trips
}

// checkSound wants unique keys, and no reference to what is not there.
func (f plainFeed) checkSound(t *testing.T) {
	t.Helper()
	have := map[string]bool{}
	for file := range primaryKeys {
		for _, r := range f[file+".txt"] {
			if have[file+r.key(file)] {
				t.Fatalf("%s has %v twice", file, r)
			}
			have[file+r.key(file)], have["service"+r["service_id"]+"\n"] = true, have["service"+r["service_id"]+"\n"] || strings.HasPrefix(file, "calendar")
		}
	}
	for file, rows := range f {
		for _, r := range rows {
			for column, target := range map[string]string{"trip_id": "trips", "from_trip_id": "trips", "to_trip_id": "trips", "stop_id": "stops", "route_id": "routes", "service_id": "service"} {
				if r[column] != "" && !have[target+r[column]+"\n"] {
					t.Fatalf("%s: %v has an unknown %s", file, r, column)
				}
			}
		}
	}
}
