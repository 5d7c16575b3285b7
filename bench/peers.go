package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/reblock/reblock/internal/highslib"
	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

const peerLimit = time.Minute

// peer is a MIP solver that is handed the whole arc-flow model.
type peer struct {
	name    string
	command func(b *bench, model string, seconds float64) []string
	// progress matches the log lines that give the bound and the best objective.
	progress []*regexp.Regexp
}

var peers = []peer{
	{"HiGHS", highsCommand, []*regexp.Regexp{regexp.MustCompile(`^ [A-Za-z ]\s+\S+\s+\S+\s+\S+\s+[\d.]+%\s+(\S+)\s+(\S+)\s`)}},
	{"SCIP", scipCommand, []*regexp.Regexp{
		regexp.MustCompile(`\|\s*(\S+e\+\d\d)\s*\|\s*(\S+e\+\d\d)\s*\|`),
		regexp.MustCompile(`^result (\S+) (\S+)`),
	}},
}

func highsCommand(b *bench, model string, seconds float64) []string {
	dir := must(highslib.CacheDir())
	must(highslib.Install(b.ctx, highslib.Native, dir))
	options := fmt.Sprintf("mip_rel_gap=0\nmip_abs_gap=0.01\nmip_min_logging_interval=0.1\ntime_limit=%g\nlog_file=%s\n", seconds, b.path("highs.log"))
	check(os.WriteFile(b.path("highs.txt"), []byte(options), 0o644))
	return []string{filepath.Join(dir, "highs"), "--options_file", b.path("highs.txt"), model}
}

func scipCommand(b *bench, model string, seconds float64) []string {
	return []string{b.python(), "bench/peer.py", model, fmt.Sprint(seconds)}
}

func (b *bench) python() string {
	return filepath.Join(b.output("scripts/tool.sh", "python"), "bin", "python")
}

// Goals of a peer.
const (
	toGap     = iota // its own proven gap is our default gap
	toOptimum        // its bound meets its objective
)

// peerTime is when a peer reached a goal, or else how long it had.
type peerTime struct {
	Peer    string
	Time    time.Duration
	Reached bool
}

func (p peerTime) String() string {
	if !p.Reached {
		return "over " + duration(p.Time)
	}
	return duration(p.Time)
}

// peerRun is one peer on one case.
type peerRun struct {
	Times            [2]peerTime // by goal
	Objective, Bound float64
}

// note takes a line of the peer's log.
func (r *peerRun) note(p peer, line string, at time.Duration) {
	for _, pattern := range p.progress {
		match := pattern.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		bound, _ := strconv.ParseFloat(match[1], 64)
		objective, _ := strconv.ParseFloat(match[2], 64)
		if objective <= 0 || objective > 1e15 {
			continue // no schedule yet
		}
		r.Objective, r.Bound = objective, max(0, bound)
		for goal, allowed := range []float64{toGap: solver.DefaultGap * objective, toOptimum: timetable.OptimalWithin + 1e-6} {
			if t := &r.Times[goal]; !t.Reached && objective-bound <= allowed && at <= t.Time {
				t.Time, t.Reached = at, true
			}
		}
	}
}

func (b *bench) runPeer(p peer, model, logFile string, lastGoal int) peerRun {
	limit := b.limit(peerLimit)
	command := p.command(b, model, limit.Seconds())
	// A peer looks at its own limit only now and then.
	ctx, stop := context.WithTimeout(b.ctx, limit+time.Second)
	defer stop()
	log := must(os.Create(logFile))
	defer log.Close()
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	cmd.Stderr = cmd.Stdout
	run := peerRun{Times: [2]peerTime{{Peer: p.name, Time: limit}, {Peer: p.name, Time: limit}}}
	began := time.Now()
	check(cmd.Start())
	for lines.Scan() {
		fmt.Fprintf(log, "%7.2f %s\n", time.Since(began).Seconds(), lines.Text())
		run.note(p, lines.Text(), time.Since(began))
		if run.Times[lastGoal].Reached {
			stop()
		}
	}
	_ = cmd.Wait() // Its log tells how far it got.
	check(b.ctx.Err())
	if !run.Times[lastGoal].Reached && time.Since(began) < limit*9/10 {
		check(fmt.Errorf("%s ended before its limit with no proof: see %s", p.name, logFile))
	}
	return run
}

// peerRuns measures some peers on a timetable's model, until they reach a goal. An optimum of 0 is unknown.
func (b *bench) peerRuns(some []peer, name, file string, goal int, optimum float64) (runs []peerRun) {
	model := b.path("model.mps")
	must(b.try(b.path("export.txt"), "export", file, "--format=mps", "--out", model))
	for _, p := range some {
		run := b.runPeer(p, model, filepath.Join(keptDir, name+", "+p.name+".log"), goal)
		if optimum > 0 && run.Objective > 0 && (run.Objective < optimum-0.1 || run.Bound > optimum+0.1) {
			check(fmt.Errorf("%s puts the optimum of %s in [%.1f, %.1f], but it is %.1f: the model is wrong", p.name, name, run.Bound, run.Objective, optimum))
		}
		runs = append(runs, run)
	}
	return runs
}

// peerCells gives each peer's time to a goal, or blanks if they have not run.
func peerCells(runs []peerRun, goal int) []any {
	cells := slices.Repeat([]any{""}, len(peers))
	for k, run := range runs {
		cells[k] = run.Times[goal]
	}
	return cells
}

func (b *bench) faster(name string, s solved, times float64, runs []peerRun, goal int) {
	best := slices.MinFunc(runs, func(a, b peerRun) int { return cmp.Compare(a.Times[goal].Time, b.Times[goal].Time) }).Times[goal]
	ratio := float64(best.Time) / float64(s.Time)
	measured := fmt.Sprintf("%s× (%s, %v)", digits(ratio), best.Peer, best)
	if !best.Reached {
		measured = fmt.Sprintf("over %s× (each peer %v)", digits(ratio), best)
	}
	b.target(name, digits(times)+"× faster than the best peer", measured, ratio >= times)
}

func (b *bench) peersTable(caption string, runs []peerRun) {
	b.table(caption, "peer", "to a gap of 0.05%", "last objective", "last bound")
	for _, run := range runs {
		var objective, bound any = "none", ""
		if run.Objective > 0 {
			objective, bound = run.Objective, run.Bound
		}
		b.row(run.Times[toGap].Peer, run.Times[toGap], objective, bound)
	}
}
