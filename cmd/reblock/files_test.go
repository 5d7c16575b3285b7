package main

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/diff"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

const (
	harbour   = "../../docs/harbour"
	tripTable = "id,line,from,to,depart,arrive\nt1,1,A,B,6:00,6:30\nt2,1,B,A,6:40,7:10\n"
)

func tryCommand(ctx context.Context, args ...string) (stdout string, err error) {
	var out bytes.Buffer
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(new(bytes.Buffer))
	err = root.ExecuteContext(ctx)
	return out.String(), err
}

func outputOf(t *testing.T, args ...string) string {
	t.Helper()
	out, err := tryCommand(t.Context(), args...)
	if err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	return out
}

func savedAs(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func importOf(t *testing.T, args ...string) *timetable.Timetable {
	t.Helper()
	tt, err := timetable.Parse([]byte(outputOf(t, append([]string{"import"}, args...)...)))
	if err != nil {
		t.Fatal(err)
	}
	return tt
}

func TestImportWritesWhatItRead(t *testing.T) {
	path := savedAs(t, "odd.csv", strings.ReplaceAll(tripTable, "A", `"A\ ""{[,"`))
	want, err := feed.Open(path, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if changes, _ := diff.Changes(want.Timetable, importOf(t, path)); len(changes) > 0 {
		t.Errorf("the JSON differs: %+v", changes)
	}
}

func TestTutorialFleets(t *testing.T) {
	testenv.HiGHS(t)
	for flags, want := range map[string]int{"": 6, "--min-layover 6": 7, "--min-layover 6 --keep-blocks": 7, "--min-layover 6 --shifts=-2,0,2": 6} {
		s, err := timetable.ParseSchedule([]byte(outputOf(t, strings.Fields("solve --json --depot north=53.285,-9.04:10 "+flags+" "+harbour)...)))
		if err != nil || s.Vehicles != want {
			t.Errorf("with %q: %v, want %d vehicles: %+v", flags, err, want, s)
		}
	}
}

func TestRealFeedsSolve(t *testing.T) {
	for _, name := range []string{"island", "cairns", "saopaulo", "lansing", "sherbrooke", "saskatoon", "tampa", "york"} {
		t.Run(name, func(t *testing.T) {
			in, err := feed.Open(testenv.Data(t, "gtfs/"+name+".zip"), feed.Options{})
			if err != nil {
				t.Fatal(err)
			}
			s, err := solver.Solve(t.Context(), in.Timetable, solver.Options{Gap: 0.01, TimeLimit: 2 * time.Second})
			if err == nil {
				_, err = timetable.Check(in.Timetable, s)
			}
			if err != nil || len(s.Unassigned) > 0 {
				t.Errorf("got %v, or trips are unassigned", err)
			}
		})
	}
}

func TestExportToFilesAndFolders(t *testing.T) {
	out := t.TempDir()
	for _, name := range []string{"new/blocked.zip", "blocked"} {
		outputOf(t, "export", harbour, "--format", "gtfs", "--out", filepath.Join(out, name))
		if got := importOf(t, filepath.Join(out, name)); len(got.Trips) != 72 || !strings.HasPrefix(got.Trips[0].Block, "B0") {
			t.Errorf("%s came back with %d trips, the first %+v", name, len(got.Trips), got.Trips[0])
		}
	}
	for _, input := range []string{harbour, savedAs(t, "m.inp", "1 1 1\n-1 5\n5 -1\n")} {
		if model := outputOf(t, "export", input, "--format", "mps"); !strings.Contains(model, "ENDATA") {
			t.Errorf("%s gave %.100q", input, model)
		}
	}
	kept := savedAs(t, "kept.csv", tripTable)
	for want, args := range map[string][]string{
		"does not fit":         {harbour, savedAs(t, "s.json", "{}"), "--format", "csv"},
		"the files being read": {kept, "--format", "csv"},
	} {
		_, err := tryCommand(t.Context(), append([]string{"export", "--out", kept}, args...)...)
		if text, _ := os.ReadFile(kept); err == nil || !strings.Contains(err.Error(), want) || string(text) != tripTable {
			t.Errorf("got %v and the file %q, want %q", err, text, want)
		}
	}
}

func TestNoShiftToBeforeMidnightInAFeed(t *testing.T) {
	for _, trip := range importOf(t, testenv.Data(t, "gtfs/saopaulo.zip"), "--shifts=-2,0,2").Trips {
		if (trip.Depart < 120) != (len(trip.Shifts) == 2) {
			t.Errorf("%+v", trip)
		}
	}
}

func TestDiffKeepsWhatATableCannotState(t *testing.T) {
	old := savedAs(t, "old.json", outputOf(t, "import", savedAs(t, "week.csv", tripTable), "--min-layover", "4", "--depot", "A:3"))
	next := savedAs(t, "new.csv", strings.NewReplacer("6:40,7:10", "6:45,7:15").Replace(tripTable))
	edit, err := timetable.ParseEdit([]byte(outputOf(t, "diff", old, next)))
	if err != nil || edit.ID == "" || edit.Timetable != "week" || len(edit.Changes) != 1 || edit.Changes[0].Trip.Depart.String() != "06:45" {
		t.Errorf("got %+v, %v", edit, err)
	}
}

func TestSummaryNamesTheSourceOfItsEstimates(t *testing.T) {
	oneWay := savedAs(t, "trips.csv", "from,to,depart,arrive\nA,B,6:00,6:30\n")
	for path, want := range map[string]string{oneWay: "estimated from the trips' running times\n", harbour: "estimated from coordinates\n"} {
		if got := outputOf(t, "solve", path); !strings.Contains(got, want) {
			t.Errorf("want %q in\n%s", want, got)
		}
	}
}

func TestAChartDoesNotReplaceItsInput(t *testing.T) {
	kept := savedAs(t, "kept.csv", tripTable)
	_, err := tryCommand(t.Context(), "tradeoff", kept, "--shifts=-2,0,2", "--out", kept)
	if text, _ := os.ReadFile(kept); err == nil || string(text) != tripTable {
		t.Errorf("got %v and the file %q", err, text)
	}
}
