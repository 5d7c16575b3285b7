package draft

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// inherit takes from the timetable that is being updated whatever the files do
// not state.
func (d *Draft) inherit(t, base *timetable.Timetable) {
	t.Rules, t.Costs, t.VehicleTypes = base.Rules, base.Costs, base.VehicleTypes
	t.Transfers, t.Connections, t.Locks = base.Transfers, base.Connections, base.Locks
	for _, p := range base.Places {
		stop := d.Stops[p.ID]
		if stop == nil {
			stop = d.Add(p)
		}
		stop.apart = true
		stop.Name, stop.Lat, stop.Lon, stop.MinLayover = cmp.Or(stop.Name, p.Name), cmp.Or(stop.Lat, p.Lat), cmp.Or(stop.Lon, p.Lon), p.MinLayover
	}
	if len(d.Depots) == 0 {
		t.Depots = slices.Clone(base.Depots)
	}
	if len(d.Deadheads) == 0 {
		for _, h := range base.Deadheads {
			if !h.Estimated {
				d.Deadheads = append(d.Deadheads, Deadhead{h, "the current timetable"})
			}
		}
	}
	before := make(map[string]*timetable.Trip, len(base.Trips))
	for i := range base.Trips {
		before[base.Trips[i].ID] = &base.Trips[i]
	}
	for i := range d.Trips {
		trip := &d.Trips[i]
		if old := before[trip.ID]; old != nil {
			trip.ShiftMinute, trip.VehicleTypes = old.ShiftMinute, old.VehicleTypes
			if !d.HasShifts {
				trip.Shifts = old.Shifts
			}
			if !d.HasBlocks {
				trip.Block = old.Block
			}
		}
	}
}
