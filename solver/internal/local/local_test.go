package local_test

import (
	"math"
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/solver/internal/fixture"
	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/tuning"
)

func TestEveryMoveKeepsAPlanValid(t *testing.T) {
	for seed := range uint64(600) {
		n := fixture.Network(t, fixture.Tiny(seed))
		v := n.Whole()
		start := repair.Greedy(t.Context(), v)
		l := local.New(v, start, local.Touch{})
		for k, move := range []func(){
			func() { l.Improve(t.Context(), 2000) },
			func() { l.Anneal(t.Context(), local.Heat{Work: 2000, Temperature: float64(network.Unit), Seed: seed}) },
			func() { l.Shed(t.Context(), 0, 20_000) },
			func() { l.Sweep(t.Context(), len(start.Blocks)+1, seed) },
			func() { l.WinBack(t.Context(), 2000, 3, seed) },
			func() {
				l.Rehouse(t.Context(), local.Rehousing{Duals: make([]network.Cost, len(n.Trips)), Work: 20_000})
			},
			func() { l.Adopt(t.Context(), start) },
			func() { l.Tidy(t.Context()) },
			l.TopUp,
		} {
			move()
			p := l.Plan()
			valid, router := repair.Fits(v, p), route.NewRouter(n, p.Shift)
			for _, b := range p.Blocks {
				valid = valid && router.Price(route.AsPlanned(b, p)) < network.Never
			}
			if !valid || n.Score(p, nil).Unserved > n.Score(start, nil).Unserved {
				t.Fatalf("seed %d: move %d breaks a rule or drops a trip: %+v", seed, k, p.Blocks)
			}
		}
	}
}

func TestSheddingJoinsBlocksOfOneTrip(t *testing.T) {
	n := fixture.Network(t, city.Options{Limits: true}.Generate(120, 1, 1))
	v, p := n.Whole(), n.NewPlan()
	for _, i := range n.Order {
		p.Blocks = append(p.Blocks, network.Block{Trips: []int32{i}})
	}
	repair.Legalise(t.Context(), v, p)
	l := local.New(v, p, local.Touch{})
	l.Shed(t.Context(), 0, math.MaxInt32)
	if got, greedy := len(l.Plan().Blocks), len(repair.Greedy(t.Context(), v).Blocks); got >= len(p.Blocks) || got > greedy+1 {
		t.Errorf("%d blocks are left of %d, and a greedy plan has %d", got, len(p.Blocks), greedy)
	}
}

func TestOnlyTheBlocksBeyondManyCostMore(t *testing.T) {
	touch := local.Touch{Each: 1, Beyond: 100}
	for _, c := range []struct {
		changed, more int
		want          network.Cost
	}{{0, 3, 3}, {tuning.ManyBlocks - 1, 3, 203}, {tuning.ManyBlocks + 5, 2, 202}, {tuning.ManyBlocks + 5, -2, 0}} {
		if got := touch.Price(c.changed, c.more); got != c.want {
			t.Errorf("%d more after %d cost %d, want %d", c.more, c.changed, got, c.want)
		}
	}
}
