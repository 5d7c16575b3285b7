package repair

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
)

// state is a plan that may break rules at a price, with running sums by fleet
// so that a move is priced without walking its blocks.
type state struct {
	view   *network.View
	shift  []int32 // by slot
	links  linkPricer
	fleets int
	// broken is the price of a rule broken: more than the vehicle that would mend it.
	broken cost
	blocks []network.Block // some may be empty
	room   *network.Room

	// By slot:
	blockOf, place []int32
	// By slot and fleet:
	own   []cost // serving the trip
	into  []cost // reaching it from the trip before
	ahead []cost // the block up to and with the trip
	// By block and fleet:
	total []cost

	spare [2][]int32
}

func newState(v *network.View, p *network.Plan, tripDuals []cost) *state {
	p = p.Clone()
	n, fleets := len(v.Trips), len(v.Fleets)
	s := &state{
		view: v, shift: p.Shift, links: linkPricer{view: v, shift: p.Shift},
		fleets: fleets, blocks: p.Blocks, room: v.Room.Clone(),
		blockOf: slices.Repeat([]int32{none}, n), place: make([]int32, n),
		own: make([]cost, n*fleets), into: make([]cost, n*fleets), ahead: make([]cost, n*fleets),
		total:  make([]cost, len(p.Blocks)*fleets),
		broken: v.DearestService(),
	}
	for b, block := range s.blocks {
		s.room.Take(block.Fleet, 1)
		for k, j := range block.Trips {
			for f := range int32(fleets) {
				s.own[s.at(j, f)] = v.Published.Fleet(j, f) - tripDuals[j]
				if !v.Serves(f, j) {
					s.own[s.at(j, f)] += s.broken
				}
			}
			s.link(route.TripAt(block.Trips, k-1), j)
		}
		s.refresh(int32(b), 0)
	}
	return s
}

func (s *state) at(row, fleet int32) int { return int(row)*s.fleets + int(fleet) }

// straight is the direct cost from i to j, or never if either is none.
func (s *state) straight(i, j int32) cost {
	if i == none || j == none {
		return never
	}
	return s.links.direct(i, j)
}

// softJoin is join with a finite price for the impossible, given straight(i, j).
// The price grows with the time lacking, which leads the search towards a cure.
func (s *state) softJoin(i, j, fleet int32, straight cost) cost {
	if i == none || j == none {
		if c := s.links.join(i, j, fleet); c < never {
			return c
		}
		return s.broken + s.view.Fleets[fleet].Vehicle
	}
	in, out := &s.view.Pulls(i)[fleet], &s.view.Pulls(j)[fleet]
	parked := in.In + out.Out
	if parked >= never {
		parked = s.broken
	} else if late := in.Ready + s.shift[i] - out.Leave - s.shift[j]; late > 0 {
		if straight < never {
			return straight + s.view.Published.Link(i, j)
		}
		parked += s.broken + s.view.Deadhead*cost(late)
	}
	return min(straight, parked) + s.view.Published.Link(i, j)
}

// link records that trip j, if it is one, now follows i.
func (s *state) link(i, j int32) {
	if j != none {
		straight := s.straight(i, j)
		for f := range int32(s.fleets) {
			s.into[s.at(j, f)] = s.softJoin(i, j, f, straight)
		}
	}
}

// refresh works out a block's sums from a place on.
func (s *state) refresh(b int32, from int) {
	trips := s.blocks[b].Trips
	sum := s.total[s.at(b, 0):][:s.fleets]
	clear(sum)
	if from > 0 {
		copy(sum, s.ahead[s.at(trips[from-1], 0):])
	}
	for k := from; k < len(trips); k++ {
		j := trips[k]
		s.blockOf[j], s.place[j] = b, int32(k)
		row := s.at(j, 0)
		into, own, ahead := s.into[row:][:len(sum)], s.own[row:][:len(sum)], s.ahead[row:][:len(sum)]
		for f := range sum {
			sum[f] += into[f] + own[f]
			ahead[f] = sum[f]
		}
	}
	for f := range sum {
		sum[f] += s.softJoin(route.TripAt(trips, len(trips)-1), none, int32(f), never)
	}
}

// cost is a block's present price.
func (s *state) cost(b int32) cost { return s.total[s.at(b, s.blocks[b].Fleet)] }

// spliced is the price of the block that runs up to trip i and on from trip j.
func (s *state) spliced(i, j, fleet int32, straight cost) cost {
	c := s.softJoin(i, j, fleet, straight)
	if i != none {
		c += s.ahead[s.at(i, fleet)]
	}
	if j != none {
		at := s.at(j, fleet)
		c += s.total[s.at(s.blockOf[j], fleet)] - s.ahead[at] + s.own[at]
	}
	return c
}

// plan hands over the blocks that are not empty.
func (s *state) plan(parks []bool) *network.Plan {
	blocks := slices.DeleteFunc(s.blocks, func(b network.Block) bool { return len(b.Trips) == 0 })
	return &network.Plan{Blocks: blocks, Shift: s.shift, Parks: slices.Clone(parks)}
}
