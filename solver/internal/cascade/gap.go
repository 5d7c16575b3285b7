package cascade

import (
	"go.opentelemetry.io/otel/attribute"

	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
)

const (
	// largestMaster is the most copies times fleets for which a flow for each
	// fleet pays, unless the search is exact or the gap is wide.
	largestMaster = 3500
	// masterPivots limits its work.
	masterPivots = 30_000
	// mostLinks is how many links a trip gets, on average, before the gap is assumed to be smaller than it is.
	mostLinks = 40
)

// closeGap eliminates the arcs that the gap rules out, and searches what is left
// with a flow for each fleet. r is the solved relaxation of the search's view.
//
// Where too many arcs would be left, it assumes a smaller gap (thesis 4.3.3).
// An exact search that then finds nothing within it has proven that much of a
// bound, and tries again with a wider one.
func (s *search) closeGap(r *pooled.Relaxation) {
	size, pivots := len(s.view.Copies)*len(s.net.Fleets), masterPivots
	if s.Patient {
		size, pivots = size/3, pivots*10
	} else if s.gap() > s.score.Objective/200 {
		size /= 2
	}
	if s.done() || !s.Exact && (size > largestMaster || s.net.LimitsLines() && s.score.Unserved == 0) ||
		!s.hasHiGHS("the search for each depot was left out, so the gap may be wider than it need be") {
		return
	}
	if s.Exact {
		pivots = 0
	}
	best := s.score.Graph
	for assumed := s.assumeGap(r, best-r.Value()); !s.done(); assumed *= 4 {
		limit := min(best, r.Value()+assumed)
		s.addLinks(r, limit-r.Value())
		span := s.span("lp rounds")
		stats, err := colgen.Fleets(s.ctx, colgen.Task{
			Pooled: r, Near: 5 * s.step, Limit: limit, Best: best, Exact: s.Exact || s.score.Unserved > 0, MaxPivots: pivots, KeepArcs: s.KeepArcs,
			Found: func(p *network.Plan, price cost) (valid, enough bool) {
				repair.Legalise(s.ctx, s.view, p)
				if valid = s.net.Score(p, nil).Graph <= price; valid {
					best = min(best, price)
				}
				s.offerRetimed(p)
				return valid, s.done()
			},
			Bounded: func(bound cost) bool {
				s.raise(bound)
				return s.done()
			},
		})
		describe(span, stats)
		span.SetAttributes(attribute.Int("arcs_eliminated", stats.Eliminated))
		span.End()
		if !s.survive("the search for each depot", err) || !s.Exact || best <= limit {
			return
		}
	}
}

// assumeGap returns the gap, or as much of it as leaves a graph of modest size.
func (s *search) assumeGap(r *pooled.Relaxation, gap cost) cost {
	if r.Graph.Complete || s.KeepArcs || s.net.IsMatrix() {
		return gap
	}
	links := s.view.Scan(s.ctx, r.Prices(), gap+1, 2*mostLinks)
	for ; gap > s.step; gap /= 2 {
		within := 0
		for _, l := range links {
			if l.Reduced <= gap {
				within++
			}
		}
		if within <= mostLinks*len(s.view.Active) {
			break
		}
	}
	return max(gap, 1)
}

// addLinks completes r's graph with every link that is priced within the gap. The others are eliminated unseen.
func (s *search) addLinks(r *pooled.Relaxation, gap cost) {
	span := s.span("arc elimination")
	defer span.End()
	if s.KeepArcs {
		gap = 1 << 61
	}
	if !r.Graph.Complete {
		r.Graph.Add(s.view.Scan(s.ctx, r.Prices(), gap+1, 0))
	}
	span.SetAttributes(attribute.Int("arcs", len(r.Graph.Arcs)))
}
