package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reblock/reblock/timetable"
)

// peerCases are the timetables that the peers solve at fixed times.
var peerCases = []string{"cairns", "lansing", "sherbrooke"}

func coldSection(b *bench) {
	goals := map[string]struct {
		within float64
		time   time.Duration
	}{
		"cairns":      {0.0005, 500 * time.Millisecond},
		"lansing":     {0.0005, 500 * time.Millisecond},
		"sherbrooke":  {0.0005, 500 * time.Millisecond},
		"tampa":       {0.0005, 2 * time.Second},
		"york":        {0.0015, 5 * time.Second},
		"portoalegre": {0.003, 30 * time.Second},
	}
	b.figuresTable("Default settings, fixed times. The reference is the optimum up to sherbrooke, then the bound of pooled depots. "+
		"The peers' times are to a gap of 0.05%.", "reference", peers[0].name, peers[1].name)
	runs := map[string][]peerRun{}
	for _, name := range timetables {
		k := knowns[name]
		s := b.solve(timetableFile(name)).agrees(name, k.bound, k.optimum)
		if slices.Contains(peerCases, name) {
			runs[name] = b.peerRuns(peers, name, timetableFile(name), toOptimum, k.optimum)
			b.faster(name, s, 50, runs[name], toGap)
		}
		b.figuresRow(name, s, k.bound, peerCells(runs[name], toGap)...)
		goal, ok := goals[name]
		if !ok {
			continue
		}
		if k.vehicles > 0 {
			b.vehicles(name, s, k.vehicles)
		}
		b.within(name, s, goal.within, k.bound)
		b.atMost(name, goal.time, s.Time)
		if name == "portoalegre" {
			b.memory(name, s.usage, 1536*mebibyte)
		}
	}
	b.exact(runs)
}

func (b *bench) vehicles(name string, s solved, want int) {
	b.target(name, fmt.Sprintf("%d vehicles", want), strconv.Itoa(s.Vehicles), s.Vehicles <= want)
}

func (b *bench) within(name string, s solved, share, reference float64) {
	b.target(name, fmt.Sprintf("within %s%% of %.1f", digits(100*share), reference), percent(s.above(reference)), s.above(reference) <= share)
}

func (b *bench) memory(name string, u usage, limit int64) {
	b.target(name, "at most "+size(limit), size(u.Memory), u.Memory <= limit)
}

func (b *bench) provenOptimum(name string, s solved, optimum float64) {
	b.target(name, fmt.Sprintf("%.1f, proven", optimum), fmt.Sprintf("%.1f, %s", s.Objective, s.Status), s.proves(optimum))
}

// exact sets our proofs beside those of the peers, by case.
func (b *bench) exact(runs map[string][]peerRun) {
	b.figuresTable("`--exact`, with a time limit of 60 s. Free shifts are [-2,0,2] with `shift_minute` and `headway_minute` at 0.",
		"optimum", peers[0].name, peers[1].name)
	prove := func(name, file string, optimum float64) solved {
		s := b.solve(file, "--exact", timeLimit(time.Minute)).agrees(name, optimum, optimum)
		b.figuresRow(name, s, optimum, peerCells(runs[name], toOptimum)...)
		b.provenOptimum(name+", exact", s, optimum)
		return s
	}
	for _, name := range peerCases {
		s := prove(name, timetableFile(name), knowns[name].optimum)
		if s.Status == timetable.Optimal {
			b.faster(name+", exact", s, 5, runs[name], toOptimum)
		} else {
			b.target(name+", exact", "5× faster than the best peer", "not proven", false)
		}
	}
	for _, name := range timetables {
		if optimum := knowns[name].freeShift; optimum > 0 {
			prove(name+", free shifts", b.save(load(name, withFreeShifts)), optimum)
		}
	}
}

func (b *bench) generate(trips, depots int) string {
	file := b.path("city.json")
	must(b.try(file, "generate", "--trips", strconv.Itoa(trips), "--depots", strconv.Itoa(depots), "--seed", "1"))
	return file
}

func largeSection(b *bench) {
	const name = "30,000 trips, 8 depots"
	s := b.solve(b.generate(b.count(30000), 8), "--shifts=0").agrees(name, 0, 0)
	b.table("`reblock generate --trips 30000 --depots 8 --seed 1`, at fixed times.", "vehicles", "objective", "proven gap", "memory", "time")
	b.row(s.Vehicles, s.Objective, percent(s.Gap()), size(s.Memory), s.Time)
	b.target(name, "proven gap under 1%", percent(s.Gap()), s.Gap() < 0.01)
	b.atMost(name, 3*time.Minute, s.Time)
	b.memory(name, s.usage, 6*gibibyte)
}

func inpFile(name string) string { return filepath.Join(dataDir, "inp", name+".inp.gz") }

func inpSection(b *bench) {
	b.figuresTable("The instances of Pepin, Desaulniers, Hertz and Huisman (2009). `--exact` has a time limit of 90 s.", "best known")
	for _, c := range []struct {
		name          string
		best          float64
		proven, exact bool
		time          time.Duration
	}{
		{"m4n500s0", 1289114, true, true, 5 * time.Second},
		{"m4n500s1", 1241618, true, true, 5 * time.Second},
		{"m8n500s1", 1276919, true, false, 5 * time.Second},
		{"m4n1000s4", 2519191, true, false, 30 * time.Second},
		{"m8n1000s0", 2422112, false, false, 30 * time.Second},
	} {
		floor := 0.0
		if c.proven {
			floor = c.best
		}
		s := b.solve(inpFile(c.name)).agrees(c.name, floor, c.best)
		b.figuresRow(c.name, s, c.best)
		b.within(c.name, s, 0.0005, c.best)
		b.atMost(c.name, c.time, s.Time)
		if name := c.name + ", exact"; c.exact {
			s = b.solve(inpFile(c.name), "--exact", timeLimit(90*time.Second)).agrees(name, floor, c.best)
			b.figuresRow(name, s, c.best)
			b.provenOptimum(name, s, c.best)
			b.target(name, "proven within 60 s", duration(s.Time), s.proves(c.best) && s.Time <= time.Minute)
		}
	}
}

func networksSection(b *bench) {
	limit := timeLimit(15 * time.Second)
	b.figuresTable("Each network on lansing, with `max_layover` lifted, since the time-space network cannot express it.", "mixed network")
	open := b.save(load("lansing", func(t *timetable.Timetable) { t.Rules.MaxLayover = 48 * 60 }))
	var mixed float64
	for _, network := range []string{"mixed", "connection", "time-space"} {
		s := b.solve(open, "--network", network, limit)
		if network == "mixed" {
			mixed = s.Objective
		}
		b.figuresRow(network, s, mixed)
	}

	b.figuresTable("One choice changed at a time, with a time limit of 15 s. `--method blocks` is the thesis's own algorithm.", "optimum")
	for _, name := range []string{"cairns", "lansing"} {
		optimum := knowns[name].optimum
		for _, c := range []struct{ flag, without string }{
			{"--network=connection", ""}, {"--method=blocks", ""}, {"--exact", "elimination"},
		} {
			label := name + ", `" + c.flag + "`"
			if c.without != "" {
				label += " without arc elimination"
			}
			s := must(b.solveOnce(c.without, timetableFile(name), c.flag, limit))
			b.figuresRow(label, s.agrees(label, optimum, optimum), optimum)
			if c.flag == "--method=blocks" {
				b.within(label, s, 0.001, optimum)
			}
		}
	}
}

func limitsSection(b *bench) {
	b.table("How soon a limit ends the process.", "case", "time")
	for _, c := range []struct {
		name, file string
		limit      time.Duration
	}{
		{"tampa", timetableFile("tampa"), time.Second},
		{"york with shifts", b.save(load("york", withShifts)), 3 * time.Second},
		{"portoalegre", timetableFile("portoalegre"), 5 * time.Second},
		{"m8n1000s0", inpFile("m8n1000s0"), 3 * time.Second},
	} {
		// None of these is proven so soon, so the limit is what ends the solve.
		s := must(b.solveOnce("", c.file, "--exact", timeLimit(c.limit)))
		name := fmt.Sprintf("%s, `--exact %s`", c.name, timeLimit(c.limit))
		b.row(name, s.Time)
		b.atMost(name, c.limit+max(c.limit/10, 200*time.Millisecond), s.Time)
	}

	t := load("island")
	for i := 0; len(t.Trips) <= timetable.MaxTrips; i++ {
		trip := t.Trips[i]
		trip.ID = "copy-" + strconv.Itoa(i)
		t.Trips = append(t.Trips, trip)
	}
	u, err := b.try(b.path("refused.txt"), "solve", b.save(t), timeLimit(10*time.Second))
	refused := err != nil && strings.Contains(strings.ReplaceAll(err.Error(), ",", ""), strconv.Itoa(timetable.MaxTrips))
	b.row("one trip past the size limit", u.Time)
	b.target("one trip past the size limit", "refused within 1 s, naming the limit", duration(u.Time), refused && u.Time <= time.Second)
}
