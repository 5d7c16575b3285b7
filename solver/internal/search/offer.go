package search

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// offer takes from a valid plan, which may be nil, what is worth the blocks that it touches.
func (f *follower) offer(p *network.Plan) {
	s := f.s
	if p == nil || p == s.best.plan {
		return
	}
	s.best.note(p)
	if s.best.touched(p) > tuning.FewBlocks {
		l := local.New(f.sticky(*s.view, 0), s.best.plan, s.best.touch)
		l.Adopt(s.ctx, p)
		s.best.offer(l.Plan())
	}
	for _, group := range differences(s.best.plan, p) {
		f.offerGroup(p, group)
	}
}

// offerGroup puts the blocks that a plan has for some trips in place of the best plan's.
func (f *follower) offerGroup(from *network.Plan, trips []bool) {
	s, p := f.s, f.s.best.plan.Clone()
	inGroup := func(b network.Block) bool { return trips[b.Trips[0]] }
	p.Blocks = slices.DeleteFunc(p.Blocks, inGroup)
	for _, b := range from.Blocks {
		if inGroup(b) {
			p.Blocks = append(p.Blocks, b)
		}
	}
	for i, in := range trips {
		if in {
			p.Shift[i], p.Parks[i] = from.Shift[i], from.Parks[i]
		}
	}
	if repair.Fits(s.view, p) {
		s.best.offer(p)
	}
}

// differences splits the trips that two plans serve differently into groups,
// marked by slot, such that no block of either plan has trips of two groups. The
// last group is all of them, since they may only fit a depot or pay together.
func differences(a, b *network.Plan) (groups [][]bool) {
	views := [2]*network.Published{network.NewPublished(a, 0), network.NewPublished(b, 0)}
	all := make([]bool, len(a.Shift))
	for side, p := range []*network.Plan{a, b} {
		for _, block := range p.Blocks {
			if all[block.Trips[0]] || views[1-side].Holds(block, p) {
				continue
			}
			group := make([]bool, len(all))
			for queue := slices.Clone(block.Trips[:1]); len(queue) > 0; queue = queue[1:] {
				if i := queue[0]; !all[i] {
					all[i], group[i], queue = true, true, slices.Concat(queue, views[0].Fellows(i), views[1].Fellows(i))
				}
			}
			groups = append(groups, group)
		}
	}
	if len(groups) > 1 {
		groups = append(groups, all)
	}
	return groups
}
