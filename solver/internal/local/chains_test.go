package local

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/solver/internal/fixture"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/scaling"
)

func somePiece(r *rand.Rand, b *block) piece {
	from, to := r.Int32N(whole(b).to+1), r.Int32N(whole(b).to+1)
	return piece{b, min(from, to), max(from, to)}
}

func TestHostingCostsWhatRoutingTheNewBlockDoes(t *testing.T) {
	valid := 0
	for seed := range uint64(6) {
		tt := city.Options{Types: true, Shifts: seed%2 == 0}.Generate(60, 2, seed)
		tt.Rules.MaxLines = 2 * int(seed%3)
		v := fixture.Network(t, tt).Whole()
		s, r := New(v, repair.Greedy(t.Context(), v), Touch{}), rand.New(rand.NewPCG(seed, 1))
		for range 3000 {
			hole, guest := somePiece(r, s.blocks[r.IntN(len(s.blocks))]), somePiece(r, s.blocks[r.IntN(len(s.blocks))])
			own := hole.block.trips()
			trips := slices.Concat(own[:hole.from], guest.trips(), own[hole.to:])
			if hole.block == guest.block || len(trips) == 0 {
				continue
			}
			got := s.hosting(hole, guest) + hole.block.routed.Cost
			want := s.router.Route(trips, s.usable(), make([]cost, len(s.net.Fleets)))
			if want == nil && got < never/2 || want != nil && got != want.Cost {
				t.Fatalf("seed %d: trips %v are priced at %d, and routed as %+v", seed, trips, got, want)
			}
			if want != nil {
				valid++
			}
		}
	}
	if valid < 500 {
		t.Errorf("only %d of the blocks were valid", valid)
	}
}

// typedCity returns a city with vehicle types, a plan that no short ring improves, and dual values.
func typedCity(t *testing.T, seed uint64) (*network.View, *network.Plan, []cost) {
	t.Helper()
	n := fixture.Network(t, city.Options{Types: true}.Generate(500, 3, seed))
	m := scaling.New(fixture.Graph(t, n), nil)
	m.Temperature = float64(30 * network.Unit)
	if err := m.Anneal(t.Context(), float64(network.Unit)); err != nil {
		t.Fatal(err)
	}
	v := n.Whole()
	l := New(v, repair.Greedy(t.Context(), v), Touch{})
	l.Shed(t.Context(), 0, math.MaxInt32)
	l.Improve(t.Context(), math.MaxInt32)
	return v, l.Plan(), m.TripDuals()
}

func TestChainsGainWhereRingsDoNot(t *testing.T) {
	const seeds = 8
	gained := 0
	for seed := range uint64(seeds) {
		v, p, duals := typedCity(t, seed)
		l := New(v, p, Touch{})
		l.Rehouse(t.Context(), Rehousing{Duals: duals, Work: 2_000_000})
		before, after := v.Score(p, nil), v.Score(l.Plan(), nil)
		if before.Better(after) {
			t.Errorf("seed %d: chains made %+v of %+v", seed, after, before)
		}
		if after.Better(before) {
			gained++
		}
	}
	if gained < seeds/2 {
		t.Errorf("they gained in %d of %d cities", gained, seeds)
	}
}

func TestAChainPaysForTheBlocksThatItChanges(t *testing.T) {
	touch, changed := Touch{Each: 2 * network.Unit}, 0
	for seed := range uint64(8) {
		v, p, duals := typedCity(t, seed)
		v.Published = network.NewPublished(p, 0)
		l := New(v, p, touch)
		l.Rehouse(t.Context(), Rehousing{Duals: duals, Work: 2_000_000})
		if l.Changed() > 0 {
			t.Errorf("seed %d: a chain started at a block that was as published", seed)
		}
		l.Rehouse(t.Context(), Rehousing{Duals: duals, Work: 2_000_000, Until: len(p.Blocks)})
		gain := v.Score(p, nil).Objective - v.Score(l.Plan(), nil).Objective
		if gain < touch.Price(0, l.Changed()) {
			t.Errorf("seed %d: %d blocks were changed to gain %d", seed, l.Changed(), gain)
		}
		changed += l.Changed()
	}
	if changed == 0 {
		t.Error("no chain was worth its blocks")
	}
}
