package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	pagePath     = "docs/benchmarks.md"
	targetsPath  = keptDir + "/targets.md"
	targetHeader = "| case | target | measured | result |\n|---|---|---|---|\n"
)

// report gathers a section's tables, and its targets. The page has only the tables.
type report struct {
	targets, tables strings.Builder
}

// target puts a measured figure beside its goal.
func (r *report) target(name, goal, measured string, met bool) {
	result := "met"
	if !met {
		result = "**missed**"
	}
	r.targets.WriteString(line(name, goal, measured, result))
}

func (r *report) atMost(name string, limit, took time.Duration) {
	r.target(name, "at most "+duration(limit), duration(took), took <= limit)
}

func (r *report) table(caption string, columns ...any) {
	fmt.Fprintf(&r.tables, "%s\n\n%s%s|\n", "\n"+caption, line(columns...), strings.Repeat("|---", len(columns)))
}

// sentence states a figure that fits no table.
func (r *report) sentence(format string, args ...any) {
	fmt.Fprintf(&r.tables, "\n"+format+"\n", args...)
}

func (r *report) row(cells ...any) {
	r.tables.WriteString(line(cells...))
	fmt.Fprint(os.Stderr, line(cells...))
}

func line(cells ...any) string {
	var b strings.Builder
	for _, cell := range cells {
		switch v := cell.(type) {
		case time.Duration:
			cell = duration(v)
		case float64:
			cell = fmt.Sprintf("%.1f", v)
		}
		fmt.Fprintf(&b, "| %v ", cell)
	}
	return b.String() + "|\n"
}

// write puts a section's tables on the page, and its targets among the others.
func (r *report) write(name string) error {
	return errors.Join(writeSection(pagePath, name, r.tables.String()+"\n"), writeSection(targetsPath, name, r.targets.String()))
}

func writeSection(path, name, text string) error {
	page, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return os.WriteFile(path, []byte(replaceSection(string(page), name, text)), 0o644)
}

// replaceSection puts text between a section's markers, or at the end if the page has lost them.
func replaceSection(page, name, text string) string {
	begin, end := "<!-- bench "+name+" -->\n", "<!-- end "+name+" -->\n"
	before, rest, _ := strings.Cut(page, begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		before, after = page+"\n", ""
	}
	return before + begin + text + end + after
}

// allTargets joins the targets of every section into one table.
func allTargets(page string) string {
	rows := regexp.MustCompile(`(?m)^\|.*\| (met|\*\*missed\*\*) \|\n`).FindAllString(page, -1)
	table := strings.Join(rows, "")
	return fmt.Sprintf("%s%s\n%d of %d targets are met.\n", targetHeader, table, strings.Count(table, "| met |"), len(rows))
}

// duration keeps about three digits.
func duration(d time.Duration) string {
	value, unit := d.Seconds(), "s"
	if d.Abs() < time.Second {
		value, unit = value*1000, "ms"
	}
	return digits(value) + " " + unit
}

func digits(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func percent(share float64) string { return fmt.Sprintf("%.3f%%", 100*share) }

const (
	mebibyte = 1 << 20
	gibibyte = 1 << 30
)

func size(bytes int64) string { return fmt.Sprintf("%.0f MiB", float64(bytes)/mebibyte) }

// percentile is by nearest rank, so it is always a value that was measured.
func percentile[T ~int | ~int64](values []T, p int) T {
	return slices.Sorted(slices.Values(values))[max(0, (len(values)*p+99)/100-1)]
}

func median[T ~int | ~int64](values []T) T { return percentile(values, 50) }

func hardware() string {
	text := fmt.Sprintf("%d cores", runtime.NumCPU())
	if cpu := procField("/proc/cpuinfo", "model name"); cpu != "" {
		text += " of " + cpu
	}
	if memory := procBytes("/proc/meminfo", "MemTotal"); memory > 0 {
		text += fmt.Sprintf(", %.0f GiB", float64(memory)/gibibyte)
	}
	return fmt.Sprintf("%s, %s/%s, %s", text, runtime.GOOS, runtime.GOARCH, runtime.Version())
}

// procField reads one "name: value" line of a file in Linux's /proc.
func procField(path, name string) string {
	data, _ := os.ReadFile(path)
	for line := range strings.Lines(string(data)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func procBytes(path, name string) int64 {
	kB, _ := strconv.ParseInt(strings.TrimSuffix(procField(path, name), " kB"), 10, 64)
	return kB * 1024
}
