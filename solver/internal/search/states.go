package search

import (
	"slices"
	"sync"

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
	first := func() { plans[0] = s.rounded(r.rounding(len(plans) * round)) }
	second := func() { plans[1] = s.leaningMore().rounded(r.rounding(len(plans)*round + 1)) }
	prove := func() { proven = s.prove(r.mix.Fork(), r.proofSteps(), counts) }
	// A third step goes to the core that is free first.
	switch {
	case round > 0 || r.proven:
		s.all(first, second)
	case s.provesAlone(r):
		s.all(prove, second)
	case r.split: // the proof and the first rounding need the same cooling
		own := r.rounding(0)
		cooled := sync.OnceValue(func() *scaling.Mix {
			s.coolToProve(own.mix, r.proofSteps())
			return own.mix.Fork()
		})
		first = func() {
			cooled()
			plans[0] = s.rounded(own)
		}
		prove = func() { proven = s.proveCooled(cooled(), counts) }
		s.all(first, second, prove)
	default:
		s.all(prove, second, first)
	}
	if r.lasting {
		s.takeProof(proven)
	}
	s.best.raise(proven.bounds)
	s.offerAll(plans[:])
	return slices.DeleteFunc(plans[:], func(p *network.Plan) bool { return p == nil })
}

// leaningMore returns the search with a higher price on departing from towards. Which does better is a matter of luck.
func (s *search) leaningMore() *search {
	if s.towards == nil {
		return s
	}
	other, towards := *s, *s.towards
	towards.Change *= tuning.DearerLeaning
	other.towards = &towards
	return &other
}

// provesAlone reports whether a proof takes the place of a rounding: where it takes long, the master rounds, or an editor is waiting.
func (s *search) provesAlone(r relaxation) bool {
	long := s.stalled(r.mix) || r.mix.Work > tuning.LongProofWork && !r.lasting || r.mix.Work > tuning.LongestProofWork && s.gauged()
	return long || r.byMaster || s.towards != nil
}
