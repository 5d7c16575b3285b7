package search

import (
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// rounding is one way from a relaxation to a plan.
type rounding struct {
	// mix is a fork of the relaxation, and is used up.
	mix *scaling.Mix
	// work is what the relaxation took, and fewest the vehicles to aim for.
	work, fewest    int
	split, byMaster bool
	variant         int
}

// rounding returns the relaxation's rounding of a number. Odd and even ones go different ways.
func (r relaxation) rounding(variant int) rounding {
	return rounding{mix: r.mix.Fork(), work: r.mix.Work, fewest: r.fewest, split: r.split, byMaster: r.byMaster && variant == 1, variant: variant}
}

// rounded returns the best plan that it finds, or nil if cancelled. Where the count of
// buses is split, dives differ much, and so it makes more of them if they are cheap.
func (s *search) rounded(r rounding) (best *network.Plan) {
	if s.prepare(&r) != nil {
		return nil
	}
	duals := r.mix.TripDuals()
	for k, work := 1, 0; ; k++ {
		next, before := r.mix.Fork(), r.mix.Work
		p := s.round(r)
		if p == nil {
			return best
		}
		// A part of a bus puts the dual values too far from any plan's for chains to find small gains.
		if !r.split || s.towards != nil {
			p = s.rehoused(p, duals)
		}
		best, work = s.better(best, p), work+r.mix.Work-before
		again := r.split && s.net.Ruled() && k < tuning.SplitDives && work < r.work/tuning.SplitDives
		if !again || next.Anneal(s.ctx, next.Temperature) != nil {
			return best
		}
		r.mix, r.variant = next, r.variant+2
	}
}

// prepare steers a rounding's mix, and cools it. It fails only when cancelled.
func (s *search) prepare(r *rounding) error {
	coolest := r.mix.Temperature
	switch {
	case r.split && s.net.Ruled():
		coolest = min(coolest, float64(s.steps(tuning.SplitCoolSteps)))
	case r.split:
		coolest = min(coolest, float64(s.steps(tuning.SplitShiftSteps)))
	case !r.byMaster && !s.gauged():
		coolest = min(coolest, float64(s.steps(tuning.CoolSteps)))
	}
	if s.towards != nil {
		r.mix = r.mix.Rewound(float64(s.towards.Change) / tuning.Cooling)
		s.steer(r.mix)
		if err := r.mix.Anneal(s.ctx, r.mix.Temperature); err != nil {
			return err
		}
	}
	m := r.mix
	if r.split && (r.variant%2 == 1 || s.towards != nil) {
		// The part of a bus that a schedule must pay for anyway buys cheaper links and fewer shifts.
		if err := m.AnnealTo(s.ctx, coolest, m.WholeBuses()); err != nil {
			return err
		}
	}
	if err := m.AnnealUntil(s.ctx, coolest, func() bool { return s.stalled(m) }); err != nil {
		return err
	}
	return m.Anneal(s.ctx, m.Temperature) // which draws its layers, if nothing has yet
}

// better returns the better of two valid plans, of which the first may be nil.
func (s *search) better(a, b *network.Plan) *network.Plan {
	if a == nil || s.best.scoreOf(b).Better(s.best.scoreOf(a)) {
		return b
	}
	return a
}

// round turns a cool mix into a valid plan. It returns nil if cancelled.
func (s *search) round(r rounding) *network.Plan {
	defer s.span("dive").End()
	m, fewest := r.mix, r.fewest
	dive := scaling.Dive{Links: s.net.Ruled(), Pace: tuning.DivePace, Seed: uint64(r.variant), Work: max(tuning.LeastDiveWork, r.work)}
	switch {
	case s.net.Ruled():
		return s.roundLinks(m, dive, fewest)
	case r.byMaster:
		if p := s.roundByMaster(m); p != nil {
			return s.swept(p, fewest)
		}
	}
	leanings, err := m.Dive(s.ctx, dive)
	if err != nil {
		return nil
	}
	return s.bestOf(leanings, func(l scaling.Leanings) *network.Plan {
		return s.swept(s.blocksAt(s.net.Typed(l.Fleet), l.Shift), fewest)
	})
}

// steer makes a mix pay for departing from the published plan.
func (s *search) steer(m *scaling.Mix) {
	published, g := s.towards, m.Graph
	if published == nil {
		return
	}
	for k, link := range g.Links {
		if link.From != none && link.To != none {
			m.Bias.Links[k] = float64(published.Link(link.From, link.To))
		} else if link.To != none {
			m.Bias.Links[k] = float64(published.PullOut(link.To))
		}
	}
	for c, own := range g.Copies {
		m.Bias.Copies[c] = float64(published.Shift(own.Trip, own.Shift))
	}
	for at := range m.Bias.Fleets {
		trip, fleet := at/len(g.Sources), at%len(g.Sources)
		if home := published.Home[trip]; home != none && int(home)%len(g.Sources) != fleet {
			m.Bias.Fleets[at] = float64(published.Change)
		}
	}
}

// bestOf makes a plan of each of a dive's leanings, and returns the best, or nil if cancelled.
func (s *search) bestOf(leanings []scaling.Leanings, plan func(scaling.Leanings) *network.Plan) (best *network.Plan) {
	for _, l := range leanings {
		p := plan(l)
		if p == nil {
			break
		}
		best = s.better(best, p)
	}
	return best
}

// roundByMaster lets the pooled master choose among the times that the mix
// uses, at its prices for headways. Unlike a dive, that never loses a vehicle to
// a rounding. It returns nil if it cannot.
func (s *search) roundByMaster(m *scaling.Mix) *network.Plan {
	g, shares, prices := m.Graph, m.Shares().Copies, m.Graph.Prices(m.Duals)
	likeliest, times, priceOf := m.Leanings().Shift, make([][]int32, len(s.net.Trips)), map[network.Call]cost{}
	least := tuning.LeastTime
	if most := len(s.view.Active) + tuning.MostMasterTimes; len(shares) > most {
		least = max(least, float64(slices.Sorted(slices.Values(shares))[len(shares)-most]))
	}
	for c, own := range g.Copies {
		if float64(shares[c]) > least || own.Shift == likeliest[own.Trip] {
			times[own.Trip] = append(times[own.Trip], own.Shift)
			priceOf[own.Call] = cost(prices[c] + m.Duals[own.Trip] - tuning.MixPull*m.Temperature*math.Log(max(float64(shares[c]), tuning.LeastTime)))
		}
	}
	if !s.hasHiGHS(shiftsLeftOut) {
		return nil
	}
	v := s.net.NewView(s.net.Order, func(i int32) []int32 { return times[i] }, func(i, shift int32) cost { return priceOf[network.Call{Trip: i, Shift: shift}] })
	v.Published = s.towards
	shift, err := s.chooseShifts(v, new(Start), nil)
	if !s.survive("the choice of shifts", err) {
		return nil
	}
	return s.blocksAt(s.net, shift)
}
