package repair

import "github.com/reblock/reblock/solver/internal/route"

// cut is a place in a block: before its trip number at.
type cut struct {
	block int32
	at    int
}

// swapTails lets two vehicles trade what follows their cuts, if that costs no
// more than allowance. It reports whether they did.
func (s *state) swapTails(p, q cut, allowance cost) bool {
	a, b := &s.blocks[p.block], &s.blocks[q.block]
	endA, restA := route.TripAt(a.Trips, p.at-1), route.TripAt(a.Trips, p.at)
	endB, restB := route.TripAt(b.Trips, q.at-1), route.TripAt(b.Trips, q.at)
	if s.overlap(endB, restA) || s.overlap(endA, restB) {
		return false
	}
	firstLink, secondLink := s.straight(endA, restB), s.straight(endB, restA)
	fleetA, fleetB := a.Fleet, b.Fleet
	first, second := s.spliced(endA, restB, fleetA, firstLink), s.spliced(endB, restA, fleetB, secondLink)
	price := first + second
	if fleetA != fleetB {
		// Either new block may take the other's fleet. If both do, no room is needed.
		otherFirst, otherSecond := s.spliced(endA, restB, b.Fleet, firstLink), s.spliced(endB, restA, a.Fleet, secondLink)
		if c := otherFirst + otherSecond; c < price {
			price, fleetA, fleetB = c, b.Fleet, a.Fleet
		}
		if c := first + otherSecond; c < price && s.roomToMove(b.Fleet, a.Fleet) {
			price, fleetA, fleetB = c, a.Fleet, a.Fleet
		}
		if c := otherFirst + second; c < price && s.roomToMove(a.Fleet, b.Fleet) {
			price, fleetA, fleetB = c, b.Fleet, b.Fleet
		}
	}
	if price-s.cost(p.block)-s.cost(q.block) > allowance {
		return false
	}
	newA := append(append(s.spare[0][:0], a.Trips[:p.at]...), b.Trips[q.at:]...)
	newB := append(append(s.spare[1][:0], b.Trips[:q.at]...), a.Trips[p.at:]...)
	s.spare = [2][]int32{a.Trips, b.Trips}
	s.link(endA, restB)
	s.link(endB, restA)
	s.replace(p, newA, fleetA)
	s.replace(q, newB, fleetB)
	s.rehome(p.block)
	s.rehome(q.block)
	return true
}

// overlap reports whether trip j leaves before trip i arrives.
func (s *state) overlap(i, j int32) bool {
	return i != none && j != none && s.view.Trips[j].Depart+s.shift[j] < s.view.Trips[i].Arrive+s.shift[i]
}

// roomToMove reports whether a block may go from one fleet to another.
func (s *state) roomToMove(from, to int32) bool {
	return s.room.Left(to) > 0 || s.room.Fleet[to] > 0 && s.view.Fleets[from].Depot == s.view.Fleets[to].Depot
}

// replace gives a block that is not empty new trips from a place on.
func (s *state) replace(c cut, trips []int32, fleet int32) {
	b := &s.blocks[c.block]
	s.room.Take(b.Fleet, -1)
	b.Trips, b.Fleet = trips, fleet
	if len(trips) > 0 {
		s.room.Take(fleet, 1)
	}
	s.refresh(c.block, c.at)
}

// rehome moves a block to a cheaper fleet, if one has room.
func (s *state) rehome(b int32) {
	block := &s.blocks[b]
	for f := range int32(s.fleets) {
		if s.total[s.at(b, f)] < s.cost(b) && s.roomToMove(block.Fleet, f) {
			s.replace(cut{b, len(block.Trips)}, block.Trips, f)
		}
	}
}
