package timetable

import "slices"

// Equal reports whether two blocks would be published alike.
func (b *Block) Equal(other *Block) bool {
	return b.ID == other.ID && b.Depot == other.Depot && b.VehicleType == other.VehicleType && slices.Equal(b.Legs, other.Legs)
}

// Compare lists what changed from one schedule to the next. Before may be nil.
func Compare(before, after *Schedule) *Effect {
	if before == nil {
		before = &Schedule{}
	}
	e := &Effect{
		VehiclesBefore: before.Vehicles, VehiclesAfter: after.Vehicles, CostBefore: before.Cost, CostAfter: after.Cost,
		Added: []string{}, Changed: []string{}, Removed: []string{}, Shifted: []string{},
	}
	gone, shifts := map[string]*Block{}, map[string]Minutes{}
	for i := range before.Blocks {
		b := &before.Blocks[i]
		gone[b.ID] = b
		for j := range b.Legs {
			if leg := &b.Legs[j]; leg.Shift != 0 {
				shifts[leg.Trip] = leg.Shift
			}
		}
	}
	for i := range after.Blocks {
		b := &after.Blocks[i]
		if old, ok := gone[b.ID]; !ok {
			e.Added = append(e.Added, b.ID)
		} else if !old.Equal(b) {
			e.Changed = append(e.Changed, b.ID)
		}
		delete(gone, b.ID)
		for j := range b.Legs {
			if leg := &b.Legs[j]; leg.Shift != 0 && leg.Shift != shifts[leg.Trip] {
				e.Shifted = append(e.Shifted, leg.Trip)
			}
		}
	}
	for i := range before.Blocks {
		if id := before.Blocks[i].ID; gone[id] != nil {
			e.Removed = append(e.Removed, id)
		}
	}
	return e
}
