package solver_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

func solve(t *testing.T, tt *timetable.Timetable, o solver.Options) *timetable.Schedule {
	t.Helper()
	s, err := solver.Solve(t.Context(), tt, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func save(t *testing.T, name string, value any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	data, err := json.Marshal(value)
	if err == nil {
		err = os.WriteFile(path, data, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRealTimetables(t *testing.T) {
	testenv.HiGHS(t)
	for _, c := range []struct {
		name              string
		vehicles, shifted int
		optimum, twoPhase float64
	}{
		{"island", 27, 27, 28800, 28784.2},
		{"cairns", 43, 42, 44549, 43558.8},
		{"saopaulo", 80, 77, 82591.8, 79708.2},
		{"lansing", 50, 49, 51186, 50222.6},
		{"sherbrooke", 72, 70, 74118.8, math.Inf(1)},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			if c.name == "sherbrooke" {
				testenv.Long(t)
			}
			tt := testenv.Timetable(t, c.name)
			checked := func(vehicles int, most float64) *timetable.Schedule {
				s := solve(t, tt, solver.Options{})
				if s.Vehicles != vehicles || s.VehiclesBound != vehicles || s.Objective > most {
					t.Errorf("shifts %v: %d vehicles (bound %d) at %v, want %d at no more than %v", tt.Rules.Shifts, s.Vehicles, s.VehiclesBound, s.Objective, vehicles, most)
				}
				check := exec.Command(testenv.Program(t, "python3"), testenv.Shared(t, "tools/check.py"), save(t, "t.json", tt), save(t, "s.json", s))
				if out, err := check.CombinedOutput(); err != nil {
					t.Errorf("check.py: %v: %s", err, out)
				}
				return s
			}
			if s := checked(c.vehicles, c.optimum*1.0005); s.LowerBound > c.optimum {
				t.Errorf("the bound, %v, is above the optimum", s.LowerBound)
			}
			tt.Rules.Shifts = []timetable.Minutes{-2, 0, 2}
			checked(c.shifted, min(c.optimum, c.twoPhase))
		})
	}
}

func TestExactProvesKnownOptima(t *testing.T) {
	testenv.HiGHS(t)
	free := testenv.Timetable(t, "island")
	free.Rules.Shifts, free.Costs.ShiftMinute, free.Costs.HeadwayMinute = []timetable.Minutes{-2, 0, 2}, 0, 0
	for _, c := range []struct {
		timetable *timetable.Timetable
		network   solver.Network
		optimum   float64
	}{
		{testenv.Timetable(t, "cairns"), solver.Automatic, 44549},
		{testenv.Timetable(t, "island"), solver.Connection, 28800},
		{free, solver.Mixed, 28730.8},
	} {
		if s := solve(t, c.timetable, solver.Options{Exact: true, Network: c.network}); s.Status != timetable.Optimal || s.Objective != c.optimum {
			t.Errorf("%s: %s at %v, want optimal at %v", c.timetable.ID, s.Status, s.Objective, c.optimum)
		}
	}
}

func TestMatrixFromTheLiterature(t *testing.T) {
	input, err := feed.Open(testenv.Data(t, "inp/m4n500s1.inp.gz"), feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	const optimum = 1241618
	s, err := solver.SolveMatrix(t.Context(), input.Matrix, solver.Options{Gap: 0.002})
	if err != nil {
		t.Fatal(err)
	}
	if s.LowerBound > optimum || s.Cost < optimum || s.Cost > optimum*1.002 {
		t.Errorf("cost %v with the bound at %v, for an optimum of %d", s.Cost, s.LowerBound, optimum)
	}
	if leg, _ := json.Marshal(s.Blocks[0].Legs[0]); !regexp.MustCompile(`^{"kind":"trip","trip":"\d+"}$`).Match(leg) {
		t.Errorf("a leg is %s, want no places or times", leg)
	}
}

func TestShiftsSaveABusInTheExample(t *testing.T) {
	testenv.HiGHS(t)
	tt := city.Example()
	with := solve(t, tt, solver.Options{})
	tt.Rules.Shifts = []timetable.Minutes{0}
	without := solve(t, tt, solver.Options{})
	if with.Vehicles >= without.VehiclesBound || with.Objective >= without.LowerBound {
		t.Errorf("%d vehicles at %v with shifts, and at least %d at %v without", with.Vehicles, with.Objective, without.VehiclesBound, without.LowerBound)
	}
}

func TestSameAnswerOnAnyCores(t *testing.T) {
	testenv.HiGHS(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	tt := city.Generate(300, 3, 4)
	tt.Rules.Shifts = []timetable.Minutes{0, 2}
	runtime.GOMAXPROCS(1)
	one := solve(t, tt, solver.Options{})
	runtime.GOMAXPROCS(4)
	if four := solve(t, tt, solver.Options{}); !reflect.DeepEqual(one, four) {
		t.Errorf("objective %v on one core, and another schedule, at %v, on four", one.Objective, four.Objective)
	}
}

func TestStoppedSolvesStillGiveASchedule(t *testing.T) {
	tt := city.Example()
	for reports := range 4 {
		ctx, cancel := context.WithCancel(t.Context())
		var best solver.Progress
		seen := 0
		if reports == 0 {
			cancel()
		}
		s, err := solver.Solve(ctx, tt, solver.Options{Exact: true, Progress: func(p solver.Progress) {
			if best, seen = p, seen+1; seen >= reports {
				cancel()
			}
		}})
		if cancel(); err != nil {
			t.Fatal(err)
		}
		interim, err := best.Schedule()
		if err != nil || s.Settled || len(s.Unassigned) > 0 || interim.Objective != s.Objective || math.Abs(best.Objective-s.Objective) > 0.01 {
			t.Errorf("after %d reports: settled %v, %d unassigned, objective %v; the last report had %v (%v)", reports, s.Settled, len(s.Unassigned), s.Objective, best.Objective, err)
		}
	}
	if s := solve(t, tt, solver.Options{TimeLimit: time.Nanosecond}); !s.Settled || s.Status != timetable.Feasible {
		t.Errorf("at its time limit a solve is settled and feasible, not %v and %s", s.Settled, s.Status)
	}
}

func TestLineLimitAndVehicleTypesAtSize(t *testing.T) {
	testenv.HiGHS(t)
	tt := city.Generate(260, 2, 3)
	tt.Rules.MaxLines, tt.Rules.LinesResetAtDepot = 1, false
	apart := solve(t, tt, solver.Options{Gap: 0.2})
	tt.Rules.MaxLines = 2
	if s := solve(t, tt, solver.Options{Gap: 0.01}); s.Objective > apart.Objective {
		t.Errorf("two lines to a block cost %v, and one only %v", s.Objective, apart.Objective)
	}
	tt.Rules.MaxLines, tt.VehicleTypes = 0, []timetable.VehicleType{{ID: "short"}, {ID: "long", Cost: new(1300.0)}}
	for i := range tt.Trips {
		tt.Trips[i].VehicleTypes = map[string][]string{"1": {"long"}, "2": {"short"}}[tt.Trips[i].Line]
	}
	if s := solve(t, tt, solver.Options{}); s.Gap() > 0.005 || s.Status == timetable.Incomplete {
		t.Errorf("with vehicle types: %s, with a gap of %v", s.Status, s.Gap())
	}
}

func TestReasonsForUnassignedTrips(t *testing.T) {
	const layout = `{"places": [{"id": "G"}, {"id": "A"}, {"id": "X"}], "depots": [%s],
		"deadheads": [{"from": "G", "to": "A", "minutes": 5}, {"from": "A", "to": "G", "minutes": 5}],
		"trips": [{"id": "fine", "from": "A", "to": "A", "depart": "06:00", "arrive": "06:30"},
		          {"id": "odd", "from": "%s", "to": "%s", "depart": "05:50", "arrive": "07:00"}]}`
	for _, c := range [][4]string{
		{`{"id": "D", "place": "G"}`, "X", "A", `no way from a depot to "X"`},
		{`{"id": "D", "place": "G"}`, "A", "X", `no way from "X" back`},
		{`{"id": "D", "place": "G", "capacity": 1}`, "A", "A", "are full"},
		{``, "A", "A", "has no depot"},
	} {
		tt, err := timetable.Parse(fmt.Appendf(nil, layout, c[0], c[1], c[2]))
		if err != nil {
			t.Fatal(err)
		}
		s := solve(t, tt, solver.Options{})
		if s.Status != timetable.Incomplete || s.Vehicles != len(tt.Depots) || !strings.Contains(s.Unassigned[0].Reason, c[3]) {
			t.Errorf("%s with %d vehicles: %+v, want %q", s.Status, s.Vehicles, s.Unassigned, c[3])
		}
	}
	if s := solve(t, timetable.New("empty"), solver.Options{}); s.Status != timetable.Optimal || s.Vehicles != 0 {
		t.Errorf("an empty timetable is %s with %d vehicles", s.Status, s.Vehicles)
	}
}

func TestAnUnassignedTripNamesItsRule(t *testing.T) {
	const layout = `{"places": [{"id": "G"}], "depots": [{"id": "D", "place": "G"}], %s,
		"trips": [{"id": "fine", "from": "G", "to": "G", "depart": "06:00", "arrive": "06:30", "km": 10},
		          {"id": "long", "from": "G", "to": "G", "depart": "07:00", "arrive": "10:00", "km": 90}]}`
	for name, rule := range map[string]string{
		"max_block_minutes": `"rules": {"max_block_minutes": 120, "max_block_km": 500}`,
		"max_block_km":      `"rules": {"max_block_km": 50}`,
		"rest":              `"rules": {"rest": {"every": 120, "minutes": 10}}`,
		"battery":           `"vehicle_types": [{"id": "e", "battery": {"kwh": 50, "kwh_per_km": 1}}]`,
	} {
		tt, err := timetable.Parse(fmt.Appendf(nil, layout, rule))
		if err != nil {
			t.Fatal(err)
		}
		s := solve(t, tt, solver.Options{})
		if len(s.Unassigned) != 1 || s.Unassigned[0].Trip != "long" || !strings.Contains(s.Unassigned[0].Reason, "limit of "+name+",") {
			t.Errorf("%s: %+v", name, s.Unassigned)
		}
	}
}

func TestTimeSpaceRefusesWhatItCannotExpress(t *testing.T) {
	for want, change := range map[string]func(*timetable.Timetable){
		"max_layover":   func(tt *timetable.Timetable) { tt.Rules.MaxLayover = 45 },
		"max_lines":     func(tt *timetable.Timetable) { tt.Rules.MaxLines = 2 },
		"changing line": func(tt *timetable.Timetable) { tt.Costs.LineChange = 1 },
		"forbidden": func(tt *timetable.Timetable) {
			tt.Connections = []timetable.Connection{{From: tt.Trips[0].ID, To: tt.Trips[5].ID, Rule: timetable.Forbidden}}
		},
	} {
		tt := city.Generate(40, 1, 1)
		tt.Rules.MaxLayover = 2000
		change(tt)
		if _, err := solver.Solve(t.Context(), tt, solver.Options{Network: solver.TimeSpace}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal of %s", err, want)
		}
	}
}

func TestACancelledMPSWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var model strings.Builder
	if err := solver.WriteMPSContext(ctx, &model, city.Generate(100, 1, 1), solver.Automatic); err == nil || model.Len() > 0 {
		t.Errorf("%v, after %d bytes", err, model.Len())
	}
}

func TestMPSHasTheSameOptimum(t *testing.T) {
	testenv.Long(t)
	program := filepath.Join(filepath.Dir(testenv.HiGHS(t)), "highs")
	if _, err := os.Stat(program); err != nil {
		t.Skip("the highs program is not beside the library")
	}
	tt := city.Generate(70, 2, 2)
	tt.Rules.Shifts, tt.Rules.MaxLayover, tt.Costs.HeadwayMinute = []timetable.Minutes{0, 2}, 2000, 0
	tt.Locks = []timetable.Run{{ID: "L", Depot: "D1", Trips: []timetable.Visit{{Trip: tt.Trips[3].ID}}}}
	want := solve(t, tt, solver.Options{Exact: true}).Objective
	for _, network := range []solver.Network{solver.Mixed, solver.Connection, solver.TimeSpace} {
		var model strings.Builder
		if err := solver.WriteMPS(&model, tt, network); err != nil {
			t.Fatal(err)
		}
		folder := t.TempDir()
		for name, text := range map[string]string{"m.mps": model.String(), "options": "mip_rel_gap = 0\n"} {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		run := exec.Command(program, "--options_file", "options", "m.mps")
		run.Dir = folder
		out, err := run.CombinedOutput()
		found := regexp.MustCompile(`Primal bound\s+(\S+)`).FindSubmatch(out)
		if err != nil || found == nil {
			t.Fatalf("%s: %v: %s", network, err, out)
		}
		if got, _ := strconv.ParseFloat(string(found[1]), 64); math.Abs(got-want) > 0.01 {
			t.Errorf("%s: HiGHS finds %v, want %v", network, got, want)
		}
	}
}
