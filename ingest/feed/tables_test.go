package feed_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/timetable"
)

// tableCase is a table, and parts that each follow a line "-- name": its options,
// its running times, and the trips, warnings or error to expect. An error that
// ends in $ must end there.
type tableCase map[string]string

// tableCases reads the files in which each case follows a line "== name".
func tableCases(t testing.TB) map[string]tableCase {
	t.Helper()
	paths, _ := filepath.Glob("testdata/tables/*.txt")
	cases := map[string]tableCase{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		current, part := tableCase{}, ""
		for line := range strings.Lines(string(data)) {
			switch name := strings.TrimSpace(line[min(3, len(line)):]); {
			case strings.HasPrefix(line, "== "):
				current, part = tableCase{}, "table"
				cases[name] = current
			case strings.HasPrefix(line, "-- "):
				part = name
			default:
				current[part] += line
			}
		}
	}
	if len(cases) == 0 {
		t.Fatal("no cases")
	}
	return cases
}

func (c tableCase) read(t *testing.T, data []byte) (*feed.Input, error) {
	t.Helper()
	var o feed.Options
	if c["options"] != "" {
		if err := json.Unmarshal([]byte(c["options"]), &o); err != nil {
			t.Fatal(err)
		}
	}
	if c["running times"] != "" {
		o.RunningTimeTable = &feed.File{Name: "times.csv", Data: []byte(c["running times"])}
	}
	return feed.Read(feed.File{Data: data}, o)
}

func tripsWithKm(t *timetable.Timetable) string {
	lines := strings.Split(tripLines(t), "\n")
	for i, trip := range t.Trips {
		if trip.Km != nil {
			lines[i] += fmt.Sprintf(" %g km", *trip.Km)
		}
	}
	return strings.Join(lines, "\n")
}

func (c tableCase) checkTrips(t *testing.T, data []byte) *feed.Input {
	t.Helper()
	in, err := c.read(t, data)
	if err != nil {
		t.Fatal(err)
	}
	if got := tripsWithKm(in.Timetable); c["trips"] != "" && got != c["trips"] {
		t.Errorf("got the trips\n%swant\n%s%s", got, c["trips"], strings.Join(in.Warnings, "\n"))
	}
	return in
}

func TestTables(t *testing.T) {
	for name, c := range tableCases(t) {
		t.Run(name, func(t *testing.T) {
			if c["error"] != "" {
				_, err := c.read(t, []byte(c["table"]))
				wantError(t, fmt.Errorf("%w$", err), strings.TrimSpace(c["error"]))
				return
			}
			wantWarnings(t, c.checkTrips(t, []byte(c["table"])), c["warnings"])
			// As Excel saves "Unicode text".
			var tabbed strings.Builder
			for _, row := range rowsOf(t, c["table"]) {
				tabbed.WriteString(strings.Join(row, "\t") + "\r\n")
			}
			c.checkTrips(t, []byte(encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tabbed.String())))
			c.checkTrips(t, xlsxOf(t, testSheet{name: "Sheet1", text: c["table"]}))
		})
	}
}

func TestRowOfSpacesInACodePage(t *testing.T) {
	grid := "Quay,Market,Hill\n6:00,6:10,6:30\n\xA0,\xA0,\n7:00,7:10,7:30\n"
	tableCase{"trips": "Quay 06:00  Quay 06:00 Hill 06:30\nQuay 07:00  Quay 07:00 Hill 07:30\n"}.checkTrips(t, []byte(grid))
}

func TestShortRowUnderAGrid(t *testing.T) {
	grid := "Stop,Zone,,Trip 1,Trip 2\nQuay,1,dep,6:00,7:00\nHill,2,arr,6:30,7:30\nOperator,Harbour buses\n"
	in := tableCase{}.checkTrips(t, []byte(grid))
	if len(in.Timetable.Trips) != 2 {
		t.Errorf("got the trips\n%s", tripLines(in.Timetable))
	}
	wantWarnings(t, in, "line 4 is passed over")
}
