package network

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/reblock/reblock/solver/internal/rule"
	"github.com/reblock/reblock/timetable"
)

// New returns a network whose slots are set aside for the given trips, in that
// order; an empty id is a free slot. It is usable after the first [Network.Patch].
func New(ids []string) *Network {
	n := &Network{Trips: make([]Trip, len(ids)), Details: make([]Detail, len(ids)), slots: make(map[string]int32, len(ids))}
	for slot, id := range ids {
		if _, twice := n.slots[id]; id == "" || twice {
			n.free = append(n.free, int32(slot))
			continue
		}
		n.slots[id], n.Details[slot].Source.ID = int32(slot), id
	}
	return n
}

// IDs returns the argument to [New] that lays out the same slots.
func (n *Network) IDs() []string {
	ids := make([]string, len(n.Details))
	for slot := range ids {
		ids[slot] = n.Details[slot].Source.ID
	}
	return ids
}

// Patch brings the network up to date with a timetable, and returns the slots
// of the trips that are new or changed. It compiles only those, unless the edit
// touched something that every trip depends on.
func (n *Network) Patch(x *timetable.Index) (changed []int32) {
	t, first := x.Timetable(), n.index == nil
	// Lines that are gone keep their numbers until everything is compiled again.
	whole := first || !sameSetting(n.index.Timetable(), t) || len(n.lines)+len(t.Trips) >= rule.MostLines
	n.index = x
	if whole {
		n.compileSetting()
	}
	n.dropDeleted()
	for i := range t.Trips {
		trip := &t.Trips[i]
		slot, known := n.slots[trip.ID]
		if !known {
			slot = n.newSlot(trip.ID)
		}
		if d := &n.Details[slot]; !known || !sameTrip(&d.Source, trip) {
			if known && !whole {
				n.unlist(slot)
			}
			if !known || !first {
				changed = append(changed, slot)
			}
			d.Source = *trip
		}
	}
	if whole {
		n.compileAll()
	} else {
		for _, slot := range changed {
			n.compile(slot)
			n.list(slot)
		}
	}
	n.compileTerms()
	const longLink = 3600 // seconds; where max_layover is the whole day, few links come near it
	n.priceUnserved(n.LineChange + n.visitFee + n.ChargeStop + n.Change + max(n.Wait, n.Deadhead)*Cost(min(n.maxLayover, longLink)))
	return changed
}

// sameSetting compares all but the trips. An edit shares the slices it leaves
// alone, and DeepEqual sees that without reading them.
func sameSetting(a, b *timetable.Timetable) bool {
	first, second := *a, *b
	first.Trips, first.Transfers, first.Source = b.Trips, b.Transfers, b.Source
	return reflect.DeepEqual(first, second)
}

func sameTrip(a, b *timetable.Trip) bool {
	return a.Depart == b.Depart && a.Arrive == b.Arrive && a.From == b.From && a.To == b.To && a.Line == b.Line &&
		slices.Equal(a.Shifts, b.Shifts) && slices.Equal(a.VehicleTypes, b.VehicleTypes) && slices.Equal(a.Reliefs, b.Reliefs) &&
		sameNumber(a.ShiftMinute, b.ShiftMinute) && sameNumber(a.Km, b.Km) && sameNumber(a.MinShift, b.MinShift) && sameNumber(a.MaxShift, b.MaxShift) &&
		sameNumber(a.LayoverCap, b.LayoverCap)
}

func sameNumber[T ~float64](a, b *T) bool { return a == b || a != nil && b != nil && *a == *b }

func (n *Network) dropDeleted() {
	for slot := range n.Details {
		if id := n.Details[slot].Source.ID; id != "" && n.index.Trip(id) == nil {
			n.unlist(int32(slot))
			delete(n.slots, id)
			n.Trips[slot], n.Details[slot] = Trip{}, Detail{}
			n.free = append(n.free, int32(slot))
		}
	}
}

func (n *Network) newSlot(id string) int32 {
	slot := int32(len(n.Trips))
	if last := len(n.free) - 1; last >= 0 {
		slot, n.free = n.free[last], n.free[:last]
	} else {
		n.Trips, n.Details = append(n.Trips, Trip{}), append(n.Details, Detail{})
		n.pulls = append(n.pulls, make([]Pull, len(n.Fleets))...)
	}
	n.slots[id], n.Details[slot] = slot, Detail{Next: None, Previous: None}
	return slot
}

func (n *Network) byDeparture(i, j int32) int {
	if a, b := n.Trips[i].Depart, n.Trips[j].Depart; a != b {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(n.Details[i].Source.ID, n.Details[j].Source.ID)
}

func (n *Network) list(slot int32) {
	if !n.Details[slot].Locked {
		at, _ := slices.BinarySearchFunc(n.Order, slot, n.byDeparture)
		n.Order = slices.Insert(n.Order, at, slot)
	}
}

func (n *Network) unlist(slot int32) {
	if at, found := slices.BinarySearchFunc(n.Order, slot, n.byDeparture); found {
		n.Order = slices.Delete(n.Order, at, at+1)
	}
}

// Clone returns a network that can be patched on its own.
func (n *Network) Clone() *Network {
	c := *n
	c.Trips, c.Details, c.Order, c.pulls = slices.Clone(n.Trips), slices.Clone(n.Details), slices.Clone(n.Order), slices.Clone(n.pulls)
	c.roads, c.drives, c.timed, c.free = slices.Clone(n.roads), slices.Clone(n.drives), slices.Clone(n.timed), slices.Clone(n.free)
	c.slots, c.lines, c.Terms = maps.Clone(n.slots), maps.Clone(n.lines), nil
	for i := range c.Details {
		c.Details[i].Terms = nil // every patch makes them anew
	}
	return &c
}

// Size estimates the bytes that the network holds.
func (n *Network) Size() int {
	const trip, pull, road, drive = 600, 24, 16, 24
	size := trip*len(n.Trips) + pull*len(n.pulls) + 4*len(n.roads)*len(n.roads)
	for _, row := range n.roads {
		size += road * len(row)
	}
	for _, row := range n.drives {
		size += drive * len(row)
	}
	return size
}
