package search

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// squeeze makes any plan valid with about so many vehicles. Cutting its blocks
// where they break a rule would add many, so it lets them break the rules for a
// fine, and raises that until they no longer do. It adds a vehicle when that stalls.
func (s *search) squeeze(p *network.Plan, vehicles int, seed uint64) *network.Plan {
	defer s.span("local search").End()
	fine, v := tuning.FirstFine, s.fining(tuning.SheddingFine, 0)
	repair.Legalise(s.ctx, v, p)
	l := local.New(v, p, local.Touch{})
	if len(p.Blocks) > vehicles+tuning.FewToShed {
		l.Sweep(s.ctx, 0, seed)
	}
	l.Shed(s.ctx, vehicles, s.work(tuning.ShedWork))
	p = l.Plan()
	broken, links := s.broken(p), s.view.Cheapest(s.ctx, tuning.GuideLinks)
	// Using a vehicle now earns more than it costs. One that a light fine let go would be hard to fit in again.
	dearest := slices.MaxFunc(s.net.Fleets, func(a, b network.Fleet) int { return cmp.Compare(a.Vehicle, b.Vehicle) })
	rebate := dearest.Vehicle + s.steps(tuning.LeastFineSteps)
	for round := uint64(0); round < tuning.SqueezeRounds && broken > 0 && s.ctx.Err() == nil; round++ {
		l = local.New(s.fining(fine, rebate), p, local.Touch{})
		l.Sweep(s.ctx, vehicles, seed<<8+round)
		l.Anneal(s.ctx, local.Heat{Work: s.work(tuning.SqueezeWork), Temperature: float64(s.steps(tuning.SqueezeSteps)), Seed: seed<<8 + round, Links: links})
		p = l.Plan()
		before := broken
		broken, fine = s.broken(p), fine*tuning.FineGrowth
		if fine > tuning.HeavyFine && 2*broken > before {
			vehicles = max(vehicles, len(p.Blocks)) + 1
		}
	}
	repair.Legalise(s.ctx, s.view, p)
	return p
}

// fining is the steered view with a fine, in vehicles, for breaking a rule by a whole span of its gauge.
func (s *search) fining(fine float64, rebate cost) *network.View {
	v := s.steered()
	perSpan := fine * float64(max(s.net.CheapestVehicle(), s.steps(tuning.LeastFineSteps)))
	v.Network = s.net.Fining(cost(min(perSpan, float64(network.Never/tuning.NeverPerFine))), rebate)
	return v
}

// broken counts a plan's blocks that break a rule.
func (s *search) broken(p *network.Plan) int {
	router := route.NewRouter(s.net, p.Shift)
	return len(slices.DeleteFunc(slices.Clone(p.Blocks), func(b network.Block) bool { return router.Price(route.AsPlanned(b, p)) < network.Never }))
}
