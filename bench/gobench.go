package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// goBenchmark runs Go benchmarks, for what cannot be timed from outside a
// process, and returns each one's figures by name and unit.
func (b *bench) goBenchmark(pattern, packages string, runs int, env ...string) map[string]map[string]float64 {
	out := b.output("env", append(env, "go", "test", packages, "-run=^$", "-bench", pattern, fmt.Sprintf("-benchtime=%dx", b.count(runs)))...)
	results := map[string]map[string]float64{}
	for line := range strings.Lines(out) {
		fields := strings.Fields(line)
		if len(fields) < 4 || !strings.HasPrefix(fields[0], "Benchmark") {
			continue
		}
		name, _, _ := strings.Cut(strings.TrimPrefix(fields[0], "Benchmark"), "-")
		results[name] = map[string]float64{}
		for i := 2; i+1 < len(fields); i += 2 {
			results[name][fields[i+1]], _ = strconv.ParseFloat(fields[i], 64)
		}
	}
	if len(results) == 0 {
		check(fmt.Errorf("no benchmark %s ran in %s:\n%s", pattern, packages, out))
	}
	return results
}

func pageSection(b *bench) {
	for _, figures := range b.goBenchmark("York", "./daemon/internal/web", 9, "REBLOCK_TEST_BROWSER=chromium") {
		took := func(unit string) time.Duration {
			ms, ok := figures[unit]
			if !ok {
				check(fmt.Errorf("the page's benchmark reports no %s", unit))
			}
			return time.Duration(ms * float64(time.Millisecond))
		}
		b.table("york in headless Chromium, without a GPU or a cache, once the daemon and the browser are idle.", "first draw", "frame while scrolling: median", "95th percentile", "slowest")
		b.row(took("draw-ms"), took("frame-p50-ms"), took("frame-p95-ms"), took("frame-max-ms"))
		b.atMost("the page draws york", 500*time.Millisecond, took("draw-ms"))
		// Smooth is taken to mean 30 frames a second.
		b.atMost("the page scrolls york, 95th percentile frame", 34*time.Millisecond, took("frame-p95-ms"))
	}
}
