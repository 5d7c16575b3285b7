package network

import (
	"errors"
	"slices"
	"strconv"

	"github.com/reblock/reblock/timetable"
)

// FromMatrix compiles a problem that is given by its arc costs. Slots are trip
// numbers, and a trip's rank in an order that the arcs follow stands for its time.
func FromMatrix(m *timetable.Matrix) (*Network, error) {
	depots := len(m.Capacities)
	if size := depots + m.Trips; m.Trips < 0 || m.Trips > timetable.MaxTrips || depots > timetable.MaxFleets || len(m.Costs) != size*size {
		return nil, errors.New("the cost matrix does not match its depots and trips, or has too many")
	}
	n := &Network{
		matrix: m, maxLayover: timetable.MaxTrips,
		Trips: make([]Trip, m.Trips), Details: make([]Detail, m.Trips), pulls: make([]Pull, m.Trips*depots),
	}
	n.Order = topologicalTrips(m)
	if len(n.Order) < m.Trips {
		return nil, errors.New("the arcs between trips form a cycle")
	}
	// The cheapest pull-out and pull-in stand for the vehicle's own cost.
	out, in := Never, Never
	for d := range depots {
		for i := range m.Trips {
			out, in = min(out, n.fromMatrix(d, depots+i)), min(in, n.fromMatrix(depots+i, d))
		}
	}
	out, in = out%Never, in%Never
	for d, room := range m.Capacities {
		n.Depots = append(n.Depots, Depot{ID: strconv.Itoa(d), Room: int32(max(0, min(room, m.Trips)))})
		n.Fleets = append(n.Fleets, Fleet{Depot: int32(d), Vehicle: out + in, Room: n.Depots[d].Room, Key: Mix(1, uint64(d)), Kind: plainKind})
	}
	less := func(cost, part Cost) Cost {
		if cost == Never {
			return Never
		}
		return cost - part
	}
	for rank, i := range n.Order {
		n.Trips[i] = Trip{Depart: int32(rank), Arrive: int32(rank), Fleets: 1<<depots - 1}
		n.Details[i] = Detail{Source: timetable.Trip{ID: strconv.Itoa(int(i))}, Key: Mix(2, uint64(i)), Shifts: []int32{0}, Next: None, Previous: None}
		for d := range depots {
			n.Pulls(i)[d] = Pull{
				Out: less(n.fromMatrix(d, depots+int(i)), out), In: less(n.fromMatrix(depots+int(i), d), in),
				Leave: -1, Ready: timetable.MaxTrips, // no vehicle is back before any leaves
			}
		}
	}
	dearest := slices.Max(append([]int32{0}, m.Costs...))
	if dearest > 10_000_000 {
		return nil, errors.New("an arc costs more than the limit of 10,000,000")
	}
	n.priceUnserved(Cost(dearest) * Unit)
	return n, nil
}

// IsMatrix reports whether the network came from [FromMatrix].
func (n *Network) IsMatrix() bool { return n.matrix != nil }

func (n *Network) fromMatrix(from, to int) Cost {
	if cost := n.matrix.Cost(from, to); cost >= 0 {
		return Cost(cost) * Unit
	}
	return Never
}

// topologicalTrips leaves out the trips that lie on or after a cycle.
func topologicalTrips(m *timetable.Matrix) (order []int32) {
	depots := len(m.Capacities)
	successors := func(i int, visit func(j int)) {
		for j := range m.Trips {
			if i != j && m.Cost(depots+i, depots+j) >= 0 {
				visit(j)
			}
		}
	}
	waiting := make([]int, m.Trips)
	for i := range m.Trips {
		successors(i, func(j int) { waiting[j]++ })
	}
	for i, count := range waiting {
		if count == 0 {
			order = append(order, int32(i))
		}
	}
	for done := 0; done < len(order); done++ {
		successors(int(order[done]), func(j int) {
			waiting[j]--
			if waiting[j] == 0 {
				order = append(order, int32(j))
			}
		})
	}
	return order
}
