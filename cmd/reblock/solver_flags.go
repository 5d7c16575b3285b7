package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/solver"
)

func addSolverFlags(cmd *cobra.Command) *solver.Options {
	o, f := &solver.Options{Gap: solver.DefaultGap}, cmd.Flags()
	f.DurationVar(&o.TimeLimit, "time-limit", 5*time.Minute, "stop after this `time` with the best schedule so far; 0 is no limit")
	f.Var((*gapFlag)(&o.Gap), "gap", "stop once proven within this `share` of the optimum, as 0.05% or 0.0005")
	f.BoolVar(&o.Exact, "exact", false, "go on to prove the optimum, by branch-and-price")
	f.Var(choiceFlag[solver.Method]{&o.Method, "cascade", []solver.Method{solver.Blocks, solver.TwoPhase}}, "method",
		"the `algorithm`: cascade, or the thesis's blocks or two-phase")
	f.Var(choiceFlag[solver.Network]{&o.Network, "auto", []solver.Network{solver.Mixed, solver.Connection, solver.TimeSpace}}, "network",
		"the `graph`: auto, mixed, connection or time-space")
	return o
}

// choiceFlag takes one of some values, or the name of the zero value.
type choiceFlag[T ~string] struct {
	value  *T
	zero   string
	others []T
}

func (c choiceFlag[T]) Type() string { return "string" }

func (c choiceFlag[T]) String() string {
	if *c.value == "" {
		return c.zero
	}
	return string(*c.value)
}

func (c choiceFlag[T]) Set(text string) error {
	names := []string{c.zero}
	for _, other := range c.others {
		names = append(names, string(other))
		if text == string(other) {
			*c.value = other
			return nil
		}
	}
	if text != c.zero {
		return fmt.Errorf("choose from %s", strings.Join(names, ", "))
	}
	*c.value = ""
	return nil
}

type gapFlag float64

func (g *gapFlag) Type() string { return "share" }

func (g *gapFlag) String() string {
	return strconv.FormatFloat(max(0, float64(*g))*100, 'g', 6, 64) + "%"
}

func (g *gapFlag) Set(text string) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	gap, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		gap /= 100
	}
	if err != nil || !(gap >= 0 && gap <= 1) {
		return errors.New("write a share from 0% to 100%, such as 0.05%")
	}
	*g = gapFlag(gap)
	if gap == 0 {
		*g = -1 // to the solver, zero means its default
	}
	return nil
}
