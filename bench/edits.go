package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/reblock/reblock/internal/rig"
	"github.com/reblock/reblock/timetable"
)

func editsSection(b *bench) {
	b.editsTable()
	tampa := b.edits("tampa", load("tampa"), 100*time.Millisecond, 150*time.Millisecond)
	b.fewChanges("tampa", tampa)
	b.edits("tampa with shifts", load("tampa", withShifts), 300*time.Millisecond, 1500*time.Millisecond)
	b.edits("portoalegre", load("portoalegre"), 500*time.Millisecond, 3*time.Second)
}

func (b *bench) editsTable() {
	b.table("200 edits.", "case", "median", "95th percentile", "slowest", "blocks changed: median", "95th percentile", "cold solve", "most above it")
}

func (b *bench) fewChanges(name string, s series) {
	usual, tail := median(s.blocks), percentile(s.blocks, 95)
	b.target(name+", blocks changed", "median 3, 95th percentile 10", fmt.Sprintf("%d, %d", usual, tail), usual <= 3 && tail <= 10)
}

// compared is a series of edits beside cold solves of some of its revisions.
type compared struct {
	coldTimes []time.Duration
	series    series
	// worst is the most by which an objective lay above the cold one, as a share.
	worst        float64
	moreVehicles int
}

func (b *bench) editsBesideCold(name string, t *timetable.Timetable) compared {
	e := b.openEditor(t, "")
	defer e.close()
	var revisions []*timetable.Timetable
	var warm []*timetable.Schedule
	s := e.series(b.count(200), func(n int) {
		if n%min(20, b.count(200)) == 0 {
			revisions, warm = append(revisions, e.current), append(warm, e.schedule)
		}
	})
	e.close()

	c := compared{series: s, worst: -1}
	for i, revision := range revisions {
		b.confirm(revision, warm[i])
		cold := must(b.solveOnce("", b.save(revision)))
		c.coldTimes = append(c.coldTimes, cold.Time)
		if warm[i].Vehicles > cold.Vehicles || len(warm[i].Unassigned) > len(cold.Unassigned) {
			c.moreVehicles++
		}
		c.worst = max(c.worst, warm[i].Objective/cold.Objective-1)
	}
	b.row(name, median(s.times), percentile(s.times, 95), slices.Max(s.times), median(s.blocks), percentile(s.blocks, 95), median(c.coldTimes), percent(c.worst))
	return c
}

func (b *bench) edits(name string, t *timetable.Timetable, medianGoal, tailGoal time.Duration) series {
	c := b.editsBesideCold(name, t)
	s, speedup := c.series, float64(median(c.coldTimes))/float64(median(c.series.times))
	b.atMost(name+", median edit", medianGoal, median(s.times))
	b.atMost(name+", 95th percentile", tailGoal, percentile(s.times, 95))
	b.target(name+", median edit", "10× faster than a cold solve", digits(speedup)+"×", speedup >= 10)
	b.target(name+", median edit", "at most 4 blocks changed", strconv.Itoa(median(s.blocks)), median(s.blocks) <= 4)
	b.target(name+", every 20th edit", "no more vehicles than a cold solve", fmt.Sprintf("more at %d of %d", c.moreVehicles, len(c.coldTimes)), c.moreVehicles == 0)
	b.target(name+", every 20th edit", "within 0.1% of a cold solve", percent(c.worst)+" at worst", c.worst <= 0.001)
	return s
}

func warmthSection(b *bench) {
	b.table("Larger edits on tampa, one after the other.", "shifts", "edit", "time", "blocks changed", "vehicles", "start")
	b.largeEdits("none", load("tampa"))
	b.largeEdits("[-2,0,2]", load("tampa", withShifts))

	b.table("The same 40 edits on tampa with shifts, with one part of the warm start switched off.",
		"switched off", "median", "95th percentile", "all 40", "last objective")
	for _, without := range []string{"", "pool", "basis", "elimination"} {
		b.editsWithout(without)
	}
}

func (b *bench) editsWithout(without string) {
	e := b.openEditor(load("tampa", withShifts), without)
	defer e.close()
	s := e.series(b.count(40), nil)
	var total time.Duration
	for _, took := range s.times {
		total += took
	}
	if without == "" {
		without = "nothing"
	}
	b.row(without, median(s.times), percentile(s.times, 95), total, e.schedule.Objective)
}

func (b *bench) largeEdits(shifts string, t *timetable.Timetable) {
	e := b.openEditor(t, "")
	defer e.close()
	measure := func(what string, changes ...timetable.Change) {
		before := e.schedule.Vehicles
		took, blocks := e.save(&timetable.Edit{Timetable: t.ID, Changes: changes})
		start := "cold"
		if e.schedule.Effect != nil && e.schedule.Effect.Warm {
			start = "warm"
		}
		b.row(shifts, what, took, blocks, fmt.Sprintf("%d → %d", before, e.schedule.Vehicles), start)
	}

	moves := map[string][]timetable.Change{}
	for _, trip := range t.Trips {
		moves[trip.Line] = append(moves[trip.Line], rig.Move(trip, 5))
	}
	line := moves[longest(moves)]
	measure(fmt.Sprintf("the busiest line, %d trips, 5 minutes later", len(line)), line...)

	blocks := map[string][]timetable.Block{}
	for _, block := range e.schedule.Blocks {
		blocks[block.Depot] = append(blocks[block.Depot], block)
	}
	id := longest(blocks)
	depot := t.Depots[slices.IndexFunc(t.Depots, func(d timetable.Depot) bool { return d.ID == id })]
	depot.Capacity = new(len(blocks[id]) * 9 / 10)
	measure(fmt.Sprintf("the fullest depot cut from %d blocks to %d", len(blocks[id]), *depot.Capacity), timetable.Change{Op: "put_depot", Depot: &depot})
}

// longest returns the first key, in sorted order, with the most values.
func longest[T any](groups map[string][]T) string {
	return slices.MaxFunc(slices.Sorted(maps.Keys(groups)), func(a, b string) int { return len(groups[a]) - len(groups[b]) })
}

func soakSection(b *bench) {
	e := b.openEditor(load("cairns"), "")
	defer e.close()
	b.table("10,000 seeded edits on cairns, each awaited. Memory is the median resident size over the last 1,000 edits.",
		"edits", "trips", "memory", "data folder")
	total := b.count(10000)
	var memory, disk, samples []int64
	e.series(total, func(n int) {
		samples = append(samples, procBytes(fmt.Sprintf("/proc/%d/status", e.daemon.PID()), "VmRSS"))
		if n%(total/10) != 0 {
			return
		}
		var bytes int64
		for _, entry := range must(os.ReadDir(e.daemon.Dir)) {
			bytes += must(entry.Info()).Size()
		}
		memory, disk, samples = append(memory, median(samples)), append(disk, bytes), nil
		if len(memory) == 1 || len(memory) == 6 || n == total {
			b.row(n, len(e.current.Trips), size(memory[len(memory)-1]), size(bytes))
		}
	})
	// The daemon remembers 5,000 edit ids, so it may grow until then.
	level := func(what string, sizes []int64) {
		early, late := sizes[5], sizes[9]
		b.target("10,000 edits, "+what, "grows under 10% from edit 6,000 on", size(early)+" → "+size(late), early > 0 && late < early*11/10)
	}
	level("memory", memory)
	level("data folder", disk)
}
