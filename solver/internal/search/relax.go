package search

import (
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
)

func describe(span trace.Span, stats colgen.Stats) {
	span.SetAttributes(attribute.Int("rounds", stats.Rounds), attribute.Int("pivots", stats.Pivots),
		attribute.Int("columns", stats.Columns), attribute.Int("nodes", stats.Nodes))
}

// relax solves a view's pooled relaxation, on the network that was asked for.
func (s *search) relax(v *network.View, start Start, terms pooled.Terms) (*pooled.Relaxation, error) {
	if s.config.Draw == nil {
		return s.relaxMixed(v, start, terms)
	}
	g, err := s.config.Draw(s.ctx, v)
	if err != nil {
		return nil, err
	}
	return s.price(pooled.New(g, start.Solution), terms)
}

func (s *search) relaxMixed(v *network.View, start Start, terms pooled.Terms) (*pooled.Relaxation, error) {
	if s.config.KeepArcs {
		start.Pool = v.Cheapest(s.ctx, 0)
	} else if len(start.Pool) == 0 {
		start.Pool = v.Cheapest(s.ctx, tuning.FirstLinks)
	}
	if start.Solution != nil {
		return s.price(pooled.New(v.Mixed(start.Pool), start.Solution), terms)
	}
	if start.plan == nil {
		start.plan = repair.Greedy(s.ctx, v)
	}
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	r := pooled.New(v.Mixed(start.plan.Links(), start.Pool), nil)
	r.StartFromPlan(start.plan)
	return s.price(r, terms)
}

func (s *search) price(r *pooled.Relaxation, terms pooled.Terms) (*pooled.Relaxation, error) {
	g := r.Graph
	span, reused := s.span("pricing"), len(g.Links)
	defer span.End()
	err := r.Solve(s.ctx, terms)
	span.SetAttributes(
		attribute.Int("trips", len(g.Active)), attribute.Int("arcs", len(g.Arcs)), attribute.Int("columns_reused", reused),
		attribute.Int("rounds", r.Rounds), attribute.Int("pivots", r.Pivots()))
	return r, err
}

// takeBounds takes both bounds from a solved relaxation of the search's view.
func (s *search) takeBounds(r *pooled.Relaxation) {
	vehicles, err := r.LeastVehicles(s.ctx)
	if err == nil { // it fails only when cancelled
		s.best.vehicles = vehicles
	}
	s.pooled, s.pooledDuals = r.Value(), r.TripDuals()
	s.takeLasting(bounds{s.pooled + s.best.floors[0], s.pooled + s.best.floors[1]})
}

// takeLasting takes bounds that the memory can prove again.
func (s *search) takeLasting(proven bounds) {
	s.lasting = s.lasting.with(proven)
	s.best.raise(proven)
}
