package search

import (
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/solver/internal/fixture"
	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
)

func TestTheIncumbentKeepsTheBestPlanAndTheBoundThatFitsIt(t *testing.T) {
	n := fixture.Network(t, city.Generate(40, 1, 1))
	whole := repair.Greedy(t.Context(), n.Whole())
	partial := whole.Clone()
	partial.Blocks = partial.Blocks[1:]
	in, told := newIncumbent(n, bounds{}), 0
	in.improved = func() { told++ }

	in.offer(partial)
	in.raise(bounds{900, 0})
	if in.bound() != 0 || !in.mightServeMore() {
		t.Errorf("a bound for whole schedules gave %d for one that leaves trips out", in.bound())
	}
	if !in.offer(whole) || in.offer(partial) || in.plan != whole {
		t.Error("a cheaper plan beat one that serves more trips")
	}
	in.raise(bounds{800, 700})
	if in.bound() != 900 || told != 4 {
		t.Errorf("the bound is %d after %d reports, want 900 after 4", in.bound(), told)
	}
}

func TestTheIncumbentGoesBackToPublishedBlocksThatAGainWasNotWorth(t *testing.T) {
	n := fixture.Network(t, city.Generate(120, 2, 1))
	published := repair.Greedy(t.Context(), n.Whole())
	l := local.New(n.Whole(), published, local.Touch{})
	l.Improve(t.Context(), 1_000_000)
	cheaper, in := l.Plan(), newIncumbent(n, bounds{})
	in.published = network.NewPublished(published, 0)
	gain := n.Score(published, nil).Objective - n.Score(cheaper, nil).Objective

	in.offer(cheaper)
	worth := gain / cost(in.touched(cheaper))
	in.valueBlocks(local.Touch{Each: worth - 1})
	if in.offer(published) {
		t.Error("a gain that is worth its blocks was given up")
	}
	in.valueBlocks(local.Touch{Each: worth + 1})
	if !in.offer(published) || in.cheapest != cheaper {
		t.Error("a gain that is not worth its blocks was kept, or forgotten")
	}
}
