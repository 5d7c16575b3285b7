package network

import "slices"

// Published is the last published schedule, as something to stay close to. Its
// methods take a nil Published as no preference.
type Published struct {
	// Plan holds the published blocks, less the trips that are gone. It need not be valid.
	Plan *Plan
	// Change is paid for each new link, and for each trip with a new fleet or shift.
	Change Cost
	// By slot, or None:
	Next, Previous, Home, Block []int32
	// Edited marks, by block, those that must be published again in any case.
	Edited []bool
}

// NewPublished indexes a published plan.
func NewPublished(p *Plan, change Cost) *Published {
	none := slices.Repeat([]int32{None}, len(p.Shift))
	pub := &Published{Plan: p, Change: change, Home: p.Homes(), Next: none, Previous: slices.Clone(none), Block: slices.Clone(none)}
	pub.Edited = make([]bool, len(p.Blocks))
	for _, link := range p.Links() {
		pub.Next[link.From], pub.Previous[link.To] = link.To, link.From
	}
	for b, block := range p.Blocks {
		for _, i := range block.Trips {
			pub.Block[i] = int32(b)
		}
	}
	return pub
}

// Holds reports whether a block of a plan is one of the published ones, with all the same decisions.
func (pub *Published) Holds(b Block, p *Plan) bool {
	if pub == nil || pub.Block[b.Trips[0]] == None {
		return false
	}
	at := pub.Block[b.Trips[0]]
	was := &pub.Plan.Blocks[at]
	if pub.Edited[at] || was.Fleet != b.Fleet || !slices.Equal(was.Trips, b.Trips) || !slices.Equal(was.Charges, b.Charges) {
		return false
	}
	return !slices.ContainsFunc(b.Trips, func(i int32) bool { return p.Shift[i] != pub.Plan.Shift[i] || p.Parks[i] != pub.Plan.Parks[i] })
}

// Link is the price of j following i. Either may be None, which costs nothing.
func (pub *Published) Link(i, j int32) Cost {
	if pub == nil || i == None || j == None || pub.Next[i] == j {
		return 0
	}
	return pub.Change
}

// Fleet is the price of a fleet serving a trip.
func (pub *Published) Fleet(trip, fleet int32) Cost {
	if pub == nil || pub.Home[trip] == fleet || pub.Home[trip] == None {
		return 0
	}
	return pub.Change
}

// Shift is the price of a trip taking a shift.
func (pub *Published) Shift(trip, shift int32) Cost {
	if pub == nil || pub.Plan.Shift[trip] == shift {
		return 0
	}
	return pub.Change
}

// Fellows lists the trips of a trip's block.
func (pub *Published) Fellows(trip int32) []int32 {
	if pub.Block[trip] == None {
		return nil
	}
	return pub.Plan.Blocks[pub.Block[trip]].Trips
}

// PullOut is the price of coming to a trip from the depot, which in a graph is
// all that can be told of a link by way of it.
func (pub *Published) PullOut(trip int32) Cost {
	if pub == nil || pub.Previous[trip] == None || pub.Plan.Parks[trip] {
		return 0
	}
	return pub.Change
}

func (pub *Published) blockCost(b Block, p *Plan) (cost Cost) {
	if pub == nil {
		return 0
	}
	for k, j := range b.Trips {
		cost += pub.Fleet(j, b.Fleet) + pub.Shift(j, p.Shift[j])
		if k > 0 {
			cost += pub.Link(b.Trips[k-1], j)
		}
	}
	return cost
}
