package local

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/route"
)

// replace puts new sequences of trips in place of some blocks, if they make
// valid blocks and that raises the cost by less than limit.
func (s *Search) replace(old []*block, sequences [][]int32, limit cost) bool {
	change := s.touchingAll(old)
	for _, b := range old {
		s.price(b)
		change -= s.bare(b.routed)
	}
	for _, b := range old {
		s.hold(b.routed, -1)
	}
	fresh := s.routeAll(sequences)
	for _, b := range fresh {
		change += s.bare(b)
		s.hold(b, -1)
	}
	if len(fresh) < len(sequences) || change+s.shiftChange(fresh) >= limit {
		for _, b := range old {
			s.hold(b.routed, 1)
		}
		return false
	}
	for _, b := range old {
		s.remove(b)
	}
	var moved []int32
	for _, b := range fresh {
		for k, i := range b.Block.Trips {
			if b.Shifts[k] != s.plan.Shift[i] {
				moved = append(moved, i)
			}
		}
		b.Enter(s.plan)
		s.add(b)
	}
	s.forgetAround(moved)
	return true
}

// routeAll routes sequences and holds their room, as far as they are valid.
func (s *Search) routeAll(sequences [][]int32) (fresh []*route.Routed) {
	for _, trips := range sequences {
		var fleets uint64
		var extra [64]cost
		for f := range int32(len(s.net.Fleets)) {
			if s.room.Left(f) > 0 {
				fleets |= 1 << f
			}
			if was := s.blockOf[trips[0]]; was != nil && was.routed.Block.Fleet != f {
				extra[f] = 1 // a tie goes to the fleet that it has
			}
		}
		b := s.router.Route(trips, fleets, extra[:])
		if b == nil {
			break
		}
		s.hold(b, 1)
		fresh = append(fresh, b)
	}
	return fresh
}

// bare is a block's cost without the prices of its shifts, and with those of its new links.
func (s *Search) bare(b *route.Routed) cost {
	price := b.Cost + s.newLinks(none, b.Block.Trips, none)
	for k, i := range b.Block.Trips {
		choices := s.choicesOf(i)
		price -= choices[slices.IndexFunc(choices, func(c route.Choice) bool { return c.Shift == b.Shifts[k] })].Price
	}
	return price
}

// shiftChange is what new blocks' shifts would add to the objective, all together.
func (s *Search) shiftChange(fresh []*route.Routed) (change cost) {
	var undo [][2]int32
	for _, b := range fresh {
		for k, i := range b.Block.Trips {
			if from, to := s.plan.Shift[i], b.Shifts[k]; from != to {
				change += s.ownPrice(i, to) - s.ownPrice(i, from) + s.net.TermsCost(i, to, s.plan.Shift) - s.net.TermsCost(i, from, s.plan.Shift)
				undo, s.plan.Shift[i] = append(undo, [2]int32{i, from}), to
			}
		}
	}
	for _, was := range undo {
		s.plan.Shift[was[0]] = was[1]
	}
	return change
}

// forgetAround drops the prices and labels that rested on some trips' old shifts.
func (s *Search) forgetAround(moved []int32) {
	for _, i := range moved {
		for _, k := range s.net.Details[i].Terms {
			for _, other := range []int32{s.net.Terms[k].A, s.net.Terms[k].B} {
				if other != none && other != i {
					s.choices[other] = nil
				}
				if other != none && s.blockOf[other] != nil {
					s.blockOf[other].heads, s.blockOf[other].priced = nil, false
				}
			}
		}
	}
}

// reroute gives a block a better fleet, times or ways, if it has any.
func (s *Search) reroute(b *block) bool {
	s.label(b)
	end := cut{b, len(b.trips())}
	if s.joined(end, end)+s.touching(b) >= b.routed.Cost {
		return false
	}
	return s.replace([]*block{b}, [][]int32{b.trips()}, 0)
}
