package network

import "slices"

// View is one problem posed on a network: which trips to serve, at which
// times they may leave, and what steers the choice.
type View struct {
	*Network
	// Active holds the trips to serve, by departure.
	Active []int32
	// Copies holds each active trip's departure times, rising. A copy's place
	// here is also its node in every graph of the view.
	Copies []Copy
	Room   *Room

	// Published, if set, puts a price on each departure from it.
	Published *Published
	// Home, if set, gives trips a fleet. A vehicle pays Stray, which may be
	// Never, each time it goes between trips or depots that differ in it.
	Home  []int32
	Stray Cost

	first []int32 // by slot, and one more
}

// Copy is one departure time of a trip. A vehicle enters the trip's copies no
// later than it leaves them, and the trip may then take any time in between.
type Copy struct {
	Trip, Shift int32
	// Enter is the cost of ruling out the earlier copies, and Leave the later ones.
	Enter, Leave Cost
}

// NewView serves the given trips, which must be in the network's Order.
// shifts gives a trip's copies, and price what each costs.
func (n *Network) NewView(active []int32, shifts func(trip int32) []int32, price func(trip, shift int32) Cost) *View {
	v := &View{Network: n, Active: active, Room: n.Room(nil), first: make([]int32, len(n.Trips)+1)}
	for _, i := range active {
		v.first[i+1] = int32(len(shifts(i)))
	}
	for i := range n.Trips {
		v.first[i+1] += v.first[i]
	}
	v.Copies = make([]Copy, v.first[len(n.Trips)])
	for _, i := range active {
		copies := v.Copies[v.first[i]:v.first[i+1]]
		least := Never
		for k, shift := range shifts(i) {
			cost := price(i, shift)
			least = min(least, cost)
			copies[k] = Copy{Trip: i, Shift: shift, Enter: cost, Leave: least}
		}
		// With a convex price, Enter + Leave is exactly that of the best copy in between.
		later := Never
		for k := len(copies) - 1; k >= 0; k-- {
			later = min(later, copies[k].Enter)
			copies[k].Enter, copies[k].Leave = later, copies[k].Leave-least
		}
	}
	return v
}

// Whole is the timetable's own problem, less the costs that [Network.Floor] bounds.
func (n *Network) Whole() *View { return n.NewView(n.Order, n.ShiftsOf, n.ShiftCost) }

// Fixed holds the given trips at the given shifts.
func (n *Network) Fixed(active, shift []int32) *View {
	return n.NewView(active, func(i int32) []int32 { return shift[i : i+1] }, n.ShiftCost)
}

// Penalised is the first phase of the thesis's algorithm 1 (5.1.2). An arc pays
// light for ruling out a shift in one direction, and heavy for each step by
// which it forces one in the other. With five copies that is table 5.3.
func (n *Network) Penalised(light, heavy Cost) *View {
	v := n.Whole()
	for _, i := range n.Order {
		copies := v.Copies[v.first[i]:v.first[i+1]]
		last, planned := len(copies)-1, slices.Index(n.Details[i].Shifts, n.NearestShift(i, 0))
		penalty := func(lost, free int) Cost {
			if lost > free {
				return heavy * Cost(lost-free)
			}
			return light * Cost(lost) / Cost(max(1, free))
		}
		for k := range copies {
			copies[k].Enter, copies[k].Leave = penalty(k, planned), penalty(last-k, last-planned)
		}
	}
	return v
}

// Span returns where a trip's copies start and end. It is empty for a trip that is not active.
func (v *View) Span(trip int32) (first, end int32) { return v.first[trip], v.first[trip+1] }

// CopyKey identifies a copy by its trip and its place among the trip's copies.
func (v *View) CopyKey(c int32) uint64 {
	trip := v.Copies[c].Trip
	return v.Details[trip].Key + uint64(c-v.first[trip])
}

// NewPlan returns a plan with no blocks, and every trip at the view's time nearest its planned one.
func (v *View) NewPlan() *Plan {
	p := v.Network.NewPlan()
	for _, i := range v.Active {
		if first, end := v.Span(i); end == first+1 {
			p.Shift[i] = v.Copies[first].Shift
		}
	}
	return p
}

// Has reports whether a slot holds an active trip.
func (v *View) Has(trip int32) bool {
	return int(trip) < len(v.Trips) && v.first[trip] < v.first[trip+1]
}

// Flexible reports whether any trip has more than one copy.
func (v *View) Flexible() bool { return len(v.Copies) > len(v.Active) }

// BestShift picks a trip's time between the copies where a vehicle enters and leaves it.
func (v *View) BestShift(enter, leave int32) int32 {
	best := &v.Copies[min(enter, leave)]
	for c := min(enter, leave); c <= max(enter, leave); c++ {
		other := &v.Copies[c]
		gain := best.Enter + best.Leave - other.Enter - other.Leave
		if gain > 0 || gain == 0 && max(other.Shift, -other.Shift) < max(best.Shift, -best.Shift) {
			best = other
		}
	}
	return best.Shift
}

func (v *View) stray(trip, fleet int32) Cost {
	if v.Home == nil || fleet == None || v.Home[trip] == None || v.Home[trip] == fleet {
		return 0
	}
	return v.Stray
}

// steering is what the view adds to the true cost of a direct link.
func (v *View) steering(i, j int32) Cost {
	cost := v.Published.Link(i, j)
	if v.Home != nil {
		cost += v.stray(i, v.Home[j])
	}
	return cost
}

// staircase calls visit for the fewest pairs of copies through which every
// pair of shifts that differ by at least need can be reached (thesis 3.3.2).
func (v *View) staircase(i, j, need int32, visit func(leave, enter int32)) {
	leave := v.first[i] - 1
	for enter := v.first[j]; enter < v.first[j+1]; enter++ {
		before := leave
		for leave+1 < v.first[i+1] && v.Copies[enter].Shift-v.Copies[leave+1].Shift >= need {
			leave++
		}
		if leave > before {
			visit(leave, enter)
		}
	}
}

// directCost is the cost of the arc between two copies, given that of their link.
func (v *View) directCost(link Cost, leave, enter int32) Cost {
	a, b := &v.Copies[leave], &v.Copies[enter]
	return link + v.Wait*Cost(b.Shift-a.Shift) + a.Leave + b.Enter
}
