package cascade

import (
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
)

// span opens a span for one step. Steps repeat a bounded number of times, and
// the rounds inside one are attributes.
func (s *search) span(name string) trace.Span {
	_, span := trace.SpanFromContext(s.ctx).TracerProvider().Tracer("reblock/solver").Start(s.ctx, name)
	return span
}

func describe(span trace.Span, stats colgen.Stats) {
	span.SetAttributes(attribute.Int("rounds", stats.Rounds), attribute.Int("pivots", stats.Pivots),
		attribute.Int("columns", stats.Columns), attribute.Int("nodes", stats.Nodes))
}

// relax solves a view's pooled relaxation, on the network that was asked for.
func (s *search) relax(v *network.View, start Start, terms pooled.Terms) (*pooled.Relaxation, error) {
	if s.Draw == nil {
		return s.relaxMixed(v, start, terms)
	}
	g, err := s.Draw(s.ctx, v)
	if err != nil {
		return nil, err
	}
	return s.price(g, start.Solution, terms)
}

func (s *search) relaxMixed(v *network.View, start Start, terms pooled.Terms) (*pooled.Relaxation, error) {
	if len(start.Pool) == 0 {
		const perTrip = 6
		start.Pool = v.Cheapest(s.ctx, perTrip)
	}
	return s.price(v.Mixed(start.Pool), start.Solution, terms)
}

func (s *search) price(g *network.Graph, guess *pooled.Solution, terms pooled.Terms) (*pooled.Relaxation, error) {
	span, reused := s.span("pricing"), len(g.Links)
	defer span.End()
	r := pooled.New(g, guess)
	err := r.Solve(s.ctx, terms)
	span.SetAttributes(
		attribute.Int("trips", len(g.Active)), attribute.Int("arcs", len(g.Arcs)), attribute.Int("columns_reused", reused),
		attribute.Int("rounds", r.Rounds), attribute.Int("pivots", r.Pivots()))
	return r, err
}

// boundVehicles uses a solved relaxation of the search's view up.
func (s *search) boundVehicles(r *pooled.Relaxation) {
	if bound, err := r.LeastVehicles(s.ctx); err == nil {
		s.vehicles = bound
	}
}
