package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/timetable"
)

const mostMemory = 2 * gibibyte

func withWideShifts(t *timetable.Timetable) {
	t.Rules.Shifts, t.Rules.ShiftStep = []timetable.Minutes{-5, 5}, 1
}

func (b *bench) searchTable(caption string) {
	b.table(caption, "case", "vehicles", "objective", "bound", "proven gap", "time", "memory")
}

// searched solves a case once, confirms it, and holds it to a time and to the memory limit.
func (b *bench) searched(name string, t *timetable.Timetable, goal time.Duration, flags ...string) solved {
	s := must(b.solveOnce("", b.save(t), flags...))
	b.confirm(t, s.Schedule)
	if len(s.Unassigned) > 0 && !b.trial {
		check(fmt.Errorf("%s: %d trips are unassigned", name, len(s.Unassigned)))
	}
	b.row(name, s.Vehicles, s.Objective, s.LowerBound, percent(s.Gap()), s.Time, size(s.Memory))
	b.target(name, "at most "+duration(goal)+" and "+size(mostMemory), duration(s.Time)+", "+size(s.Memory), s.Time <= goal && s.Memory <= mostMemory)
	return s
}

func (b *bench) gapUnder(name string, s solved, share float64) {
	b.target(name, fmt.Sprintf("proven gap under %g%%", 100*share), percent(s.Gap()), s.Gap() < share)
}

func (b *bench) costsAtMost(name string, s solved, most float64) {
	b.target(name, fmt.Sprintf("at most %.1f", most), fmt.Sprintf("%.1f", s.Objective), s.Objective <= most+timetable.OptimalWithin)
}

func typesSection(b *bench) {
	b.searchTable("Three sizes of bus, some of which each line may use.")
	capped := loadFrom("scenarios", "tampa-types")
	capped.ID, capped.Depots = "tampa-types, with capacities", load("tampa").Depots
	for _, c := range []struct {
		t           *timetable.Timetable
		listed, gap float64
		goal        time.Duration
	}{
		{loadFrom("scenarios", "kingston-types"), 88791.9, 0.004, 3 * time.Second},
		{loadFrom("scenarios", "sherbrooke-types"), 108337.7, 0.004, 3 * time.Second},
		{loadFrom("scenarios", "tampa-types"), 152033.2, 0.005, 10 * time.Second},
		{capped, 152033.2, 0.005, 10 * time.Second},
	} {
		name := c.t.ID
		c.t.ID = "types"
		s := b.searched(name, c.t, c.goal)
		b.within(name, s, 0.003, c.listed)
		b.gapUnder(name, s, c.gap)
	}
	const name = "tampa-types, [-2,0,2], `line_change` 5"
	t := loadFrom("scenarios", "tampa-types")
	withShifts(t)
	t.Costs.LineChange = 5
	b.gapUnder(name, b.searched(name, t, 30*time.Second), 0.01)
	b.peersTable("HiGHS on kingston-types.", b.peerRuns(peers[:1], "kingston-types", b.save(loadFrom("scenarios", "kingston-types")), toGap, 0))
}

func lineLimitSection(b *bench) {
	b.searchTable("At most two lines to a bus, at fixed times.")
	name := "kingston, `max_lines` 2"
	s := b.searched(name, load("kingston", withMaxLines(2)), 10*time.Second)
	b.costsAtMost(name, s, 62915.2)
	b.target(name, "at most 61 vehicles, and a bound of 62200", fmt.Sprintf("%d, %.1f", s.Vehicles, s.LowerBound), s.Vehicles <= 61 && s.LowerBound >= 62200)

	name = "cairns, `max_lines` 2, no reset"
	s = b.searched(name, load("cairns", withMaxLines(2), func(t *timetable.Timetable) { t.Rules.LinesResetAtDepot = false }), 10*time.Second)
	b.costsAtMost(name, s, 47242)
	b.target(name, "at most 45 vehicles", fmt.Sprint(s.Vehicles), s.Vehicles <= 45)

	e := b.openEditor(load("kingston", withMaxLines(1)), "")
	defer e.close()
	e.save(&timetable.Edit{Timetable: e.current.ID, Changes: []timetable.Change{{Op: "set_rules", Rules: timetable.Settings(`{"max_lines":null}`)}}})
	e.close()
	above := e.schedule.Objective/must(b.solveOnce("", b.save(e.current))).Objective - 1
	b.sentence("A save that lifts `max_lines` 1 from kingston settles %s above a cold solve.", percent(above))
	b.target("kingston, `max_lines` 1 lifted", "within 0.1% of a cold solve", percent(above), above <= 0.001)
}

func wideShiftsSection(b *bench) {
	const cut = 5 * time.Second
	b.searchTable("Shifts of up to 5 minutes either way, by the minute.")
	for _, c := range []struct {
		name string
		most float64
		goal time.Duration
	}{{"cairns", 39798, 2 * time.Second}, {"lansing", 47138, 10 * time.Second}, {"kingston", 56118.4, 20 * time.Second}, {"tampa", 0, time.Minute}} {
		name, t := c.name+", ±5", load(c.name, withWideShifts)
		s := b.searched(name, t, c.goal)
		if c.most > 0 {
			b.costsAtMost(name, s, c.most)
		} else {
			b.gapUnder(name, s, 0.03)
		}
		fixed := must(b.solveOnce("", b.save(load(c.name)))).Vehicles
		s = b.searched(name+", cut at 5 s", t, cut+cut/10, timeLimit(cut))
		b.target(name+", cut at 5 s", fmt.Sprintf("a bound, and under %d vehicles", fixed), fmt.Sprintf("%.1f, %d", s.LowerBound, s.Vehicles), s.LowerBound > 0 && s.Vehicles < fixed)
	}
}

func seedsSection(b *bench) {
	const seeds, trips, depots = 10, 800, 3
	var gaps []float64
	var times []time.Duration
	for seed := range uint64(b.count(seeds)) {
		t := city.Options{Types: true, Shifts: true}.Generate(trips, depots, 1+seed)
		s := must(b.solveOnce("", b.save(t)))
		b.confirm(t, s.Schedule)
		gaps, times = append(gaps, s.Gap()), append(times, s.Time)
	}
	slices.Sort(gaps)
	b.table(fmt.Sprintf("Generated cities of %d trips and %d depots, with types and shifts, from seeds 1 to %d.", trips, depots, seeds),
		"proven gap: median", "worst", "time: median", "worst")
	b.row(percent(gaps[(len(gaps)-1)/2]), percent(slices.Max(gaps)), median(times), slices.Max(times))
}

// ruleEditsSection is one case of seeded edits. Each is a section, since each takes minutes.
func ruleEditsSection(name string, t func() *timetable.Timetable, goal time.Duration) func(*bench) {
	return func(b *bench) {
		b.editsTable()
		r := b.editsBesideCold(name, t())
		b.atMost(name+", median edit", goal, median(r.series.times))
		b.target(name+", every 20th edit", "within 0.3% of a cold solve", percent(r.worst)+" at worst", r.worst <= 0.003)
		b.fewChanges(name, r.series)
	}
}

var (
	typeEditsSection  = ruleEditsSection("tampa-types", func() *timetable.Timetable { return loadFrom("scenarios", "tampa-types") }, 200*time.Millisecond)
	lineEditsSection  = ruleEditsSection("kingston, `max_lines` 2", func() *timetable.Timetable { return load("kingston", withMaxLines(2)) }, 500*time.Millisecond)
	shiftEditsSection = ruleEditsSection("kingston, ±5", func() *timetable.Timetable { return load("kingston", withWideShifts) }, 500*time.Millisecond)
)
