package network

import "slices"

// Habit is the last published schedule, as something to stay close to. Its
// methods take a nil Habit as no preference.
type Habit struct {
	// Plan holds the published blocks, less the trips that are gone. It need not be valid.
	Plan *Plan
	// Change is paid for each new link, and for each trip with a new fleet or shift.
	Change Cost
	// By slot, or None:
	Next, Previous, Home, Block []int32
}

// NewHabit indexes a published plan.
func NewHabit(p *Plan, change Cost) *Habit {
	none := slices.Repeat([]int32{None}, len(p.Shift))
	h := &Habit{Plan: p, Change: change, Home: p.Homes(), Next: none, Previous: slices.Clone(none), Block: slices.Clone(none)}
	for _, link := range p.Links() {
		h.Next[link.From], h.Previous[link.To] = link.To, link.From
	}
	for b, block := range p.Blocks {
		for _, i := range block.Trips {
			h.Block[i] = int32(b)
		}
	}
	return h
}

// Link is the price of j following i.
func (h *Habit) Link(i, j int32) Cost {
	if h == nil || h.Next[i] == j {
		return 0
	}
	return h.Change
}

// Fleet is the price of a fleet serving a trip.
func (h *Habit) Fleet(trip, fleet int32) Cost {
	if h == nil || h.Home[trip] == fleet || h.Home[trip] == None {
		return 0
	}
	return h.Change
}

// Shift is the price of a trip taking a shift.
func (h *Habit) Shift(trip, shift int32) Cost {
	if h == nil || h.Plan.Shift[trip] == shift {
		return 0
	}
	return h.Change
}

// pullOut is the price of coming to a trip from the depot, which in a graph is
// all that can be told of a link by way of it.
func (h *Habit) pullOut(trip int32) Cost {
	if h == nil || h.Previous[trip] == None || h.Plan.Parks[trip] {
		return 0
	}
	return h.Change
}

func (h *Habit) blockCost(b Block, p *Plan) (cost Cost) {
	if h == nil {
		return 0
	}
	for k, j := range b.Trips {
		cost += h.Fleet(j, b.Fleet) + h.Shift(j, p.Shift[j])
		if k > 0 {
			cost += h.Link(b.Trips[k-1], j)
		}
	}
	return cost
}
