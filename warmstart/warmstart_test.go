package warmstart

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/internal/tiny"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

// editor holds a timetable and its last schedule.
type editor struct {
	*testing.T
	state     *State
	timetable *timetable.Timetable
	published *timetable.Schedule
	retired   map[string]bool
}

func open(t *testing.T, tt *timetable.Timetable) *editor {
	e := &editor{T: t, state: New(), timetable: tt, retired: map[string]bool{}}
	e.resolve(Follow)
	return e
}

func (e *editor) resolve(goal Goal) *timetable.Effect {
	e.Helper()
	s, err := e.state.Resolve(e.Context(), Request{Timetable: e.timetable, Published: e.published, Goal: goal})
	if err != nil {
		text, _ := json.Marshal(e.timetable)
		e.Fatalf("%v\n%.3000s", err, text)
	}
	for _, id := range s.Effect.Added {
		if e.retired[id] && strings.HasPrefix(id, "B") {
			e.Errorf("the retired id %s is used again", id)
		}
	}
	for _, id := range s.Effect.Removed {
		e.retired[id] = true
	}
	e.published = s
	return s.Effect
}

func (e *editor) save(changes ...timetable.Change) *timetable.Effect {
	e.Helper()
	var err error
	if e.timetable, err = timetable.Apply(e.timetable, &timetable.Edit{Changes: changes}); err != nil {
		e.Fatal(err)
	}
	return e.resolve(Follow)
}

func (e *editor) restart() {
	e.Helper()
	var err error
	if e.state, err = Restore(e.state.Snapshot()); err != nil {
		e.Fatal(err)
	}
}

func touched(e *timetable.Effect) int { return len(e.Added) + len(e.Changed) + len(e.Removed) }

func TestAnyEditsAgainstBruteForce(t *testing.T) { editsAgainstBruteForce(t, 0, (*tiny.Maker).Edit) }

func TestEditsUnderBlockRulesAgainstBruteForce(t *testing.T) {
	editsAgainstBruteForce(t, tiny.AllSwitches, (*tiny.Maker).Edit)
}

func TestRuleEditsAgainstBruteForce(t *testing.T) {
	editsAgainstBruteForce(t, tiny.AllSwitches, (*tiny.Maker).RuleEdit)
}

func editsAgainstBruteForce(t *testing.T, switches tiny.Switches, edit func(*tiny.Maker, *timetable.Timetable) *timetable.Timetable) {
	t.Helper()
	testenv.HiGHS(t)
	t.Parallel()
	for seed := range testenv.Seeds(200) {
		m := tiny.NewMaker(seed)
		m.Switches = switches
		e := open(t, m.Timetable(true))
		for step := range 10 {
			if m.IntN(4) == 0 {
				e.restart()
			}
			e.timetable = edit(m, e.timetable)
			e.resolve([]Goal{Follow, Follow, Follow, Reoptimize, Polish}[m.IntN(5)])
			best := tiny.Solve(e.timetable)
			err := best.Judge(e.timetable, e.published)
			// Brute force knows ways to charge that the solver does not try.
			if len(e.published.Unassigned) > best.Unserved() && len(e.timetable.Chargers) == 0 || len(e.published.Notes) > 0 {
				err = fmt.Errorf("%d trips unassigned, and only %d must be; notes: %q", len(e.published.Unassigned), best.Unserved(), e.published.Notes)
			}
			if err != nil {
				text, _ := json.Marshal(e.timetable)
				t.Fatalf("seed %d, step %d: %v\n%s", seed, step, err, text)
			}
		}
	}
}

func TestEditsStayWarmSmallAndGood(t *testing.T) {
	testenv.HiGHS(t)
	for name, rules := range map[string]string{"fixed": `{}`, "shifts": `{"shifts": [0, 1]}`, "lines": `{"max_lines": 3}`} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, r := open(t, city.Generate(400, 2, 5)), rand.New(rand.NewPCG(1, 1))
			e.save(timetable.Change{Op: "set_rules", Rules: timetable.Settings(rules)})
			var sizes []int
			for step := range 24 {
				if step%8 == 0 {
					e.restart()
				}
				trip, minutes := e.timetable.Trips[r.IntN(len(e.timetable.Trips))], timetable.Minutes(3+r.IntN(10))
				trip.Depart, trip.Arrive = trip.Depart.Add(minutes), trip.Arrive.Add(minutes)
				change := timetable.Change{Op: "put_trip", Trip: &trip}
				switch step % 3 {
				case 1:
					trip.ID = fmt.Sprint("extra", step)
				case 2:
					change = timetable.Change{Op: "delete_trip", ID: trip.ID}
				}
				effect := e.save(change)
				if sizes = append(sizes, touched(effect)); !effect.Warm {
					t.Errorf("edit %d was solved cold", step)
				}
				if step == 5 && name == "fixed" { // a polish that is not published
					unpublished := *e
					unpublished.retired = map[string]bool{}
					unpublished.resolve(Polish)
				}
				place := e.timetable.Places[step%3]
				place.Name = fmt.Sprint("Renamed ", step)
				if effect := e.save(timetable.Change{Op: "put_place", Place: &place}); touched(effect) > 0 {
					t.Errorf("renaming a place after edit %d changed blocks: %+v", step, effect)
				}
			}
			slices.Sort(sizes)
			cold, err := solver.Solve(t.Context(), e.timetable, solver.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if s := e.published; sizes[len(sizes)/2] > 4 || s.Vehicles > cold.Vehicles || s.Objective > cold.Objective*1.002 {
				t.Errorf("blocks changed: %v; %d vehicles at %v, and cold %d at %v", sizes, s.Vehicles, s.Objective, cold.Vehicles, cold.Objective)
			}
		})
	}
}

// Cut short anywhere, on timetables too large for brute force, a solve must still be valid and its bound true.
func TestRoughTimetablesCutShort(t *testing.T) {
	testenv.HiGHS(t)
	t.Parallel()
	for seed := range testenv.Seeds(12) {
		m := tiny.NewMaker(seed)
		tt := m.Roughen(city.Generate(60+m.IntN(200), 1+m.IntN(4), seed))
		state, goals := New(), []Goal{Follow, Follow, Reoptimize, Polish}
		var all []*timetable.Schedule
		var published *timetable.Schedule
		for _, goal := range goals {
			o := solver.Options{TimeLimit: time.Duration(1+m.IntN(150)) * time.Millisecond, Exact: m.IntN(4) == 0}
			s, err := state.Resolve(t.Context(), Request{Timetable: tt, Published: published, Goal: goal, Options: o})
			if err != nil || len(s.Notes) > 0 {
				t.Fatalf("seed %d: %v, %+v", seed, err, s)
			}
			all, published = append(all, s), s
		}
		for _, a := range all {
			for _, b := range all {
				if len(b.Unassigned) <= len(a.Unassigned) && (a.LowerBound > b.Objective+1e-4 || a.VehiclesBound > b.Vehicles) {
					t.Errorf("seed %d: bounds of %v and %d vehicles, and a schedule at %v with %d", seed, a.LowerBound, a.VehiclesBound, b.Objective, b.Vehicles)
				}
			}
		}
	}
}

func TestALargeEditFallsBackToCold(t *testing.T) {
	e := open(t, city.Generate(200, 1, 1))
	if effect := e.save(timetable.Change{Op: "put_timetable", Timetable: city.Generate(220, 1, 2)}); effect.Warm || e.published.Status != timetable.Optimal && e.published.Gap() > solver.DefaultGap {
		t.Errorf("warm %v, with a gap of %v", effect.Warm, e.published.Gap())
	}
}

func TestADepotCutMovesFewBlocksAndItsReversalWinsMostOfTheCostBack(t *testing.T) {
	testenv.HiGHS(t)
	e := open(t, city.Generate(400, 2, 5))
	before, depot := e.published, e.timetable.Depots[0]
	housed := 0
	for _, b := range before.Blocks {
		if b.Depot == depot.ID {
			housed++
		}
	}
	const cut = 3
	smaller := depot
	smaller.Capacity = new(housed - cut)
	e.restart()
	if effect := e.save(timetable.Change{Op: "put_depot", Depot: &smaller}); touched(effect) > 3*cut || e.published.Vehicles != before.Vehicles {
		t.Errorf("%d blocks changed, and %d vehicles became %d", touched(effect), before.Vehicles, e.published.Vehicles)
	}
	loss := e.published.Objective - before.Objective
	e.restart()
	e.save(timetable.Change{Op: "put_depot", Depot: &depot})
	// The last of it may not be worth the blocks that it would change.
	if left := e.published.Objective - before.Objective; loss <= 0 || left > loss/2 {
		t.Errorf("the cut cost %v, of which %v is left with the room given back", loss, left)
	}
}

func TestALockKeepsItsBlockAndName(t *testing.T) {
	e := open(t, city.Generate(120, 2, 1))
	locked := e.published.Blocks[2]
	if effect := e.save(timetable.Change{Op: "put_lock", Lock: new(locked.Run())}); touched(effect) > 0 {
		t.Errorf("locking a block changed some: %+v", effect)
	}
	e.save(timetable.Change{Op: "set_costs", Costs: timetable.Settings(`{"wait_minute": 5}`)})
	e.resolve(Reoptimize)
	if !slices.ContainsFunc(e.published.Blocks, func(b timetable.Block) bool { return b.Equal(&locked) }) {
		t.Errorf("block %s has changed", locked.ID)
	}
}

func TestACloneLeavesTheStateAlone(t *testing.T) {
	e := open(t, city.Generate(120, 2, 1))
	before, preview := e.state.Snapshot(), *e
	preview.state = e.state.Clone()
	if effect := preview.save(timetable.Change{Op: "delete_trip", ID: e.timetable.Trips[9].ID}); !effect.Warm {
		t.Error("the preview was cold")
	}
	if !slices.Equal(before, e.state.Snapshot()) {
		t.Error("the preview changed the state")
	}
}

func TestDamagedSnapshotsAreRefused(t *testing.T) {
	snapshot := open(t, city.Generate(30, 2, 1)).state.Snapshot()
	for at := 0; at < len(snapshot); at += 7 {
		flipped := slices.Clone(snapshot)
		flipped[at] ^= 4
		for _, damaged := range [][]byte{flipped, snapshot[:at]} {
			if _, err := Restore(damaged); err == nil {
				t.Fatalf("damage at byte %d of %d went unseen", at, len(snapshot))
			}
		}
	}
}

// blocks reads "id:abc" as a block of trips a, b and c.
func blocks(issued int, layout string) *timetable.Schedule {
	s := &timetable.Schedule{BlocksIssued: issued}
	for _, word := range strings.Fields(layout) {
		id, trips, _ := strings.Cut(word, ":")
		block := timetable.Block{ID: id}
		for _, trip := range trips {
			block.Legs = append(block.Legs, timetable.Leg{Kind: timetable.TripLeg, Trip: string(trip)})
		}
		s.Blocks = append(s.Blocks, block)
	}
	return s
}

func TestNames(t *testing.T) {
	for _, c := range []struct{ why, published, interim, solved, want string }{
		{"the larger overlap wins", "B001:abc B002:de", "", "x:ae x:dbc", "B001:dbc B002:ae"},
		{"a new block gets a new id", "B001:abc", "", "x:ab x:c", "B001:ab B006:c"},
		{"an agency's ids stay, but for a slash", "17:ab 1/2:cd", "", "x:ab x:cd", "17:ab B006:cd"},
		{"ids like ours are never issued again", "B040:a", "", "x:b", "B041:b"},
		{"an old id beats an interim's", "B001:ab B002:cde", "B001:ab B002:c B006:de", "x:abc x:de", "B001:abc B002:de"},
		{"what an interim retired stays retired", "B001:ab B002:c", "B001:abc", "x:ab x:c", "B001:ab B006:c"},
	} {
		s, published := blocks(0, c.solved), blocks(5, c.published)
		latest := published
		if c.interim != "" {
			latest = blocks(5, c.interim)
		}
		name(s, published, latest, nil)
		if want := blocks(0, c.want); !slices.EqualFunc(s.Blocks, want.Blocks, func(a, b timetable.Block) bool { return a.Equal(&b) }) {
			t.Errorf("%s: got %v, want %s", c.why, s.Runs(), c.want)
		}
	}
}
