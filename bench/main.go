// Command bench measures reblock against its targets and its peers, and writes
// the tables of docs/benchmarks.md. It prints the targets beside their figures.
// Run it with `make bench` on a quiet machine.
//
// It is made of sections. Each has its own part of the page, so one can be
// measured again without the others.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

type section struct {
	name string
	run  func(*bench)
}

// The saves come first: they take longest, and a change to the solver is likeliest to move them.
var sections = []section{
	{"edits", editsSection},
	{"type-edits", typeEditsSection},
	{"line-edits", lineEditsSection},
	{"shift-edits", shiftEditsSection},
	{"block-rule-edits", blockRuleEditsSection},
	{"electric-edits", electricEditsSection},
	{"cold", coldSection},
	{"large", largeSection},
	{"inp", inpSection},
	{"networks", networksSection},
	{"limits", limitsSection},
	{"shifts", shiftsSection},
	{"lines", linesSection},
	{"line-limit", lineLimitSection},
	{"types", typesSection},
	{"wide-shifts", wideShiftsSection},
	{"seeds", seedsSection},
	{"block-rules", blockRulesSection},
	{"idle-rules", idleRulesSection},
	{"fit", fitSection},
	{"electric-instances", electricInstancesSection},
	{"electric", electricSection},
	{"warmth", warmthSection},
	{"soak", soakSection},
	{"kafka", kafkaSection},
	{"churn", churnSection},
	{"undo", undoSection},
	{"import", importSection},
	{"workbook", workbookSection},
	{"week", weekSection},
	{"explain", explainSection},
	{"page", pageSection},
}

// Paths from the repository's root.
const (
	binary  = "bin/reblock"
	dataDir = "../shared/data"
	// keptDir holds what outlives a run: the peers' logs, and the targets as last measured.
	keptDir = "data/bench"
)

// bench is what one section works with.
type bench struct {
	*report
	ctx context.Context
	// dir is a scratch folder. It is on the checkout's disk, since /tmp may be in memory.
	dir string
	// trial cuts every count and limit short, to try the harness and not the product.
	trial bool
}

func main() {
	if len(os.Args) > 1 && os.Args[1] == launchArgument {
		os.Exit(launch(os.Args[2], os.Args[3:]))
	}
	only := flag.String("only", "", "the `sections` to run, with commas between them")
	trial := flag.Bool("trial", false, "try the harness with tiny limits, and write nothing")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *only, *trial)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, only string, trial bool) error {
	chosen, err := choose(only)
	if err != nil {
		return err
	}
	if _, err := os.Stat(dataDir); err != nil {
		fmt.Printf("Skipped: %s is absent. The benchmark data is not part of the repository.\n", dataDir)
		return nil
	}
	var failures []error
	stamp := fmt.Sprintf("%s, on %s", time.Now().Format(time.DateOnly), hardware())
	for _, s := range chosen {
		if ctx.Err() != nil {
			break
		}
		fmt.Fprintln(os.Stderr, "==", s.name)
		began := time.Now()
		r, err := s.measure(ctx, trial)
		if only != "" {
			fmt.Fprintf(&r.tables, "\nMeasured %s.\n", stamp)
		}
		if err == nil && !trial {
			err = r.write(s.name)
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("section %s was not updated: %w", s.name, err))
		}
		fmt.Fprintf(os.Stderr, "\n%s== %s took %v\n\n", &r.targets, s.name, time.Since(began).Round(time.Second))
	}
	if trial {
		return errors.Join(failures...)
	}
	if only == "" && len(failures) == 0 && ctx.Err() == nil {
		failures = append(failures, writeSection(pagePath, "run", "Measured in one run, "+stamp+".\n"))
	}
	targets, err := os.ReadFile(targetsPath)
	fmt.Print(allTargets(string(targets)))
	return errors.Join(append(failures, err)...)
}

func choose(only string) ([]section, error) {
	if only == "" {
		return sections, nil
	}
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	var chosen []section
	for name := range strings.SplitSeq(only, ",") {
		i := slices.Index(names, strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("there is no section %q, only %s", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, sections[i])
	}
	return chosen, nil
}

func (s section) measure(ctx context.Context, trial bool) (r *report, err error) {
	r = new(report)
	defer func() {
		if p := recover(); p != nil {
			f, ok := p.(failure)
			if !ok {
				panic(p)
			}
			err = f.error
		}
	}()
	check(os.MkdirAll(keptDir, 0o755))
	b := &bench{report: r, ctx: ctx, dir: must(os.MkdirTemp(must(filepath.Abs(keptDir)), "scratch-")), trial: trial}
	defer os.RemoveAll(b.dir)
	s.run(b)
	return r, nil
}

// failure ends a section. Nothing is reported from a section with a wrong or missing answer in it.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// count is n, or a few in a trial.
func (b *bench) count(n int) int {
	if b.trial {
		return min(n, max(1, n/50))
	}
	return n
}

// limit is d, or a moment in a trial.
func (b *bench) limit(d time.Duration) time.Duration {
	if b.trial {
		return min(d, 2*time.Second)
	}
	return d
}
