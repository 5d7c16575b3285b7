package feed_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/timetable"
)

// sections splits a test file at its "-- name --" lines.
func sections(t *testing.T, path string) map[string]string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	all, name := map[string]string{}, ""
	for line := range strings.Lines(string(data)) {
		if strings.HasPrefix(line, "-- ") {
			name = strings.Trim(line, "- \n")
		} else if name != "" {
			all[name] += line
		}
	}
	return all
}

// feedOf lays a case's .txt files over those of the base feed.
func feedOf(t *testing.T, c map[string]string) map[string]string {
	t.Helper()
	files := sections(t, "testdata/gtfs/base.txtar")
	remove := strings.TrimSpace(c["remove"])
	maps.DeleteFunc(files, func(name, _ string) bool { return remove == "*" || remove == name })
	maps.Copy(files, c)
	maps.DeleteFunc(files, func(name, _ string) bool { return !strings.HasSuffix(name, ".txt") })
	return files
}

func folderOf(t *testing.T, zipped []byte) string {
	t.Helper()
	z, err := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
	folder := t.TempDir()
	if err == nil {
		err = os.CopyFS(folder, z)
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func tripLines(t *timetable.Timetable) string {
	var b strings.Builder
	for _, trip := range t.Trips {
		fmt.Fprintln(&b, strings.TrimSpace(fmt.Sprintln(trip.ID, trip.Line, trip.From, trip.Depart, trip.To, trip.Arrive, trip.Block)))
	}
	return b.String()
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// wantWarnings takes a line that starts with ! as one that must be absent.
func wantWarnings(t *testing.T, in *feed.Input, lines string) {
	t.Helper()
	all := strings.Join(in.Warnings, "\n")
	for line := range strings.Lines(lines) {
		if want, absent := strings.CutPrefix(strings.TrimSpace(line), "!"); strings.Contains(all, want) == absent {
			t.Errorf("want %q of the warnings:\n%s", strings.TrimSpace(line), all)
		}
	}
}

func TestFeedsAsTheyAre(t *testing.T) {
	paths, _ := filepath.Glob("testdata/gtfs/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			c := sections(t, path)
			var o feed.Options
			if c["options"] != "" {
				if err := json.Unmarshal([]byte(c["options"]), &o); err != nil {
					t.Fatal(err)
				}
			}
			zipped := testenv.Zip(t, feedOf(t, c))
			check := func(in *feed.Input, err error) {
				if c["error"] != "" {
					wantError(t, err, strings.TrimSpace(c["error"]))
					return
				} else if err != nil {
					t.Fatal(err)
				}
				if got := tripLines(in.Timetable); got != c["trips"] {
					t.Errorf("got the trips\n%swant\n%s", got, c["trips"])
				}
				wantWarnings(t, in, c["warnings"])
				for line := range strings.Lines(c["places"]) {
					if !slices.ContainsFunc(in.Timetable.Places, func(p timetable.Place) bool { return p.ID+" "+p.Name+"\n" == line }) {
						t.Errorf("no place is %q in %v", line, in.Timetable.Places)
					}
				}
			}
			check(feed.Read(feed.File{Name: "feed.zip", Data: zipped}, o))
			check(feed.Open(folderOf(t, zipped), o))
		})
	}
}

func TestZipsInAZip(t *testing.T) {
	inner := string(testenv.Zip(t, feedOf(t, nil)))
	outer := feed.File{Data: testenv.Zip(t, map[string]string{"bus.zip": inner, "rail.zip": inner})}
	_, err := feed.Read(outer, feed.Options{})
	wantError(t, err, `2 feeds, in "bus.zip", "rail.zip"`)
	if in, err := feed.Read(outer, feed.Options{Folder: "bus.zip"}); err != nil || len(in.Timetable.Trips) != 2 {
		t.Errorf("got %v, %v", in, err)
	}
}

func TestZipPastTheLimit(t *testing.T) {
	files := feedOf(t, nil)
	stating := func(size uint64) []byte {
		var b bytes.Buffer
		z := zip.NewWriter(&b)
		for name, text := range files {
			header := &zip.FileHeader{Name: name, CompressedSize64: uint64(len(text)), UncompressedSize64: uint64(len(text))}
			if name == "stop_times.txt" {
				header.UncompressedSize64 = size
			}
			w, _ := z.CreateRaw(header)
			_, _ = w.Write([]byte(text))
		}
		_ = z.Close()
		return b.Bytes()
	}
	_, err := feed.Read(feed.File{Data: stating(5 << 30)}, feed.Options{})
	wantError(t, err, "more than the limit of 4 GiB")
	_, err = feed.Read(feed.File{Data: stating(70)}, feed.Options{})
	wantError(t, err, "stop_times.txt: zip: not a valid zip file")
	whole := testenv.Zip(t, files)
	_, err = feed.Read(feed.File{Data: whole[:len(whole)/2]}, feed.Options{})
	wantError(t, err, "cut short")
}

func TestDates(t *testing.T) {
	c, err := feed.Dates(feed.File{Data: testenv.Zip(t, feedOf(t, sections(t, "testdata/gtfs/special-day.txtar")))}, feed.Options{})
	if err != nil || c.Default != "20270108" || len(c.Days) != 20 || c.Days[6] != (feed.Day{Date: "20270112", Trips: 3}) {
		t.Errorf("got %+v, %v", c, err)
	}
	if c, err := feed.Dates(feed.File{Data: []byte(cleanTable)}, feed.Options{}); c != nil || err != nil {
		t.Errorf("a table gave %v, %v", c, err)
	}
}

func TestRealFeeds(t *testing.T) {
	for _, c := range []struct {
		name, date string
		trips      int
		warnings   string
	}{
		{"island", "20081027", 306, "in 6 blocks of the agency's own, trips overlap"},
		{"cairns", "20140530", 636, "!left out"},
		{"saopaulo", "20080101", 756, "of mode metro"},
		{"lansing", "20170511", 1154, "!left out"},
		{"sherbrooke", "20140818", 1575, "!left out"},
		{"saskatoon", "20260629", 2685, "left out: 17 trips with no time at a terminal"},
		{"tampa", "20180702", 3163, "of mode ferry"},
		{"york", "20130301", 4713, "!left out"},
	} {
		t.Run(c.name, func(t *testing.T) {
			in, err := feed.Open(testenv.Data(t, "gtfs/"+c.name+".zip"), feed.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got := in.Timetable; got.ID != c.name || got.Source.Date != c.date || len(got.Trips) != c.trips {
				t.Errorf("%s has %d trips on %s, want %d on %s", got.ID, len(got.Trips), got.Source.Date, c.trips, c.date)
			}
			wantWarnings(t, in, c.warnings)
		})
	}
}
