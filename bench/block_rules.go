package main

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/reblock/reblock/timetable"
)

func blockRulesSection(b *bench) {
	b.table("Blocks of at most 16 hours, a rest of 10 minutes every 270, and prices on line changes and depot visits.",
		"case", "vehicles", "objective", "bound", "proven gap", "line changes", "depot visits", "time", "memory")
	for _, c := range []struct {
		name string
		goal time.Duration
	}{{"cairns-limits", 10 * time.Second}, {"lansing-limits", 10 * time.Second}, {"tampa-limits", 30 * time.Second}} {
		t := loadFrom("scenarios", c.name)
		s := b.solveConfirmed(t)
		b.row(c.name, s.Vehicles, s.Objective, s.LowerBound, percent(s.Gap()), s.LineChanges, s.DepotVisits, s.Time, size(s.Memory))
		b.nearBound(t, s, 0.01)
		b.atMost(c.name, c.goal, s.Time)
	}
}

func blockRuleEditsSection(b *bench) { b.confirmedSaves(loadFrom("scenarios", "tampa-limits")) }

// idleRulesSection times rules so loose that no block of the plain optimum breaks them.
func idleRulesSection(b *bench) {
	const name, twoDays, farKm = "tampa", 48 * 60, 10_000
	b.table("Rules that do not bind, on "+name+".", "rule", "time", "without it")
	for _, c := range []struct {
		rule string
		add  variant
	}{
		{"`max_block_minutes`", func(t *timetable.Timetable) { t.Rules.MaxBlockMinutes = twoDays }},
		{"`max_block_km`", func(t *timetable.Timetable) { t.Rules.MaxBlockKm = farKm }},
		{"`rest`", func(t *timetable.Timetable) { t.Rules.Rest = &timetable.Rest{Every: twoDays, Minutes: 10} }},
		{"`max_relief_minutes`", func(t *timetable.Timetable) { t.Rules.MaxReliefMinutes = twoDays }},
		{"`interline`", withOneGroup},
		{"a battery", func(t *timetable.Timetable) {
			t.VehicleTypes = []timetable.VehicleType{{ID: "electric", Battery: &timetable.Battery{KWh: farKm, KWhPerKm: 1}}}
		}},
	} {
		// The plain solve is timed again beside each, since the machine's speed drifts.
		plain, ruled := b.solve(b.save(load(name))), b.solve(b.save(load(name, c.add)))
		more := float64(ruled.Time)/float64(plain.Time) - 1
		b.row(c.rule, ruled.Time, plain.Time)
		b.target(name+", "+c.rule+" that does not bind", "under 20% more time", fmt.Sprintf("%+.0f%%", 100*more), more < 0.2)
	}
}

func withOneGroup(t *timetable.Timetable) {
	lines := map[string]bool{}
	for _, trip := range t.Trips {
		lines[trip.Line] = true
	}
	t.Rules.Interline = [][]string{slices.Sorted(maps.Keys(lines))}
}
