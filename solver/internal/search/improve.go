package search

import (
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/retime"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// work scales an amount of local search for each trip to the problem.
func (s *search) work(perTrip int) int {
	work := min(perTrip*len(s.view.Active), perTrip*tuning.MostLocalTrips)
	if s.config.Patient {
		work *= tuning.Patience
	}
	return work
}

// improved returns a valid plan with as few vehicles as rings of tails leave
// it, down to fewest, and then with the gains that short rings and final times give.
func (s *search) improved(p *network.Plan, fewest int) *network.Plan {
	defer s.span("local search").End()
	l := s.sweep(p, fewest)
	l.Improve(s.ctx, s.work(tuning.ImproveWork))
	return s.finished(l.Plan())
}

// swept is improved without the short rings, which find next to nothing in a plan that flows have made. Nil stays nil.
func (s *search) swept(p *network.Plan, fewest int) *network.Plan {
	if p == nil {
		return nil
	}
	defer s.span("local search").End()
	return s.finished(s.sweep(p, fewest).Plan())
}

func (s *search) sweep(p *network.Plan, fewest int) *local.Search {
	l := local.New(s.steered(), p, s.best.touch)
	l.Sweep(s.ctx, 0, 0)
	l.Shed(s.ctx, fewest, s.work(tuning.ShedWork))
	return l
}

// rehoused returns a valid plan with the gains of the chains that some dual values, by slot, point to.
func (s *search) rehoused(p *network.Plan, duals []cost) *network.Plan {
	return s.finished(s.chained(s.steered(), p, local.Rehousing{Duals: duals, Work: s.work(tuning.RehouseWork)}))
}

// chained returns a valid plan after a search for chains in a view.
func (s *search) chained(v *network.View, p *network.Plan, chains local.Rehousing) *network.Plan {
	defer s.span("local search").End()
	l := local.New(v, p, s.best.touch)
	l.Rehouse(s.ctx, chains)
	return l.Plan()
}

// anneal offers two annealings of the best plan. Under gauges, one of them is a squeeze if there is a bus to save.
func (s *search) anneal(fewest, round int) {
	var plans [2]*network.Plan
	from := s.best.plan
	s.each(len(plans), func(k int) {
		seed := uint64(len(plans)*round + k)
		if k == 1 && s.gauged() && len(from.Blocks) > fewest {
			plans[k] = s.improved(s.squeeze(from.Clone(), len(from.Blocks)-1, seed), fewest)
		} else {
			plans[k] = s.annealed(from, fewest, seed)
		}
	})
	s.offerAll(plans[:])
}

// annealed is improved after some spells of annealing, each cooler than the last.
func (s *search) annealed(p *network.Plan, fewest int, seed uint64) *network.Plan {
	span, l := s.span("local search"), local.New(s.steered(), p, local.Touch{})
	work, links := s.work(tuning.AnnealWork), s.view.Cheapest(s.ctx, tuning.GuideLinks)
	if !s.gauged() {
		work /= tuning.LessAnnealing
	}
	for spell := range tuning.Spells {
		temperature := float64(s.step) * tuning.HottestSpell * math.Pow(tuning.SpellCooling, float64(spell))
		l.Anneal(s.ctx, local.Heat{Work: work / tuning.Spells, Temperature: temperature, Seed: seed<<8 + uint64(spell), Links: links})
		if spell%2 == 1 {
			l.Sweep(s.ctx, 0, seed<<8+uint64(spell))
		}
		l.Shed(s.ctx, fewest, s.work(tuning.ShedWork)/tuning.Spells)
	}
	span.End()
	return s.improved(l.Plan(), math.MaxInt)
}

// offerFinished offers a valid plan, if there is one, with its final times.
func (s *search) offerFinished(p *network.Plan) {
	if p != nil {
		s.best.offer(s.finished(p))
	}
}

// finished returns a valid plan with its best final times. A block whose rules
// those would break keeps the times that it had. Nil stays nil.
func (s *search) finished(p *network.Plan) *network.Plan {
	if p == nil {
		return nil
	}
	q := s.retimed(p)
	if q == p {
		return p
	}
	router := route.NewRouter(s.net, q.Shift)
	for _, b := range q.Blocks {
		moved := slices.ContainsFunc(b.Trips, func(i int32) bool { return q.Shift[i] != p.Shift[i] })
		if moved && router.Price(route.AsPlanned(b, q)) == network.Never {
			route.AsPlanned(b, p).Enter(q)
		}
	}
	if s.best.scoreOf(p).Better(s.best.scoreOf(q)) {
		return p
	}
	return q
}

// retimed solves problem (Q) for a plan's links. It returns the plan itself if it cannot.
func (s *search) retimed(p *network.Plan) *network.Plan {
	if !s.view.Flexible() || s.ctx.Err() != nil || !s.hasHiGHS(shiftsLeftOut) {
		return p
	}
	defer s.span("retiming").End()
	// Only a trip near one that is shifted can gain, unless headways outweigh shifts by far.
	var scope retime.Scope
	switch {
	case s.best.published != nil && !s.config.Patient && !s.small():
		scope = retime.Scope{Reach: tuning.RetimeEditReach, Changed: true}
	case s.best.published != nil || len(s.view.Copies) > tuning.RetimeAll:
		scope.Reach = tuning.RetimeReach
	}
	q := p.Clone()
	if !s.survive("the choice of final times", retime.Solve(s.ctx, s.net, q, s.best.published, scope)) {
		return p
	}
	return q
}

// tidy settles the best plan's ties, and fills its batteries.
func (s *search) tidy() {
	if s.ctx.Err() != nil || s.net.IsMatrix() || len(s.best.plan.Blocks) == 0 || s.best.plan == s.tidied {
		return
	}
	v := s.net.Fixed(s.net.Order, s.best.plan.Shift)
	v.Published = s.best.published
	l := local.New(v, s.best.plan, local.Touch{})
	l.Tidy(s.ctx)
	l.TopUp()
	s.best.offerEqual(l.Plan())
}
