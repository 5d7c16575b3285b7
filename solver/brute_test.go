package solver_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/internal/tiny"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

// eachSeed runs a property on many seeds, and shows the timetable of one that fails.
func eachSeed(t *testing.T, seeds uint64, draw func(*tiny.Maker) *timetable.Timetable, property func(*timetable.Timetable, tiny.Best) error) {
	t.Helper()
	t.Parallel()
	testenv.HiGHS(t)
	failures := 0
	for seed := uint64(0); seed < testenv.Seeds(seeds) && failures < 3; seed++ {
		tt := draw(tiny.NewMaker(seed))
		if err := property(tt, tiny.Solve(tt)); err != nil {
			text, _ := json.Marshal(tt)
			t.Errorf("seed %d: %v\n%s", seed, err, text)
			failures++
		}
	}
}

func core(m *tiny.Maker) *timetable.Timetable     { return m.Timetable(false) }
func anyRules(m *tiny.Maker) *timetable.Timetable { return m.Timetable(true) }

func judged(t *testing.T, tt *timetable.Timetable, best tiny.Best, o solver.Options) (*timetable.Schedule, error) {
	s, err := solver.Solve(t.Context(), tt, o)
	if err != nil {
		return nil, err
	}
	if len(s.Notes) > 0 {
		return nil, fmt.Errorf("notes: %q", s.Notes)
	}
	return s, best.Judge(tt, s)
}

func servesAllItCan(t *testing.T) func(*timetable.Timetable, tiny.Best) error {
	return func(tt *timetable.Timetable, best tiny.Best) error {
		s, err := judged(t, tt, best, solver.Options{})
		if err == nil && len(s.Unassigned) > best.Unserved() {
			err = fmt.Errorf("%d trips are unassigned, and only %d must be", len(s.Unassigned), best.Unserved())
		}
		return err
	}
}

func TestCoreRulesAgainstBruteForce(t *testing.T) { eachSeed(t, 2500, core, servesAllItCan(t)) }

func TestEveryRuleAgainstBruteForce(t *testing.T) { eachSeed(t, 2500, anyRules, servesAllItCan(t)) }

func withSwitches(switches tiny.Switches) func(*tiny.Maker) *timetable.Timetable {
	return func(m *tiny.Maker) *timetable.Timetable {
		m.Switches = switches
		return m.Timetable(m.IntN(2) == 0)
	}
}

func TestBlockRulesAgainstBruteForce(t *testing.T) {
	eachSeed(t, 800, withSwitches(tiny.AllSwitches&^(tiny.Batteries|tiny.ChargerCounts)), servesAllItCan(t))
}

// Brute force also tries several charges in one gap, and waits around them, which the solver does not.
func TestBatteriesAgainstBruteForce(t *testing.T) {
	const seeds, mostMissed = 800, 16
	missed := 0
	eachSeed(t, seeds, withSwitches(tiny.AllSwitches), func(tt *timetable.Timetable, best tiny.Best) error {
		s, err := judged(t, tt, best, solver.Options{})
		if err == nil && len(s.Unassigned) > best.Unserved() {
			missed++
		}
		return err
	})
	if missed > mostMissed {
		t.Errorf("%d of %d timetables leave out a trip that can be served", missed, seeds)
	}
}

func TestEveryMethodKeepsToBlockRules(t *testing.T) {
	eachSeed(t, 200, withSwitches(tiny.AllSwitches), func(tt *timetable.Timetable, best tiny.Best) error {
		for _, o := range []solver.Options{{Method: solver.Blocks}, {Method: solver.TwoPhase}, {Exact: true}} {
			if _, err := judged(t, tt, best, o); err != nil {
				return fmt.Errorf("%+v: %w", o, err)
			}
		}
		return nil
	})
}

func TestBaselinesAgainstBruteForce(t *testing.T) {
	eachSeed(t, 400, anyRules, func(tt *timetable.Timetable, best tiny.Best) error {
		for _, method := range []solver.Method{solver.Blocks, solver.TwoPhase} {
			if _, err := judged(t, tt, best, solver.Options{Method: method}); err != nil {
				return fmt.Errorf("%s: %w", method, err)
			}
		}
		return nil
	})
}

// provable leaves out what an exact search does not promise to prove: headways,
// and trips of no length, which can make a cycle of the graph.
func provable(m *tiny.Maker) *timetable.Timetable {
	tt := m.Plain()
	tt.Costs.HeadwayMinute = 0
	for i := range tt.Trips {
		tt.Trips[i].Arrive = max(tt.Trips[i].Arrive, tt.Trips[i].Depart+60)
	}
	return tt
}

func TestEveryNetworkProvesTheOptimum(t *testing.T) {
	eachSeed(t, 600, provable, func(tt *timetable.Timetable, best tiny.Best) error {
		for _, network := range []solver.Network{solver.Mixed, solver.Connection, solver.TimeSpace} {
			s, err := judged(t, tt, best, solver.Options{Exact: true, Network: network})
			if err != nil {
				return fmt.Errorf("%s: %w", network, err)
			}
			if want := best.Objective[best.Unserved()]; math.Abs(s.Objective-want) > 0.01 || best.Unserved() == 0 && s.Status != timetable.Optimal {
				return fmt.Errorf("%s: %s at %v with the bound at %v, want the optimum, %v", network, s.Status, s.Objective, s.LowerBound, want)
			}
		}
		return nil
	})
}

func TestShiftsNeverMakeItWorse(t *testing.T) {
	eachSeed(t, 500, anyRules, func(tt *timetable.Timetable, best tiny.Best) error {
		x, _ := timetable.NewIndex(tt)
		fixed := *tt
		fixed.Trips = slices.Clone(tt.Trips)
		for i := range fixed.Trips {
			if slices.Contains(x.Shifts(&tt.Trips[i]), 0) {
				fixed.Trips[i].Shifts = []timetable.Minutes{0}
			}
		}
		without, err := solver.Solve(t.Context(), &fixed, solver.Options{})
		if err != nil || tiny.Choices(&fixed) > 1 {
			return nil //nolint:nilerr // some timetables cannot do without their shifts
		}
		with, err := judged(t, tt, best, solver.Options{})
		if err == nil && len(with.Unassigned) == len(without.Unassigned) && with.Objective > without.Objective+1e-6 {
			err = fmt.Errorf("objective %v with shifts, and %v without", with.Objective, without.Objective)
		}
		return err
	})
}
