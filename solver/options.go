package solver

import (
	"time"

	"github.com/reblock/reblock/timetable"
)

// DefaultGap is the gap at which a solve stops unless told otherwise.
const DefaultGap = 0.0005

// Options steer one solve. The zero value is the default.
type Options struct {
	// TimeLimit ends the solve with its best schedule so far; 0 is none. Only a
	// solve that the limit does not cut short is deterministic.
	TimeLimit time.Duration
	// Gap ends the solve once the schedule is proven within this share of the
	// optimum. 0 is DefaultGap; a negative gap never ends it.
	Gap float64
	// Exact goes on to branch-and-price, and ignores Gap.
	Exact   bool
	Method  Method
	Network Network
	// Progress is called, one call at a time, when the schedule or the bound improves.
	Progress func(Progress)
}

// Method is an algorithm.
type Method string

// The methods. All but the first are baselines from the thesis, and need HiGHS.
const (
	Cascade  Method = ""          // pooled relaxation, repair, then column generation on what is left
	Blocks   Method = "blocks"    // a perturbed master over whole blocks, with column fixing
	TwoPhase Method = "two-phase" // blocks under the (l, L) penalties, then final times
)

// Network is a way to draw a vehicle's possible days as a graph.
type Network string

// The networks.
const (
	Automatic  Network = ""           // Mixed
	Mixed      Network = "mixed"      // direct connections as they are needed, and a timeline at each depot
	Connection Network = "connection" // an arc for every pair of trips
	TimeSpace  Network = "time-space" // timelines at terminals; it refuses any rule on a pair of trips
)

// Progress is the state of a solve that is under way.
type Progress struct {
	Elapsed    time.Duration
	Vehicles   int
	Objective  float64
	LowerBound float64
	// Warm says that the solve started from the work of an earlier one.
	Warm bool
	// Schedule builds and checks the best schedule as of this report. Any
	// goroutine may call it, at any later time.
	Schedule func() (*timetable.Schedule, error)
}
