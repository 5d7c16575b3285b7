package draft

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// inherit takes from the timetable that is being updated whatever the files do
// not state.
func (d *Draft) inherit(t, base *timetable.Timetable) {
	t.Rules, t.Costs, t.VehicleTypes = base.Rules, base.Costs, base.VehicleTypes
	t.Transfers, t.Connections, t.Locks = base.Transfers, base.Connections, base.Locks
	d.inheritPlaces(base)
	d.inheritTrips(base)
	if len(d.Depots) == 0 {
		t.Depots = slices.Clone(base.Depots)
	}
	if len(d.Deadheads) > 0 {
		return
	}
	d.measured = map[string]bool{}
	for _, h := range base.Deadheads {
		if !h.Estimated {
			d.Deadheads = append(d.Deadheads, Deadhead{h, "the current timetable"})
			d.measured[h.From], d.measured[h.To] = true, true
		}
	}
}

func (d *Draft) inheritPlaces(base *timetable.Timetable) {
	for _, p := range base.Places {
		stop := d.Stops[p.ID]
		if stop == nil {
			stop = d.Add(p)
		}
		stop.apart = true
		stop.Name, stop.Lat, stop.Lon, stop.MinLayover = cmp.Or(stop.Name, p.Name), cmp.Or(stop.Lat, p.Lat), cmp.Or(stop.Lon, p.Lon), p.MinLayover
	}
	// A table may call a place by its name, or spell its id in another way.
	for _, stop := range d.Stops {
		if !stop.apart && stop.Lat == nil && stop.Station == "" {
			if known := slices.DeleteFunc(slices.Clone(d.folded(stop.ID)), func(s *Stop) bool { return !s.apart }); len(known) == 1 {
				stop.Station = known[0].ID
			}
		}
	}
}

func (d *Draft) inheritTrips(base *timetable.Timetable) {
	before := make(map[string]*timetable.Trip, len(base.Trips))
	for i := range base.Trips {
		before[base.Trips[i].ID] = &base.Trips[i]
	}
	for i := range d.Trips {
		trip := &d.Trips[i]
		old := before[trip.ID]
		if old == nil {
			continue
		}
		trip.ShiftMinute, trip.VehicleTypes = old.ShiftMinute, old.VehicleTypes
		for _, field := range d.Unstated {
			switch field {
			case "line":
				trip.Line = old.Line
			case "direction":
				trip.Direction = old.Direction
			case "block":
				trip.Block = old.Block
			case "shifts":
				trip.Shifts = old.Shifts
			}
		}
	}
}

// keepMeasured keeps a place whose last trip is gone, so that its driving times
// are still there when a trip comes back.
func (b *builder) keepMeasured() {
	for _, id := range slices.Sorted(maps.Keys(b.measured)) {
		b.use(b.Stops[id])
	}
}
