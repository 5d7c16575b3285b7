package label_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/solver/internal/fixture"
	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/rule"
)

// shortest tries every path from a node to its fleet's sink.
func shortest(g *graph.Graph, prices []float64, fleet, node int32, state rule.State) network.Cost {
	if node == g.Sinks[fleet] {
		return 0
	}
	least := network.Never
	for _, k := range g.Out(node) {
		a, next := &g.Arcs[k], state
		if a.Fleets>>fleet&1 == 0 || !g.Move(g.Nodes[node].Book, &next, a, graph.Forward) {
			continue
		}
		length := shortest(g, prices, fleet, a.Head, next)
		if c := g.Nodes[a.Head].Copy; c != network.None && length < network.Never {
			length += network.Cost(prices[c])
		}
		least = min(least, length+a.Cost)
	}
	return least
}

func TestLabelsFindTheShortestPathAndACapOnlyLowersTheBound(t *testing.T) {
	compared := 0
	for seed := range uint64(600) {
		n := fixture.Network(t, fixture.Tiny(seed))
		if n.Charging() { // a charger's timeline has too many paths to list
			continue
		}
		g, r := fixture.Graph(t, n), rand.New(rand.NewPCG(seed, 1))
		duals := make(graph.Duals, g.Rows.Count)
		for _, i := range n.Order {
			duals[i] = float64(r.Int64N(n.CheapestVehicle() + 20*network.Unit))
		}
		want := network.Cost(0)
		for f, source := range g.Sources {
			want = min(want, n.Fleets[f].Vehicle+shortest(g, g.Prices(duals), int32(f), source, g.Nodes[source].Book.Home()))
		}
		full, capped := label.New(g, 1000), label.New(g, 1)
		for _, l := range []*label.Labeller{full, capped} {
			l.SetDuals(duals)
			if err := l.Both(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		got := network.Cost(0)
		for _, path := range full.Cheapest(0) {
			got = min(got, path.Reduced)
		}
		if got != want || capped.Bound(0, len(n.Order)) > full.Bound(0, len(n.Order)) {
			t.Fatalf("seed %d: the shortest path is %d, want %d; bounds %d with a cap and %d without", seed, got, want, capped.Bound(0, len(n.Order)), full.Bound(0, len(n.Order)))
		}
		if want < 0 {
			compared++
		}
	}
	if compared < 100 {
		t.Errorf("only %d graphs had a path to find", compared)
	}
}

func TestAPassCanBeCancelled(t *testing.T) {
	g := fixture.Graph(t, fixture.Network(t, city.Options{Limits: true}.Generate(200, 1, 1)))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	l := label.New(g, 8)
	l.SetDuals(make(graph.Duals, g.Rows.Count))
	if l.Pass(ctx, graph.Forward) == nil {
		t.Error("a cancelled pass ran to its end")
	}
}

func TestPricingAnAmountNeverRaisesTheBound(t *testing.T) {
	priced := 0
	for seed := range uint64(400) {
		n := fixture.Network(t, fixture.Tiny(seed))
		if len(n.Order) == 0 || len(n.Fleets) == 0 {
			continue
		}
		g, random := fixture.Graph(t, n), rand.New(rand.NewPCG(seed, 2))
		duals := make(graph.Duals, g.Rows.Count)
		for _, i := range n.Order {
			duals[i] = float64(random.Int64N(600 * network.Unit))
		}
		for k := range g.Amounts {
			duals[int(g.Rows.Amounts)+k] = float64(random.Int64N(2000 * network.Unit))
			priced++
		}
		bound := func(g *graph.Graph) network.Cost {
			l := label.New(g, 1000)
			l.SetDuals(duals)
			if err := l.Pass(t.Context(), graph.Forward); err != nil {
				t.Fatal(err)
			}
			return l.Bound(1, 1)
		}
		if carried, paid := bound(g), bound(g.Stateless(duals)); paid > carried {
			t.Errorf("seed %d: %d with the amounts priced, and %d with them carried", seed, paid, carried)
		}
	}
	if priced < 50 {
		t.Errorf("only %d amounts were priced", priced)
	}
}
