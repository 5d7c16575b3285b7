package master

import (
	"context"
	"slices"
	"strconv"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// candidate is the cheapest path of one fleet through one set of trips, and the cheapest valid block.
type candidate struct {
	path, block          Column
	pathPrice, truePrice cost
}

// Enumerate lists every block that a schedule cheaper than the best could have,
// and picks the best of them by a mixed-integer program. If they are too many to
// list in so many steps, it assumes a smaller gap (thesis 4.3.3) and proves that much.
func Enumerate(ctx context.Context, t Task, steps int) (Result, error) {
	l := label.New(t.Graph, tuning.PricingLabels)
	l.SetDuals(t.Duals)
	if err := l.Both(ctx); err != nil {
		return Result{}, err
	}
	t.Duals = l.Duals
	r := Result{Bound: l.Bound(0, t.Vehicles), Duals: l.Duals}
	for gap := t.Best - r.Bound; gap > tuning.NoGap && ctx.Err() == nil; gap /= tuning.GapGrowth {
		all, complete := list(l, t, gap, steps)
		if !complete {
			continue
		}
		r.Columns = len(all)
		blocks, price, err := choose(ctx, t, all, func(c *candidate) (Column, cost) { return c.path, c.pathPrice })
		if err != nil {
			return r, err
		}
		// Any other schedule has a path that was not listed.
		r.Blocks, r.Bound = blocks, max(r.Bound, min(price+cost(t.Graph.TermsBound(l.Duals)), r.Bound+gap))
		if slices.ContainsFunc(all, func(c *candidate) bool { return c.truePrice > c.pathPrice+tuning.NoGap }) {
			r.Blocks, _, err = choose(ctx, t, all, func(c *candidate) (Column, cost) { return c.block, c.truePrice })
		}
		return r, err
	}
	return r, ctx.Err()
}

func list(l *label.Labeller, t Task, gap cost, steps int) (all []*candidate, complete bool) {
	var paths []label.Path
	if !l.All(gap, steps, func(p label.Path) { paths = append(paths, p) }) {
		return nil, false
	}
	bySet, prices := map[uint64]*candidate{}, newPricer(t.Graph, l.Duals)
	for _, p := range paths {
		key, price := network.Mix(0, uint64(p.Fleet)), p.Reduced
		for _, call := range p.Calls {
			key, price = key+network.Mix(1, uint64(call.Trip)), price+cost(l.Duals[call.Trip])
		}
		c, column := bySet[key], Column{p.Fleet, p.Calls}
		if c == nil {
			c = &candidate{pathPrice: network.Never, truePrice: network.Never}
			bySet[key], all = c, append(all, c)
		}
		if price < c.pathPrice {
			c.path, c.pathPrice = column, price
		}
		if price >= c.truePrice { // no block costs less than its path
			continue
		}
		price = prices.price(column)
		if price < c.truePrice {
			c.block, c.truePrice = column, price
		}
	}
	return all, len(all) <= steps/tuning.StepsPerColumn
}

// choose returns the cheapest set of columns, and a bound on its price with that of the trips left out.
func choose(ctx context.Context, t Task, all []*candidate, read func(*candidate) (Column, cost)) (blocks []Column, bound cost, err error) {
	g := t.Graph
	err = highs.With(ctx, func(lp *highs.Model) error {
		p, prices := newProgram(g, lp), g.Prices(t.Duals)
		var columns []Column
		for _, c := range all {
			if column, price := read(c); price < network.Never {
				columns = append(columns, column)
				lp.Integer(p.add(column, price, 1))
			}
		}
		for _, i := range g.Problem.Trips {
			price := cost(graph.LeftOut(g, i, prices, t.Duals) + t.Duals[i])
			lp.Integer(lp.Column(network.Money(price), 0, 1, highs.Entry{Row: p.coverRow[i], Value: 1}))
		}
		lp.Set("mip_max_nodes", strconv.Itoa(tuning.EnumerationNodes))
		if err := lp.Solve(); err != nil {
			return err
		}
		for k, column := range columns {
			if lp.Values[k] > 0.5 {
				blocks = append(blocks, column)
			}
		}
		bound = -network.Never
		if lp.Proven {
			bound = network.Ticks(lp.Objective - tuning.SolverError)
		}
		return nil
	})
	return blocks, bound, err
}
