package pooled

import (
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
	"github.com/reblock/reblock/timetable"
)

// BenchmarkFlow times the pooled relaxation as a solve does it: the greedy
// start, the network simplex, and the pricing of every link.
func BenchmarkFlow(b *testing.B) {
	for _, name := range []string{"island", "cairns", "saopaulo", "lansing", "sherbrooke", "tampa", "york", "portoalegre"} {
		b.Run(name, func(b *testing.B) {
			x, err := timetable.NewIndex(testenv.Timetable(b, name))
			if err != nil {
				b.Fatal(err)
			}
			n, ctx := network.New(nil), b.Context()
			n.Patch(x)
			v := n.Whole()
			for b.Loop() {
				p := repair.Greedy(ctx, v)
				r := New(v.Mixed(p.Links(), v.Cheapest(ctx, tuning.FirstLinks)), nil)
				r.StartFromPlan(p)
				if err := r.Solve(ctx, Terms{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
