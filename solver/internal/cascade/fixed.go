package cascade

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/share"
)

// homing is what the steps at fixed times share.
type homing struct {
	*search
	relaxation *pooled.Relaxation
	start      Start // for the flows that follow from it
	guide      *repair.Guide
}

// atFixedTimes goes from the solved relaxation of a view without a choice of shifts to its best plan.
func (s *search) atFixedTimes(r *pooled.Relaxation) {
	rounds := max(1, min(4, 40_000/len(s.view.Active))) // a round's work grows faster than the trips
	if s.net.LimitsLines() || s.Exact && len(s.view.Active)*len(s.net.Fleets) <= largestMaster {
		rounds = 1
	}
	h := s.bringHome(r, rounds)
	if h == nil {
		return
	}
	if s.net.LimitsLines() {
		h.keepToLines()
	}
	if s.closeGap(r); s.Patient || s.extraVehicle() {
		h.neighbourhoods()
	}
}

// extraVehicle reports whether the best plan has more vehicles than are proven to be needed.
func (s *search) extraVehicle() bool {
	return s.vehicles != nil && len(s.best.Blocks) > s.vehicles(s.score.Unserved)
}

// bringHome turns the relaxation's blocks into valid ones. It returns nil if the search is done.
func (s *search) bringHome(r *pooled.Relaxation, rounds int) *homing {
	defer s.span("repair").End()
	h := &homing{search: s, relaxation: r, guide: repair.NewGuide(nil, r.Worth(), r.Rent())}
	if s.offerLegal(repair.Anneal(s.ctx, s.view, r.Plan(), h.guide, repair.Cooling{})); s.done() || h.aim() != nil {
		return nil
	}
	if h.improveOn(s, rounds); s.done() {
		return nil
	}
	return h
}

// improveOn offers a search its attempts, for some rounds or until they stop paying.
func (h *homing) improveOn(s *search, rounds int) {
	if s.Patient {
		rounds *= 2
	}
	for round, idle := 0, 0; round < rounds && idle < 2 && !s.done(); round++ {
		// Always two, so that the answer does not depend on the cores.
		var plans [2]*network.Plan
		h.each(len(plans), func(k int) { plans[k] = h.attempt(round, k) })
		before := s.score
		for _, p := range plans {
			if p != nil {
				s.offer(p)
			}
		}
		if !s.paid(before) {
			idle++
		}
	}
}

// paid reports whether the search has closed a fair part of its gap since an earlier score.
func (s *search) paid(before network.Score) bool {
	return s.score.Unserved < before.Unserved || before.Total()-s.score.Total() > s.gap()/10
}

// aim finds the links that a good plan is likely to use.
func (h *homing) aim() error {
	r := h.relaxation
	h.start.Solution = r.Solution()
	perTrip := 12
	if h.net.IsMatrix() { // its trips have no terminals where vehicles trade places for free
		perTrip = 30
	}
	links, err := r.Centre(h.ctx, 12*h.step, perTrip)
	if err != nil {
		return err
	}
	h.start.Pool, h.guide = slices.Concat(r.Plan().Links(), links), repair.NewGuide(links, r.Worth(), r.Rent())
	return nil
}

// attempt guesses each trip's fleet, follows the guess as far as that costs no
// vehicle, and anneals away what is left. It returns a valid plan, or nil if cancelled.
func (h *homing) attempt(round, variant int) *network.Plan {
	seed := uint64(2*round + variant)
	effort := share.Effort{Temperature: h.step * cost(2-variant) * 2 / 3, Sweeps: 4 + 7*round, Seed: seed}
	homes := share.Homes(h.ctx, h.relaxation.Graph, h.relaxation.Reduced, effort)
	r, err := h.relaxMixed(h.leaning(homes, 6*h.step), h.start, pooled.Terms{})
	if err != nil {
		return nil
	}
	cooling := repair.Cooling{Tries: (40 + 100*round) * len(h.view.Active), Hot: h.step / 4, Cold: h.step / 16, Seed: seed}
	return h.settle(repair.Anneal(h.ctx, h.view, r.Plan(), h.guide, cooling), Start{Pool: h.start.Pool, Solution: r.Solution()})
}

// leaning is the search's view with a price on leaving the given fleets.
func (s *search) leaning(homes []int32, stray cost) *network.View {
	v := *s.view
	v.Home, v.Stray = homes, stray
	return &v
}

// settle keeps each trip's fleet and finds each fleet's best blocks, by a flow.
// It returns a valid plan. A flow knows nothing of lines, so with a limit on
// them the blocks are only made valid.
func (s *search) settle(p *network.Plan, start Start) *network.Plan {
	if !s.net.LimitsLines() {
		if r, err := s.relaxMixed(s.leaning(p.Homes(), s.net.Unserved), start.with(p.Links()), pooled.Terms{}); err == nil {
			p = r.Plan()
		}
	}
	repair.Legalise(s.ctx, s.view, p)
	return p
}
