package main

import (
	"fmt"
	"strconv"
	"time"

	"github.com/reblock/reblock/timetable"
)

func shiftsSection(b *bench) {
	times := map[string]time.Duration{"lansing": 2 * time.Second, "tampa": 4 * time.Second, "york": time.Minute}
	b.table("Shifts [-2,0,2] at the default costs. The two-phase figure is the listed one up to lansing, then our `--method two-phase` with a time limit of 60 s.",
		"case", "vehicles", "objective", "two-phase", "over the listed bound", "proven gap", "shifted trips", "time")
	lower := 0
	var runs []peerRun
	for _, name := range timetables {
		k := knowns[name]
		if k.shiftVehicles == 0 {
			continue
		}
		label, file := name+" with shifts", b.save(load(name, withShifts))
		s := b.solve(file).agrees(label, k.shiftBound, k.twoPhase)
		b.vehicles(label, s, k.shiftVehicles)
		twoPhase, objective := k.twoPhase, fmt.Sprintf("%.1f", s.Objective)
		if twoPhase > 0 {
			b.target(label, fmt.Sprintf("at most %.1f", twoPhase), objective, s.Objective <= twoPhase+timetable.OptimalWithin)
			if s.Objective < twoPhase-timetable.OptimalWithin {
				lower++
			}
		} else {
			twoPhase = must(b.solveOnce("", file, "--method=two-phase", timeLimit(time.Minute))).Objective
			b.target(label, fmt.Sprintf("below our two-phase %.1f", twoPhase), objective, s.Objective < twoPhase-timetable.OptimalWithin)
			b.within(label, s, 0.01, k.shiftBound)
		}
		if limit, ok := times[name]; ok {
			b.atMost(label, limit, s.Time)
		}
		switch name {
		case "lansing":
			runs = b.peerRuns(peers, label, file, toGap, 0)
			b.faster(label, s, 10, runs, toGap)
		case "tampa":
			b.costsAtMost(label, s, 129770.4)
		}
		b.row(name, s.Vehicles, s.Objective, twoPhase, percent(s.above(k.shiftBound)), percent(s.Gap()), s.ShiftedTrips, s.Time)
	}
	b.target("the four listed two-phase figures", "lower on at least 3", strconv.Itoa(lower), lower >= 3)
	b.peersTable("The peers on lansing with those shifts. Their model leaves out headways.", runs)
}

func linesSection(b *bench) {
	const name = "lansing with shifts, `max_lines` 2"
	b.table("lansing by the lines that a block may serve, with a time limit of 30 s.", "shifts", "`max_lines`", "objective", "vehicles", "proven gap", "time")
	for _, shifts := range []string{"none", "[-2,0,2]"} {
		for _, lines := range []int{1, 2, 3} {
			t := load("lansing", withMaxLines(lines))
			if shifts != "none" {
				withShifts(t)
			}
			s := must(b.solveOnce("", b.save(t), timeLimit(30*time.Second)))
			b.row(shifts, lines, s.Objective, s.Vehicles, percent(s.Gap()), s.Time)
			if shifts != "none" && lines == 2 {
				b.target(name, "proven gap under 1%", percent(s.Gap()), s.Gap() < 0.01 && s.Status != timetable.Incomplete)
				b.atMost(name, 20*time.Second, s.Time)
			}
		}
	}
	e := b.openEditor(load("lansing", withShifts, withMaxLines(2)), "")
	defer e.close()
	took := median(e.series(b.count(40), nil).times)
	b.sentence("With those shifts and two lines, the median of 40 edits takes %s.", duration(took))
	b.atMost(name+", median of 40 edits", time.Second, took)
}
