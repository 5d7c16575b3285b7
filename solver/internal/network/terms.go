package network

import "github.com/reblock/reblock/timetable"

// Term is a headway or a transfer: a cost of B's shift less A's. Either trip is
// None for a fixed event.
type Term struct {
	A, B int32
	// A headway costs Rate × |difference + Excess|.
	Rate   Cost
	Excess int32
	// Transfer is nil for a headway.
	Transfer *timetable.Transfer
	wait     timetable.Minutes
	weight   float64
}

// Cost prices a difference of shifts.
func (t *Term) Cost(difference int32) Cost {
	if t.Transfer != nil {
		return Ticks(t.weight * t.Transfer.Penalty(t.wait+timetable.Minutes(difference)/60))
	}
	off := difference + t.Excess
	return t.Rate * Cost(max(off, -off))
}

// At prices the term under a shift for every slot.
func (t *Term) At(shift []int32) Cost {
	var difference int32
	if t.B != None {
		difference = shift[t.B]
	}
	if t.A != None {
		difference -= shift[t.A]
	}
	return t.Cost(difference)
}

// ShiftsOf is a trip's shifts, or none but zero for a fixed event.
func (n *Network) ShiftsOf(trip int32) []int32 {
	if trip == None {
		return []int32{0}
	}
	return n.Details[trip].Shifts
}

func (t *Term) extremes(as, bs []int32) (least, most Cost) {
	least = Never
	for _, a := range as {
		for _, b := range bs {
			cost := t.Cost(b - a)
			least, most = min(least, cost), max(most, cost)
		}
	}
	return least, most
}

func (t *Term) spread(n *Network) Cost {
	least, most := t.extremes(n.ShiftsOf(t.A), n.ShiftsOf(t.B))
	return most - least
}

// Floor is a bound on the costs that no graph carries: the locked blocks, and
// every term at its best. A trip that is left out counts as unshifted, so
// someUnserved allows that too.
func (n *Network) Floor(someUnserved bool) Cost {
	floor := n.LockedCost()
	for i := range n.Terms {
		t := &n.Terms[i]
		as, bs := n.ShiftsOf(t.A), n.ShiftsOf(t.B)
		if someUnserved {
			as, bs = append([]int32{0}, as...), append([]int32{0}, bs...)
		}
		least, _ := t.extremes(as, bs)
		floor += least
	}
	return floor
}

// FixedFloor is what [Network.Floor] bounds, under given shifts.
func (n *Network) FixedFloor(shift []int32) Cost {
	floor := n.LockedCost()
	for i := range n.Terms {
		floor += n.Terms[i].At(shift)
	}
	return floor
}

func (n *Network) compileTerms() {
	t := n.index.Timetable()
	n.Terms = n.Terms[:0]
	moves := len(t.Rules.Lines) > 0
	for i := range n.Details {
		d := &n.Details[i]
		d.Terms = d.Terms[:0]
		moves = moves || len(d.Shifts) > 1 || len(d.Shifts) == 1 && d.Shifts[0] != 0
	}
	if moves { // otherwise every headway costs nothing
		for _, h := range n.index.Headways() {
			if h.Weight > 0 {
				n.addTerm(Term{A: n.slots[t.Trips[h.Before].ID], B: n.slots[t.Trips[h.Trip].ID], Rate: Ticks(h.Weight / 60), Excess: h.Excess.Seconds()})
			}
		}
	}
	for i := range t.Transfers {
		transfer := &t.Transfers[i]
		n.addTerm(Term{
			A: n.Slot(transfer.From.Trip), B: n.Slot(transfer.To.Trip),
			Transfer: transfer, wait: n.index.PlannedWait(transfer), weight: t.Costs.Transfer,
		})
	}
}

func (n *Network) addTerm(t Term) {
	for _, trip := range []int32{t.A, t.B} {
		if trip != None {
			n.Details[trip].Terms = append(n.Details[trip].Terms, int32(len(n.Terms)))
		}
	}
	n.Terms = append(n.Terms, t)
}

// ShiftCost is what a trip's own shift costs.
func (n *Network) ShiftCost(trip, shift int32) Cost {
	return n.Details[trip].ShiftRate * Cost(max(shift, -shift))
}

// TermsCost is what a trip's headways and transfers cost if it takes one shift
// and the other trips keep theirs.
func (n *Network) TermsCost(trip, shift int32, others []int32) (cost Cost) {
	for _, term := range n.Details[trip].Terms {
		switch t := &n.Terms[term]; {
		case t.A == None:
			cost += t.Cost(shift)
		case t.B == None:
			cost += t.Cost(-shift)
		case t.A == trip:
			cost += t.Cost(others[t.B] - shift)
		default:
			cost += t.Cost(shift - others[t.A])
		}
	}
	return cost
}
