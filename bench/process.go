package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/reblock/reblock/timetable"
)

// usage is what one whole process took.
type usage struct {
	Time   time.Duration
	Memory int64 // the peak, in bytes
}

const launchArgument = "-launch"

// launch runs a command and writes its usage to a file. Linux counts a parent's
// memory in its child's peak, so the parent has to be a fresh, small process.
func launch(usageFile string, command []string) int {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	began := time.Now()
	if err := cmd.Run(); cmd.ProcessState == nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	u := usage{time.Since(began), cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss}
	if runtime.GOOS == "linux" {
		u.Memory *= 1024
	}
	check(os.WriteFile(usageFile, must(json.Marshal(u)), 0o644))
	return cmd.ProcessState.ExitCode()
}

// try runs reblock with its output sent to a file. Leading NAME=VALUE arguments go to its environment.
func (b *bench) try(out string, args ...string) (usage, error) {
	env := os.Environ()
	for strings.Contains(args[0], "=") {
		env, args = append(env, args[0]), args[1:]
	}
	usageFile := b.path("usage.json")
	cmd := exec.CommandContext(b.ctx, must(os.Executable()), append([]string{launchArgument, usageFile, binary}, args...)...)
	stdout := must(os.Create(out))
	defer stdout.Close()
	var stderr bytes.Buffer
	cmd.Env, cmd.Stdout, cmd.Stderr = env, stdout, &stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	err := cmd.Run()
	check(b.ctx.Err())
	var u usage
	check(json.Unmarshal(must(os.ReadFile(usageFile)), &u))
	if err != nil {
		return u, fmt.Errorf("reblock %s: %w: %.2000s", strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return u, nil
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

// output runs any other command, untimed, and returns what it printed.
func (b *bench) output(program string, args ...string) string {
	cmd := exec.CommandContext(b.ctx, program, args...)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		check(fmt.Errorf("%s: %w\n%s", cmd, err, out))
	}
	return strings.TrimSpace(string(out))
}

// solved is a checked schedule and what its process took.
type solved struct {
	*timetable.Schedule
	usage
}

// solveOnce runs `reblock solve`, with the features in without switched off.
func (b *bench) solveOnce(without, file string, flags ...string) (solved, error) {
	out := b.path("schedule.json")
	args := append([]string{"REBLOCK_WITHOUT=" + without, "solve", file, "--json"}, flags...)
	if b.trial {
		args = append(args, "--time-limit=1s")
	}
	u, err := b.try(out, args...)
	if err != nil {
		return solved{}, err
	}
	must(b.try(b.path("check.txt"), "check", file, out))
	s := must(timetable.ParseSchedule(must(os.ReadFile(out))))
	return solved{s, u}, nil
}

// solve gives the median run of up to five, stopping once they have taken three seconds.
func (b *bench) solve(file string, flags ...string) solved {
	var runs []solved
	for total := time.Duration(0); len(runs) < b.count(5) && total < 3*time.Second; {
		s := must(b.solveOnce("", file, flags...))
		runs, total = append(runs, s), total+s.Time
	}
	slices.SortFunc(runs, func(a, b solved) int { return cmp.Compare(a.Time, b.Time) })
	return runs[len(runs)/2]
}

func timeLimit(d time.Duration) string { return "--time-limit=" + d.String() }

// above is the share by which the objective exceeds a reference.
func (s solved) above(reference float64) float64 { return (s.Objective - reference) / reference }

// proves reports whether the schedule is proven optimal at this value.
func (s solved) proves(optimum float64) bool {
	return s.Status == timetable.Optimal && s.Objective <= optimum+timetable.OptimalWithin
}

// agrees ends the section if the schedule contradicts what is known: the
// optimum is at least floor, and at most ceiling unless that is 0.
func (s solved) agrees(name string, floor, ceiling float64) solved {
	const rounding = 0.051 // the known figures have one decimal
	if s.Status == timetable.Incomplete || s.Objective < floor-rounding || ceiling > 0 && s.LowerBound > ceiling+rounding {
		check(fmt.Errorf("%s is %s with objective %.2f and bound %.2f, but its optimum is known to lie in [%.1f, %.1f]",
			name, s.Status, s.Objective, s.LowerBound, floor, ceiling))
	}
	return s
}

// figuresTable opens a table whose rows come from figuresRow.
func (b *bench) figuresTable(caption, reference string, more ...any) {
	b.table(caption, append([]any{"case", "vehicles", "objective", "over the " + reference, "proven gap", "memory", "time"}, more...)...)
}

func (b *bench) figuresRow(name string, s solved, reference float64, more ...any) {
	over := ""
	if reference > 0 {
		over = percent(s.above(reference))
	}
	b.row(append([]any{name, s.Vehicles, s.Objective, over, percent(s.Gap()), size(s.Memory), s.Time}, more...)...)
}
