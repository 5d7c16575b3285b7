package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/search"
	"github.com/reblock/reblock/solver/internal/tuning"
	"github.com/reblock/reblock/timetable"
)

// run is one solve, from its options to its checked schedule.
type run struct {
	options  Options
	config   search.Config
	started  time.Time
	net      *network.Network
	locks    []timetable.Run
	assemble func([]timetable.Run, []timetable.Unassigned) (*timetable.Schedule, error)
}

var methods = map[Method]search.Method{Cascade: search.Cascade, Blocks: search.Blocks, TwoPhase: search.TwoPhase}

func newRun(o Options) (*run, error) {
	r := &run{options: o, started: time.Now()}
	r.config = search.Config{Gap: cmp.Or(o.Gap, DefaultGap), Exact: o.Exact, KeepArcs: without("elimination")}
	var known bool
	r.config.Method, known = methods[o.Method]
	if !known {
		return nil, fmt.Errorf("unknown method %q", o.Method)
	}
	if o.TimeLimit < 0 || math.IsNaN(o.Gap) || o.Gap > 1 {
		return nil, fmt.Errorf("the time limit, %v, must not be negative, and the gap, %v, must be at most 1", o.TimeLimit, o.Gap)
	}
	var err error
	r.config.Draw, err = o.Network.draw()
	return r, err
}

// without reports whether the benchmark has switched a technique off, to measure it.
func without(technique string) bool {
	return slices.Contains(strings.Split(os.Getenv("REBLOCK_WITHOUT"), ","), technique)
}

// draw returns the builder of the whole graph, or nil where links are priced in as needed.
func (kind Network) draw() (func(context.Context, *network.View) (*network.Graph, error), error) {
	switch kind {
	case Automatic, Mixed:
		return nil, nil
	case Connection:
		return func(ctx context.Context, v *network.View) (*network.Graph, error) { return v.Connection(ctx) }, nil
	case TimeSpace:
		return func(_ context.Context, v *network.View) (*network.Graph, error) { return v.TimeSpace() }, nil
	}
	return nil, fmt.Errorf("unknown network %q", kind)
}

// search solves, from the past if there is one.
func (r *run) search(ctx context.Context, s *Session, past *search.Past) (*timetable.Schedule, error) {
	limited := ctx
	if r.options.TimeLimit > 0 {
		// Making a last plan valid and checking it takes time too.
		closing := min(r.options.TimeLimit/2, time.Duration(len(r.net.Trips))*tuning.ClosingMicroseconds*time.Microsecond)
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, r.started.Add(r.options.TimeLimit-closing))
		defer cancel()
	}
	if r.options.Progress != nil {
		r.config.Report = func(result search.Result) {
			r.options.Progress(Progress{
				Elapsed: time.Since(r.started), Warm: result.Warm, Vehicles: len(result.Plan.Blocks) + len(r.locks),
				Objective: network.Money(result.Score.Objective), LowerBound: network.Money(result.Bound), Schedule: r.schedule(result),
			})
		}
	}
	var result search.Result
	var err error
	if past == nil {
		result, err = search.Solve(limited, r.net, r.config, &s.memory)
	} else {
		result, err = search.Follow(limited, r.net, r.config, &s.memory, *past)
	}
	if err != nil {
		return nil, err
	}
	s.warm = result.Warm
	settled := ctx.Err() == nil
	schedule, err := r.schedule(result)()
	if err != nil {
		return nil, err
	}
	schedule.Settled = settled
	return schedule, nil
}

// schedule takes what it needs from the network at once, so that the function
// it returns may be called when the network has moved on.
func (r *run) schedule(result search.Result) func() (*timetable.Schedule, error) {
	runs, unassigned := append(slices.Clone(r.locks), runsOf(r.net, result.Plan, r.locks)...), unassignedOf(r.net, result.Plan)
	return func() (*timetable.Schedule, error) {
		s, err := r.assemble(runs, unassigned)
		if err == nil && network.Money(result.Bound) > s.Objective+timetable.OptimalWithin {
			err = fmt.Errorf("its bound, %v, is above its objective, %v", network.Money(result.Bound), s.Objective)
		}
		if err != nil {
			return nil, fmt.Errorf("the solver's schedule failed its check, which is a fault in reblock: %w", err)
		}
		// Four decimals, rounded down so that it stays a bound.
		s.LowerBound = min(s.Objective, math.Floor(network.Money(result.Bound)*1e4+1e-3)/1e4)
		s.VehiclesBound, s.Notes = result.Vehicles, result.Notes
		if len(unassigned) == 0 && s.Objective-s.LowerBound <= timetable.OptimalWithin {
			s.Status = timetable.Optimal
		}
		return s, nil
	}
}

func assembleMatrix(m *timetable.Matrix, runs []timetable.Run, unassigned []timetable.Unassigned) (*timetable.Schedule, error) {
	s := &timetable.Schedule{Timetable: m.ID, Status: timetable.Feasible, Blocks: []timetable.Block{}, Unassigned: unassigned}
	if len(unassigned) > 0 {
		s.Status = timetable.Incomplete
	}
	for _, run := range runs {
		block := timetable.Block{ID: run.ID, Depot: run.Depot}
		for _, visit := range run.Trips {
			block.Legs = append(block.Legs, timetable.Leg{Kind: timetable.TripLeg, Trip: visit.Trip})
		}
		s.Blocks = append(s.Blocks, block)
	}
	var err error
	s.Figures, err = m.Check(s)
	return s, err
}
