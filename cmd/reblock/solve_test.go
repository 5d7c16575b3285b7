package main

import (
	"strings"
	"testing"
	"time"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/solver"
)

func TestSolveThenCheck(t *testing.T) {
	testenv.HiGHS(t)
	city := savedAs(t, "city.json", outputOf(t, "generate", "--trips", "80", "--seed", "3"))
	text := outputOf(t, "solve", city, "--shifts=-2,0,2", "--gap", "0.05%")
	for _, want := range []string{"are needed)", "empty driving", "waiting", "shifted trips", "lower bound", "of the operating cost alone"} {
		if !strings.Contains(text, want) {
			t.Errorf("the summary lacks %q:\n%s", want, text)
		}
	}
	schedule := savedAs(t, "schedule.json", outputOf(t, "solve", city, "--json", "--exact"))
	if text := outputOf(t, "check", city, schedule); !strings.Contains(text, "valid, with 0 trips unassigned") {
		t.Errorf("check says:\n%s", text)
	}
	if _, err := tryCommand(t.Context(), "check", city, schedule, "--min-layover", "30"); err == nil || !strings.Contains(err.Error(), "too soon") {
		t.Errorf("under a longer layover, check says %v", err)
	}
}

func TestSolveAndCheckAMatrix(t *testing.T) {
	matrix := savedAs(t, "two.inp", "1 2 2\n-1 100 110\n120 -1 7\n130 -1 -1\n")
	schedule := savedAs(t, "schedule.json", outputOf(t, "solve", matrix, "--json"))
	if text := outputOf(t, "check", matrix, schedule); !strings.Contains(text, "237.00") {
		t.Errorf("check says:\n%s", text)
	}
}

func TestSolverFlags(t *testing.T) {
	for text, want := range map[string]gapFlag{"0.5%": 0.005, "0.02": 0.02, "0": -1} {
		var gap gapFlag
		if err := gap.Set(text); err != nil || gap != want {
			t.Errorf("--gap %s is %v (%v), want %v", text, gap, err, want)
		}
	}
	for flag, want := range map[string]string{"--gap=5": "such as 0.05%", "--method=best": "cascade, blocks, two-phase", "--network=x": "auto, mixed"} {
		if _, err := tryCommand(t.Context(), "solve", harbour, flag); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", flag, err, want)
		}
	}
}

func TestProgressLine(t *testing.T) {
	got := progressLine(1500*time.Millisecond, &solver.Progress{Vehicles: 2, Objective: 2000, LowerBound: 1990})
	if want := "  1.5 s  best 2000.0 (2 vehicles)  bound 1990.0  gap 0.500%"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
