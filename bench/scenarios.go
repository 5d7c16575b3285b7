package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/timetable"
)

// secondChecker comes with the data, and shares no code with reblock.
const secondChecker = "../shared/tools/check.py"

// loadFrom reads a timetable from a folder of the data.
func loadFrom(folder, name string) *timetable.Timetable {
	t := must(feed.Open(filepath.Join(dataDir, folder, name+".json.gz"), feed.Options{})).Timetable
	t.ID = name
	return t
}

// confirm ends the section unless the second checker accepts the schedule.
func (b *bench) confirm(t *timetable.Timetable, s *timetable.Schedule) {
	timetableFile, scheduleFile := b.path("confirm-timetable.json"), b.path("confirm-schedule.json")
	check(os.WriteFile(timetableFile, must(json.Marshal(t)), 0o644))
	check(os.WriteFile(scheduleFile, must(json.Marshal(s)), 0o644))
	b.output("python3", secondChecker, timetableFile, scheduleFile)
}

// solveConfirmed is solve for a timetable whose trips must all be served, with the second check.
func (b *bench) solveConfirmed(t *timetable.Timetable) solved {
	s := b.solve(b.save(t))
	b.confirm(t, s.Schedule)
	if len(s.Unassigned) > 0 && !b.trial {
		check(fmt.Errorf("%s: %d trips are unassigned", t.ID, len(s.Unassigned)))
	}
	return s
}

// nearBound is the target of an objective within one bus and a share of the proven bound.
func (b *bench) nearBound(t *timetable.Timetable, s solved, share float64) {
	most := s.LowerBound*(1+share) + t.Costs.Vehicle
	b.target(t.ID, fmt.Sprintf("within one bus plus %g%% of the bound", 100*share),
		fmt.Sprintf("%.1f, with the bound at %.1f", s.Objective, s.LowerBound), s.Objective <= most)
}

// confirmedSaves measures seeded edits against the targets for a save under block rules.
func (b *bench) confirmedSaves(t *timetable.Timetable) {
	const saves, mostBlocks = 100, 4
	e := b.openEditor(t, "")
	defer e.close()
	s := e.series(b.count(saves), func(int) { b.confirm(e.current, e.schedule) })
	b.table(fmt.Sprintf("%d edits.", saves), "case", "median", "95th percentile", "slowest", "blocks changed: median", "95th percentile")
	b.row(t.ID, median(s.times), percentile(s.times, 95), slices.Max(s.times), median(s.blocks), percentile(s.blocks, 95))
	b.atMost(t.ID+", median edit", 500*time.Millisecond, median(s.times))
	b.target(t.ID+", median edit", fmt.Sprintf("at most %d blocks changed", mostBlocks), strconv.Itoa(median(s.blocks)), median(s.blocks) <= mostBlocks)
}
