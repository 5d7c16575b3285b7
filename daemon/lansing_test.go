package daemon

import (
	"archive/zip"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/kafka"
	"github.com/reblock/reblock/timetable"
)

func dataFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(testenv.Data(t, name))
	check(t, err)
	return string(data)
}

// checkIndependently runs the checker that shares no code with ours.
func checkIndependently(t *testing.T, tt *timetable.Timetable, s *timetable.Schedule) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "t.json"), []byte(jsonOf(tt)), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "s.json"), []byte(jsonOf(s)), 0o600))
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "python3"), testenv.Shared(t, "tools/check.py"), filepath.Join(dir, "t.json"), filepath.Join(dir, "s.json"))
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("check.py: %v: %s", err, out)
	}
}

// The main job, on a real timetable.
func TestLansingEndToEnd(t *testing.T) {
	testenv.HiGHS(t)
	onBothBrokers(t, func(t *testing.T, config kafka.Config, k kcat) {
		d := start(t, Config{Kafka: config})
		d.do("PUT lansing?shifts=-2,0,2", dataFile(t, "timetables/lansing.json.gz")).is(200, `{"revision":1}`)
		published := func(revision int) *timetable.Schedule {
			s := d.settled("lansing", revision)
			k.agrees(s)
			checkIndependently(t, d.timetable("lansing"), s)
			return s
		}
		if s := published(1); s.Vehicles != 49 {
			t.Fatalf("%d vehicles", s.Vehicles)
		}
		retime := func(i int) (event, moved string) {
			trip := d.timetable("lansing").Trips[i]
			trip.Depart, trip.Arrive = trip.Depart.Add(9), trip.Arrive.Add(9)
			return fmt.Sprintf(`{"id":"e%d","timetable":"lansing","changes":[{"op":"put_trip","trip":%s}]}`, i, jsonOf(trip)), jsonOf(trip)
		}
		overHTTP, first := retime(300)
		d.do("POST lansing/edits", overHTTP).is(200, `{"revision":2}`)
		if e := published(2).Effect; !e.Warm || blocksTouched(e) == 0 {
			t.Errorf("over HTTP: %+v", e)
		}
		overKafka, second := retime(700)
		k.produce("lansing|"+overKafka, "-K", "|")
		last := published(3)
		if !last.Effect.Warm || blocksTouched(last.Effect) == 0 {
			t.Errorf("over Kafka: %+v", last.Effect)
		}

		d = d.restart()
		d.do("GET lansing", "").is(200, first, second)
		d.do("POST lansing/edits", overKafka).is(200, `{"revision":3}`)
		if again := published(3); jsonOf(again) != jsonOf(last) {
			t.Error("the schedule changed over the restart")
		}
		next, _ := retime(900)
		d.do("POST lansing/edits", next).is(200, `{"revision":4}`)
		if s := published(4); !s.Effect.Warm || s.Sequence != last.Sequence+1 {
			t.Errorf("after the restart: sequence %d, %+v", s.Sequence, s.Effect)
		}
	})
}

func TestAFeedGoesInAndComesOut(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, config kafka.Config, _ kcat) {
		feed := dataFile(t, "gtfs/island.zip")
		d := start(t, Config{Kafka: config})
		d.do("POST /v1/feeds/dates", feed).is(200, `{"date":"20081027","trips":306}`)
		d.do("POST /v1/feeds/dates", jsonOf(shuttle("w", 1))).is(200, `"days":[]`)
		d.do("PUT island?date=19990101", feed).is(422)
		d.do("PUT island?date=20081027&min_layover=2", feed).is(200, `"revision":1,"warnings":[`)
		d.do("POST plan/copy?from=island", "").is(200)
		d.settled("plan", 1)

		// The zip must reach a daemon that never saw the upload.
		check(t, d.Close())
		d = start(t, Config{Kafka: config})
		exported := d.do("GET plan/export?format=gtfs", "").is(200).body
		files := func(data string) int {
			r, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
			check(t, err)
			return len(r.File)
		}
		if files(exported) != files(feed) {
			t.Errorf("the export has %d files of the feed's %d", files(exported), files(feed))
		}
		d.do("PUT again?date=20081027&min_layover=2&keep_blocks=true", exported).is(200)
		if ours, kept := d.settled("plan", 1), d.settled("again", 1); len(d.timetable("again").Trips) != 306 || kept.Vehicles != ours.Vehicles {
			t.Errorf("%d vehicles became %d", ours.Vehicles, kept.Vehicles)
		}
		d.do("GET island/comparison", "").is(200, `"agency":{"blocks":`, `"blocks":[{"id":`)
		for format, text := range map[string]string{"tods": "PK", "csv": "pull_out", "svg": "<svg", "mps": "ENDATA"} {
			d.do("GET island/export?format="+format, "").is(200, text)
		}
		d.do("GET island/export?format=pdf", "").is(400)
	})
}

func TestATableWithTheAgencysBlocks(t *testing.T) {
	t.Parallel()
	d := start(t, Config{})
	// Either bus could take either return trip, so the agency's pairs stand.
	const table = "trip;line;from;to;depart;arrive;block\r\n1;9;A;B;6:00;6:30;x\r\n2;9;A;B;6:01;6:31;y\r\n3;9;B;A;6:40;7:10;%s\r\n4;9;B;A;6:41;7:11;%s\r\n"
	for revision, next := range [][2]string{{"x", "y"}, {"y", "x"}} {
		d.do("PUT w?keep_blocks=true&depot=north=A", fmt.Sprintf(table, next[0], next[1])).is(200)
		tt := d.timetable("w")
		blockOf := map[string]string{}
		for _, trip := range tt.Trips {
			blockOf[trip.ID] = trip.Block
		}
		for _, run := range d.settled("w", revision+1).Runs() {
			if len(run.Trips) != 2 || blockOf[run.Trips[0].Trip] != blockOf[run.Trips[1].Trip] {
				t.Errorf("revision %d has the block %+v", revision+1, run)
			}
		}
	}
}
