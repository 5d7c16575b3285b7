package main

import (
	"strings"
	"testing"
	"time"
)

func TestPeerLogs(t *testing.T) {
	// The lines come a second apart: no schedule, a poor one, one within the gap, the proof.
	for i, log := range [][]string{{
		"         0       0         0   0.00%   0               inf                  inf        0      0      0         0     0.2s",
		" J       0       0         0   0.00%   -inf            91243.8            Large        0      0      0         0     0.4s",
		" T       0       0         0   0.00%   29020           29029.6            0.03%        0      0      0      3831     0.7s",
		"         1       0         1 100.00%   29029.6         29029.6            0.00%        0      0      0      3831     0.7s",
	}, {
		"  1.9s|     1 |     0 |  7499 |     - |   122M |   0 |  12k|1033 | 884 |   0 |  0 | 148 |   0 | 2.902000e+04 |      --      |    Inf | unknown",
		"  3.8s|     1 |     0 |  8199 |     - |   144M |   0 |  12k|1033 | 896 |  12 | 11 | 148 |   0 | 2.902000e+04 | 4.600820e+04 |  58.49%| unknown",
		"d 5.9s|     1 |     0 | 11104 |     - |farkasdi|   0 |  12k|1033 | 896 |   0 | 11 | 148 |   0 | 2.902000e+04 | 2.902960e+04 |   0.03%| unknown",
		"result 29029.600000000002 29029.600000000002",
	}} {
		run := peerRun{Times: [2]peerTime{{Time: time.Minute}, {Time: time.Minute}}}
		for n, line := range log {
			if got := run.Times[toOptimum].String(); got != "over 60 s" {
				t.Errorf("%s, before line %d: the optimum is timed at %s", peers[i].name, n+1, got)
			}
			run.note(peers[i], line, time.Duration(n+1)*time.Second)
		}
		if gap, optimum := run.Times[toGap].String(), run.Times[toOptimum].String(); gap != "3 s" || optimum != "4 s" {
			t.Errorf("%s: %s to the gap and %s to the optimum", peers[i].name, gap, optimum)
		}
	}
}

func TestSectionsReplaceOnlyTheirOwnPart(t *testing.T) {
	section := func(name string, took time.Duration) string {
		var r report
		r.atMost(name, time.Second, took)
		return r.targets.String()
	}
	page := replaceSection("Prose.\n", "a", section("a", time.Hour))
	page = replaceSection(page, "b", section("b", 1234*time.Millisecond)) + "More prose.\n"
	page = replaceSection(page, "a", section("a", 12340*time.Microsecond))
	want := targetHeader + "| a | at most 1 s | 12.3 ms | met |\n| b | at most 1 s | 1.23 s | **missed** |\n\n1 of 2 targets are met.\n"
	if got := allTargets(page); got != want || !strings.HasPrefix(page, "Prose.\n") || !strings.HasSuffix(page, "More prose.\n") {
		t.Errorf("got the targets\n%s\nfrom the page\n%s", got, page)
	}
}

func TestPercentile(t *testing.T) {
	values := make([]int, 200)
	for i := range values {
		values[i] = 200 - i
	}
	if middle, tail, only := median(values), percentile(values, 95), median([]int{7}); middle != 100 || tail != 190 || only != 7 {
		t.Errorf("got %d, %d and %d", middle, tail, only)
	}
}
