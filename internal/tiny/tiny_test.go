package tiny

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/timetable"
)

var switchNames = map[string]Switches{
	"none": 0, "minutes": BlockMinutes, "km": BlockKm, "rests": Rests, "visits": DepotVisits, "interline": Interline, "layovers": Layovers,
	"reliefs": Reliefs, "batteries": Batteries, "counts": ChargerCounts, "times": BlockMinutes | Rests | Reliefs, "all": AllSwitches,
	"timed charges": BlockMinutes | Rests | Reliefs | Batteries,
}

func eachSwitch(t *testing.T, test func(*testing.T, Switches)) {
	for name, switches := range switchNames {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, switches)
		})
	}
}

func asJSON(value any) []byte {
	text, _ := json.Marshal(value)
	return text
}

// The twin and the checker share no arithmetic, so each tests the other.
func TestWhatBruteForceFindsPassesTheChecker(t *testing.T) {
	eachSwitch(t, func(t *testing.T, switches Switches) {
		seeds, exact := testenv.Seeds(300), uint64(0)
		for seed := range seeds {
			m := NewMaker(seed)
			m.Switches = switches
			tt := m.Timetable(seed%2 == 0)
			if seed%3 == 0 {
				tt = m.Edit(m.RuleEdit(tt))
			}
			best := Solve(tt)
			if best.Exact() {
				exact++
			}
			for unserved, objective := range best.Objective {
				if math.IsInf(objective, 1) {
					continue
				}
				s, err := Assemble(tt, best.Runs[unserved])
				if err == nil {
					err = best.Judge(tt, s)
				}
				if err != nil || math.Abs(s.Objective-objective) > 1e-3 {
					t.Fatalf("seed %d: objective %v, and the checker says %s (%v)\n%s\n%s", seed, objective, asJSON(s), err, asJSON(tt), asJSON(best.Runs[unserved]))
				}
			}
		}
		if t.Logf("%d of %d are exact", exact, seeds); exact < seeds*8/10 && !testing.Short() {
			t.Error("the bounds seldom meet")
		}
	})
}

// randomRun takes some trips in order of departure, and at times charges between them.
func randomRun(m *Maker, tt *timetable.Timetable, f *fleet) timetable.Run {
	run := timetable.Run{ID: "B", Depot: f.depot.ID, VehicleType: f.kind}
	for _, trip := range slices.SortedFunc(slices.Values(tt.Trips), func(a, b timetable.Trip) int { return int(a.Depart - b.Depart) }) {
		if len(run.Trips) == 0 || m.oneIn(2) {
			shifts := tt.Rules.Shifts
			if trip.Shifts != nil {
				shifts = trip.Shifts
			}
			run.Trips = append(run.Trips, timetable.Visit{Trip: trip.ID, Shift: pick(m, shifts...), ViaDepot: len(run.Trips) > 0 && m.oneIn(4)})
		}
	}
	return run
}

func TestAssembleFindsATimingWheneverThereIsOne(t *testing.T) {
	valid, moved := 0, 0
	for seed := range uint64(4000) {
		m := NewMaker(seed)
		m.Switches = BlockMinutes | BlockKm | Reliefs
		tt := m.switchOn(m.Timetable(false), []Switches{Rests})
		for d := range tt.Depots {
			tt.Depots[d].Capacity = nil
		}
		tt.Rules.MinDepotStay = pick[timetable.Minutes](m, 0, 4)
		b := newBrute(tt)
		for range 10 {
			f := pick(m, b.fleets...)
			run := randomRun(m, tt, f)
			buses, last := b.newBus(f), (*call)(nil)
			for _, visit := range run.Trips {
				buses, last = b.cross(f, buses, gap{last, b.call(visit), last == nil || visit.ViaDepot}), b.call(visit)
			}
			possible := len(b.cross(f, buses, gap{from: last, parks: true})) > 0
			s, err := Assemble(tt, []timetable.Run{run})
			if possible != (err == nil) {
				t.Fatalf("seed %d: possible is %t, and Assemble says %v\n%s\n%s", seed, possible, err, asJSON(tt), asJSON(run))
			}
			if possible {
				valid++
				if legs := s.Blocks[0].Legs; legs[0].Arrive < legs[1].Depart {
					moved++
				}
			}
		}
	}
	if valid < 4000 || moved < 400 {
		t.Errorf("only %d runs are valid, and %d pull out early", valid, moved)
	}
}

func TestEverySwitchChangesSomeOptimum(t *testing.T) {
	testenv.Long(t)
	for rule := BlockMinutes; rule <= ChargerCounts; rule <<= 1 {
		binds := 0
		for seed := range uint64(400) {
			m := NewMaker(seed)
			m.Switches = rule
			with := m.Timetable(false)
			without := *with
			without.Rules = timetable.DefaultRules()
			without.Rules.MinLayover, without.Rules.MaxLayover, without.Rules.Shifts = with.Rules.MinLayover, with.Rules.MaxLayover, with.Rules.Shifts
			without.Rules.ConsumptionFactor, without.Costs.DepotVisit = with.Rules.ConsumptionFactor, 0
			without.Chargers, without.Locks = slices.Clone(with.Chargers), nil
			for i := range without.Chargers {
				if c := &without.Chargers[i]; c.Count != nil && *c.Count > 0 {
					c.Count = nil
				}
			}
			if rule == Batteries {
				without.Chargers = nil
			}
			if len(with.Locks) == 0 && !slices.Equal(Solve(with).Objective, Solve(&without).Objective) {
				binds++
			}
		}
		if t.Logf("switch %d binds %d times", rule, binds); binds < 4 {
			t.Errorf("switch %d seldom binds", rule)
		}
	}
}
