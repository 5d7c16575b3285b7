package cascade

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
)

// keepToLines improves a plan under the line limit, which no flow can carry:
// by annealing, and then by the master over whole blocks.
func (h *homing) keepToLines() {
	span := h.span("line limit")
	defer span.End()
	for round, idle := 0, 0; round < 6 && idle < 2 && !h.done(); round++ {
		var plans [2]*network.Plan
		h.each(len(plans), func(k int) {
			from := h.best
			if k == 0 || round == 0 {
				// With a price on changing line, the flow has as few vehicles and breaks the limit less.
				v := h.leaning(h.best.Homes(), h.step)
				v.Mixing = h.step * []cost{4, 16, 64}[(round+k)%3]
				r, err := h.relaxMixed(v, h.start, pooled.Terms{})
				if err != nil {
					return
				}
				from = r.Plan()
			}
			cooling := repair.Cooling{Tries: min(400*len(h.view.Active), 2_000_000), Hot: 2 * h.step, Cold: h.step / 4, Seed: uint64(round)}
			if h.extraVehicle() && round > 0 { // hot enough to give up much operating cost for one
				cooling.Tries, cooling.Hot = 3*cooling.Tries, max(cooling.Hot, h.net.CheapestVehicle()/10)
			}
			plans[k] = h.settle(repair.Anneal(h.ctx, h.view, from, h.guide, cooling), Start{})
		})
		before := h.score
		for _, p := range plans {
			if p != nil {
				h.offer(p)
			}
		}
		if !h.paid(before) {
			idle++
		}
	}
	if len(h.view.Active) <= partTrips && !h.done() && h.hasHiGHS(wholeBlocksLeftOut) {
		h.survive("the master over whole blocks", h.blockMaster(h.relaxation))
	} else if !h.Patient && !h.extraVehicle() { // otherwise they follow anyway
		h.neighbourhoods()
	}
}

const (
	wholeBlocksLeftOut = "the exact search of small groups of blocks was left out"
	// partTrips is about how many trips a neighbourhood has.
	partTrips = 160
)

// neighbourhoods solves small groups of blocks again, two at a time: those
// that cost most beyond their trips' dual values first, each with its neighbours.
func (h *homing) neighbourhoods() {
	if h.done() || len(h.view.Active) <= partTrips || !h.hasHiGHS(wholeBlocksLeftOut) {
		return
	}
	defer h.span("neighbourhoods").End()
	rounds, patience := 40, 4
	if h.Patient {
		rounds, patience = 200, 20
	}
	tried := make([]int, len(h.net.Trips)) // by slot: how often its block was taken
	for round, idle := 0, 0; round < rounds && idle < patience && !h.done(); round++ {
		groups := h.pickGroups(tried)
		parts := make([]*network.Plan, len(groups))
		from := h.best
		h.each(len(groups), func(k int) { parts[k] = h.solvePart(from, groups[k]) })
		idle++
		for k, part := range parts {
			if before := h.score; part != nil && h.offer(h.merge(from, groups[k], part)) && before.Total()-h.score.Total() > h.gap()/100 {
				idle = 0
			}
		}
	}
}

// pickGroups returns up to two separate groups of the best plan's blocks.
func (h *homing) pickGroups(tried []int) (groups [][]int) {
	blocks, worth := h.best.Blocks, h.relaxation.Worth()
	blockOf := network.NewHabit(h.best, 0).Block
	need, taken := make([]cost, len(blocks)), make([]bool, len(blocks))
	for b, block := range blocks {
		excess, visits := h.net.BlockCost(block, h.best)+h.step, 0
		for _, i := range block.Trips {
			excess, visits = excess-worth[i], visits+tried[i]
		}
		need[b] = excess >> min(40, 2*visits/len(block.Trips))
	}
	for range 2 {
		var group []int
		// At first the block most in need; then the one with most links to the group.
		appeal := slices.Clone(need)
		for trips := 0; trips < partTrips; {
			next := -1
			for b := range blocks {
				if !taken[b] && (next < 0 || appeal[b] > appeal[next]) {
					next = b
				}
			}
			if next < 0 {
				break
			}
			if len(group) == 0 {
				for b := range appeal {
					appeal[b] = cost(network.Mix(uint64(b), uint64(tried[blocks[next].Trips[0]])) % 24)
				}
			}
			group, taken[next], trips = append(group, next), true, trips+len(blocks[next].Trips)
			for _, i := range blocks[next].Trips {
				tried[i]++
				for _, j := range h.guide.Near(i) {
					if blockOf[j] != network.None {
						appeal[blockOf[j]]++
					}
				}
			}
		}
		if len(group) > 1 {
			groups = append(groups, group)
		}
	}
	return groups
}

// solvePart returns new blocks for the trips of a group, or nil.
func (h *homing) solvePart(from *network.Plan, group []int) *network.Plan {
	part := &network.Plan{Shift: slices.Clone(from.Shift), Parks: slices.Clone(from.Parks)}
	var others []network.Block
	var price cost
	for b, block := range from.Blocks {
		if slices.Contains(group, b) {
			part.Blocks, price = append(part.Blocks, block), price+h.net.BlockCost(block, from)
		} else {
			others = append(others, block)
		}
	}
	homes := part.Homes()
	v := h.net.Fixed(slices.DeleteFunc(slices.Clone(h.view.Active), func(i int32) bool { return homes[i] == network.None }), from.Shift)
	v.Room = h.net.Room(others)
	r := pooled.New(v.Mixed(v.Cheapest(h.ctx, 0)), nil)
	if r.Solve(h.ctx, pooled.Terms{}) != nil || r.Value() >= price {
		return nil
	}
	var found *network.Plan
	var err error
	if h.net.LimitsLines() {
		found, _, err = colgen.Blocks(h.ctx, colgen.BlockTask{Pooled: r, Width: h.step / 2, MaxPivots: masterPivots})
	} else {
		_, err = colgen.Fleets(h.ctx, colgen.Task{
			Pooled: r, Near: 5 * h.step, Limit: price, Best: price, MaxPivots: masterPivots,
			Found:   func(p *network.Plan, _ cost) (valid, enough bool) { found = p; return true, true },
			Bounded: func(cost) bool { return false },
		})
	}
	if found == nil || err != nil {
		return nil
	}
	repair.Legalise(h.ctx, v, found)
	return found
}

// merge puts a part's blocks in place of a group of from's, which the best plan still has.
func (h *homing) merge(from *network.Plan, group []int, part *network.Plan) *network.Plan {
	p := h.best.Clone()
	p.Blocks = slices.DeleteFunc(p.Blocks, func(b network.Block) bool {
		return slices.ContainsFunc(group, func(k int) bool { return from.Blocks[k].Trips[0] == b.Trips[0] })
	})
	p.Blocks = append(p.Blocks, part.Blocks...)
	repair.Legalise(h.ctx, h.view, p) // both parts may have taken a depot's last place
	return p
}
