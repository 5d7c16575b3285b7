package search

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// byStates proves a bound from a hot mix, which may be nil, rounds it, and improves on the result.
func (s *search) byStates(hot *scaling.Mix) {
	if !s.done() {
		s.solveFrom(s.cool(hot, s.provenCounts()))
	}
}

// solveFrom is the same for a relaxation, which may be nil.
func (s *search) solveFrom(r *relaxation) {
	if r == nil || s.done() || s.sharpen(r) != nil {
		return
	}
	s.roundAndImprove(*r)
}

func (s *search) roundAndImprove(r relaxation) {
	rounds := 1
	if s.config.Patient {
		rounds = tuning.Patience
	}
	for round := 0; round < rounds && !s.done(); round++ {
		s.roundTwice(r, round)
		if r.byMaster && round == 0 && len(s.best.plan.Blocks) > r.fewest {
			rounds = max(rounds, 2) // the times that the master had were too few, and a dive has them all
			continue
		}
		// Only a blurred gauge, a mix that stopped warm or a bus too many leaves annealing much to gain.
		rough := s.gauged() || r.split || s.stalled(r.mix) || len(s.best.plan.Blocks) > max(r.fewest, r.mix.WholeBuses())
		if !s.done() && (rough || s.config.Patient) {
			s.anneal(r.fewest, round)
		}
	}
	s.closeByBlocks(r.mix.Graph.Save(r.mix.Duals))
}

// roundTwice offers two roundings of a relaxation, and returns those that it made. The first of all also proves its bound.
func (s *search) roundTwice(r relaxation, round int) []*network.Plan {
	var plans [2]*network.Plan
	var proven proof
	counts := s.vehicleRange()
	s.each(len(plans), func(k int) {
		own := r.rounding(len(plans)*round + k)
		if own.variant == 0 && !r.proven {
			proven = s.proveFirst(r, &own, counts)
		}
		if own.mix != nil {
			plans[k] = s.leaningBy(k).rounded(own)
		}
	})
	if r.lasting {
		s.takeProof(proven)
	}
	s.best.raise(proven.bounds)
	s.offerAll(plans[:])
	return slices.DeleteFunc(plans[:], func(p *network.Plan) bool { return p == nil })
}

// leaningBy returns the search with one of two prices on departing from towards. Which does better is a matter of luck.
func (s *search) leaningBy(k int) *search {
	if s.towards == nil || k == 0 {
		return s
	}
	other, towards := *s, *s.towards
	towards.Change *= tuning.DearerLeaning
	other.towards = &towards
	return &other
}

// proveFirst proves a relaxation's bound before a rounding on the same core. It gives
// that rounding the mix which suits it,
// or none where the proof takes long, the master rounds, or an editor is waiting.
func (s *search) proveFirst(r relaxation, after *rounding, counts vehicleRange) proof {
	cooler := r.mix.Fork()
	proven := s.prove(cooler, r.proofSteps(), counts)
	long := s.stalled(r.mix) || r.mix.Work > tuning.LongProofWork && !r.lasting || r.mix.Work > tuning.LongestProofWork && s.gauged()
	switch {
	case long || r.byMaster || s.towards != nil:
		after.mix = nil
	case r.split: // the proof has done its cooling
		after.mix = cooler
	}
	return proven
}
