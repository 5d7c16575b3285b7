package retime

import (
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/internal/tiny"
	"github.com/reblock/reblock/solver/internal/fixture"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
)

// naive tries every shift of the trips from the kth on, and returns the least objective.
func naive(n *network.Network, p *network.Plan, k int) cost {
	if k == len(n.Order) {
		for _, b := range p.Blocks {
			if n.BlockCost(b, p) >= network.Never/2 {
				return network.Never
			}
		}
		return n.Score(p, nil).Objective
	}
	least, i := network.Never, n.Order[k]
	for _, p.Shift[i] = range n.Details[i].Shifts {
		least = min(least, naive(n, p, k+1))
	}
	return least
}

func TestFindsTheBestTimes(t *testing.T) {
	testenv.HiGHS(t)
	improved := 0
	for seed := range testenv.Seeds(1200) {
		n := fixture.Network(t, tiny.NewMaker(seed).Timetable(true))
		p := repair.Greedy(t.Context(), n.Whole())
		before, want := n.Score(p, nil).Objective, naive(n, p.Clone(), 0)
		if err := Solve(t.Context(), n, p, nil, Scope{}); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if got := n.Score(p, nil).Objective; got != want {
			t.Fatalf("seed %d: objective %v, want %v", seed, network.Money(got), network.Money(want))
		}
		if want < before {
			improved++
		}
	}
	if uint64(improved) < testenv.Seeds(50) {
		t.Errorf("only %d cases had anything to gain", improved)
	}
}
