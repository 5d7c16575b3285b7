// Package solver turns a timetable into a checked schedule, with a proven bound
// on how far that is from the optimum. It does no I/O but loading HiGHS.
//
// The method is that of Lucie Desfontaines and Guy Desaulniers: column
// generation on a mixed network with copy-choice subnetworks, and arc
// elimination by reduced cost. Without the HiGHS library a solve does without
// the linear programs, and the schedule's notes say what was left out.
package solver

import (
	"context"
	"io"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/mps"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/timetable"
)

// Solve finds a schedule for a timetable. If ctx ends first it returns the best
// so far, with Settled false. An invalid timetable gives a [timetable.Problems].
func Solve(ctx context.Context, t *timetable.Timetable, o Options) (*timetable.Schedule, error) {
	return new(Session).Solve(ctx, t, o)
}

// SolveMatrix is [Solve] for a problem given by its arc costs.
func SolveMatrix(ctx context.Context, m *timetable.Matrix, o Options) (*timetable.Schedule, error) {
	r, err := newRun(o)
	if err != nil {
		return nil, err
	}
	r.net, err = network.FromMatrix(m)
	if err != nil {
		return nil, err
	}
	r.assemble = func(runs []timetable.Run, unassigned []timetable.Unassigned) (*timetable.Schedule, error) {
		return assembleMatrix(m, runs, unassigned)
	}
	return r.search(ctx, new(Session), nil)
}

// WriteMPS writes the whole arc-flow model of a timetable, for any MIP solver.
// Its optimum is the least cost plus shift cost: it has no headways, transfers
// or rules on whole blocks, such as limits and batteries. It stops at w's first error.
func WriteMPS(w io.Writer, t *timetable.Timetable, kind Network) error {
	return WriteMPSContext(context.Background(), w, t, kind)
}

// WriteMPSContext is [WriteMPS], but gives up if ctx ends before the model's graph is drawn.
func WriteMPSContext(ctx context.Context, w io.Writer, t *timetable.Timetable, kind Network) error {
	x, err := timetable.NewIndex(t)
	if err != nil {
		return err
	}
	n := network.New(nil)
	n.Patch(x)
	return writeMPS(ctx, w, n, kind)
}

// WriteMatrixMPS is [WriteMPS] for a problem given by its arc costs.
func WriteMatrixMPS(w io.Writer, m *timetable.Matrix) error {
	n, err := network.FromMatrix(m)
	if err != nil {
		return err
	}
	return writeMPS(context.Background(), w, n, Connection)
}

func writeMPS(ctx context.Context, w io.Writer, n *network.Network, kind Network) error {
	draw, err := kind.draw()
	if err != nil {
		return err
	}
	if draw == nil {
		draw = everyLink
	}
	g, err := draw(ctx, n.Whole())
	if err != nil {
		return err
	}
	return mps.Write(w, g)
}

// everyLink draws the mixed network in full.
func everyLink(ctx context.Context, v *network.View) (*network.Graph, error) {
	links := v.Cheapest(ctx, 0)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return v.Mixed(links), nil
}

// HiGHSVersion loads the HiGHS library and returns its version. The error says how to install it.
func HiGHSVersion() (string, error) { return highs.Version() }
