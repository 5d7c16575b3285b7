package colgen

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// byShare returns the choices to keep a trip to a fleet and from it, given their place in fraction.share.
func (s *tree) byShare(at int) [2]choice {
	trip, layer := int32(at/s.master.layers), uint64(1)<<(at%s.master.layers)
	enters := func(_ int32, a *network.Arc) bool { return s.master.graph.Serves(a) == trip }
	return [2]choice{s.closing(enters, ^layer), s.closing(enters, layer)}
}

// strongest splits on the share that raises the bound most on both sides. Most
// raise it by next to nothing on one, so it probes a few at each node, and
// remembers what they gained for the others.
func (s *tree) strongest(f *fraction) []choice {
	m := s.master
	var unknown, candidates []int
	for at, share := range f.share {
		if distance(share) <= whole {
			continue
		}
		if _, known := s.gains[at]; known {
			candidates = append(candidates, at)
		} else {
			unknown = append(unknown, at)
		}
	}
	gain := func(at int) (kept, barred float64) {
		return s.gains[at][0] * (1 - f.share[at]), s.gains[at][1] * f.share[at]
	}
	byScore := func(a, b int) int {
		score := func(at int) float64 {
			kept, barred := gain(at)
			return max(kept, epsilon) * max(barred, epsilon)
		}
		return cmp.Compare(score(b), score(a))
	}
	slices.SortStableFunc(unknown, func(a, b int) int { return cmp.Compare(distance(f.share[b]), distance(f.share[a])) })
	slices.SortStableFunc(candidates, byScore)
	candidates = append(candidates[:min(tuning.Probes, len(candidates))], unknown[:min(tuning.Probes, len(unknown))]...)

	basis, most := m.lp.Basis(), network.Money(s.ceiling)
	for _, at := range candidates {
		var gains [2]float64
		for side, choice := range s.byShare(at) {
			undo := choice()
			gains[side] = min(m.lp.Probe(tuning.ProbePivots)-m.lp.Objective, most) / [2]float64{1 - f.share[at], f.share[at]}[side]
			undo()
			m.lp.SetBasis(basis)
		}
		s.gains[at] = gains
	}
	at := slices.MinFunc(candidates, byScore)
	kept, barred := gain(at)
	choices := s.byShare(at)
	return either(kept <= barred, choices[0], choices[1])
}
