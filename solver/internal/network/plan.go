package network

import "slices"

// Block is one vehicle's trips, by slot.
type Block struct {
	Fleet int32
	Trips []int32
	// Charges are in order. They are replaced and never changed, so copies may share them.
	Charges []Charge
}

// Plan is a schedule of the trips that are not locked.
type Plan struct {
	Blocks []Block
	// By slot. A trip in no block has the shift it would get if it were served.
	Shift []int32
	Parks []bool // the vehicle comes to this trip by way of its depot
}

// NewPlan returns a plan with no blocks, and every trip as near its planned time as it may be.
func (n *Network) NewPlan() *Plan {
	p := &Plan{Shift: make([]int32, len(n.Trips)), Parks: make([]bool, len(n.Trips))}
	for i := range n.Details {
		p.Shift[i], p.Parks[i] = n.NearestShift(int32(i), 0), n.Details[i].lockedPark
	}
	return p
}

// NearestShift is the trip's allowed shift that lies nearest to a wanted one.
func (n *Network) NearestShift(trip, want int32) (nearest int32) {
	for k, s := range n.Details[trip].Shifts {
		if k == 0 || max(s-want, want-s) < max(nearest-want, want-nearest) {
			nearest = s
		}
	}
	return nearest
}

// Clone returns a plan that shares nothing with p.
func (p *Plan) Clone() *Plan {
	q := &Plan{Blocks: slices.Clone(p.Blocks), Shift: slices.Clone(p.Shift), Parks: slices.Clone(p.Parks)}
	for b := range q.Blocks {
		q.Blocks[b].Trips = slices.Clone(q.Blocks[b].Trips)
	}
	return q
}

// Homes gives each slot the fleet that serves it, or None.
func (p *Plan) Homes() []int32 {
	homes := slices.Repeat([]int32{None}, len(p.Shift))
	for _, b := range p.Blocks {
		for _, i := range b.Trips {
			homes[i] = b.Fleet
		}
	}
	return homes
}

// Links lists the plan's pairs of successive trips.
func (p *Plan) Links() []Link {
	links := make([]Link, 0, len(p.Shift))
	for _, b := range p.Blocks {
		for k := 1; k < len(b.Trips); k++ {
			links = append(links, Link{From: b.Trips[k-1], To: b.Trips[k]})
		}
	}
	return links
}

// Score is how good a valid plan is.
type Score struct {
	Unserved int
	// Objective is the timetable's own, locked blocks included.
	Objective Cost
	// Graph is what the plan's paths cost in a graph of the [Network.Whole] view.
	Graph Cost
	// Changes is what it pays for departing from the published schedule.
	Changes Cost
}

// Total is what a search minimises among plans that serve as many trips.
func (s Score) Total() Cost { return s.Objective + s.Changes }

// Better reports whether s is to be preferred.
func (s Score) Better(other Score) bool {
	if s.Unserved != other.Unserved {
		return s.Unserved < other.Unserved
	}
	return s.Total() < other.Total()
}

// Score prices a valid plan. The published schedule may be nil.
func (n *Network) Score(p *Plan, published *Published) Score {
	s := Score{Unserved: len(n.Order)}
	for _, b := range p.Blocks {
		s.Unserved -= len(b.Trips)
		s.Graph += n.BlockCost(b, p)
		s.Changes += published.blockCost(b, p)
	}
	s.Objective = s.Graph + n.LockedCost()
	s.Graph += Cost(s.Unserved) * n.Unserved
	shift := p.Shift
	if s.Unserved > 0 {
		shift = slices.Clone(shift)
		homes := p.Homes()
		for _, i := range n.Order {
			if homes[i] == None {
				shift[i] = 0
			}
		}
	}
	for i := range n.Terms {
		s.Objective += n.Terms[i].At(shift)
	}
	return s
}

// BlockCost is the cost of a valid block with its trips' own shifts.
func (n *Network) BlockCost(b Block, p *Plan) Cost {
	if len(b.Charges) > 0 {
		return n.chargedCost(b, p)
	}
	first, last := b.Trips[0], b.Trips[len(b.Trips)-1]
	cost := n.Fleets[b.Fleet].Vehicle + n.Pulls(first)[b.Fleet].Out + n.Pulls(last)[b.Fleet].In + n.ShiftCost(first, p.Shift[first])
	for k, j := range b.Trips[1:] {
		if i := b.Trips[k]; p.Parks[j] {
			cost += n.Parked(i, j, p.Shift[i], p.Shift[j], b.Fleet)
		} else {
			cost += n.Shifted(i, j, p.Shift[i], p.Shift[j])
		}
		cost += n.ShiftCost(j, p.Shift[j])
	}
	return cost
}

// LockedCost is what the locked blocks cost.
func (n *Network) LockedCost() (cost Cost) {
	if len(n.Locks) == 0 {
		return 0
	}
	p := n.NewPlan()
	for _, b := range n.Locks {
		cost += n.BlockCost(b, p)
	}
	return cost
}

// Room counts the vehicles that fleets and depots can still give.
type Room struct {
	fleets []Fleet
	Fleet  []int32
	Depot  []int32
}

// Room returns what is left once the given blocks have their vehicles.
func (n *Network) Room(taken []Block) *Room {
	r := &Room{fleets: n.Fleets}
	for _, f := range n.Fleets {
		r.Fleet = append(r.Fleet, f.Room)
	}
	for _, d := range n.Depots {
		r.Depot = append(r.Depot, d.Room)
	}
	for _, b := range taken {
		r.Take(b.Fleet, 1)
	}
	return r
}

// Left is how many more vehicles the fleet can give.
func (r *Room) Left(fleet int32) int32 { return min(r.Fleet[fleet], r.Depot[r.fleets[fleet].Depot]) }

// Take uses up vehicles, or with a negative count gives them back.
func (r *Room) Take(fleet, count int32) {
	r.Fleet[fleet] -= count
	r.Depot[r.fleets[fleet].Depot] -= count
}

// Clone returns a count that can be changed on its own.
func (r *Room) Clone() *Room {
	return &Room{fleets: r.fleets, Fleet: slices.Clone(r.Fleet), Depot: slices.Clone(r.Depot)}
}
