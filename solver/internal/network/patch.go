package network

import (
	"cmp"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/cespare/xxhash/v2"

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
	whole := first || !sameSetting(n.index.Timetable(), t)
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
	n.priceUnserved(n.lineChange + n.Change + max(n.Wait, n.Deadhead)*Cost(min(n.maxLayover, 3600)))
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
		slices.Equal(a.Shifts, b.Shifts) && slices.Equal(a.VehicleTypes, b.VehicleTypes) &&
		(a.ShiftMinute == b.ShiftMinute || reflect.DeepEqual(a.ShiftMinute, b.ShiftMinute))
}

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

func (n *Network) compileSetting() {
	t := n.index.Timetable()
	n.Wait, n.Deadhead = Ticks(t.Costs.WaitMinute/60), Ticks(t.Costs.DeadheadMinute/60)
	n.Change, n.lineChange = Ticks(t.Costs.Change), Ticks(t.Costs.LineChange)
	n.MaxLines, n.ResetLines = t.Rules.MaxLines, t.Rules.LinesResetAtDepot
	n.maxLayover = int32(min(float64(t.Rules.MaxLayover)*60+1e-5, 1<<29))
	n.places, n.lines = make(map[string]int32, len(t.Places)), map[string]int32{}
	for i := range t.Places {
		n.places[t.Places[i].ID] = int32(i)
	}
	n.roads, n.timed = make([][]road, len(t.Places)), nil
	types := []timetable.VehicleType{{}}
	if len(t.VehicleTypes) > 0 {
		types = t.VehicleTypes
	}
	n.Depots, n.Fleets, n.Order = nil, nil, nil
	for d, depot := range t.Depots {
		room := timetable.MaxTrips
		if depot.Capacity != nil {
			room = min(room, *depot.Capacity)
		}
		n.Depots = append(n.Depots, Depot{ID: depot.ID, Room: int32(room), place: n.places[depot.Place]})
		for _, kind := range types {
			fleet := Fleet{Depot: int32(d), Type: kind.ID, Vehicle: Ticks(n.index.VehicleCost(kind.ID)), Room: int32(room)}
			if most, limited := depot.TypeCapacity[kind.ID]; limited {
				fleet.Room = int32(min(room, most))
			}
			fleet.Key = Mix(xxhash.Sum64String(depot.ID), xxhash.Sum64String(kind.ID))
			n.Fleets = append(n.Fleets, fleet)
		}
	}
	n.pulls = make([]Pull, len(n.Trips)*len(n.Fleets))
}

func (n *Network) compileAll() {
	t := n.index.Timetable()
	for slot := range n.Details {
		n.Details[slot] = Detail{Source: n.Details[slot].Source, Next: None, Previous: None}
	}
	for _, c := range t.Connections {
		from, to := n.slots[c.From], n.slots[c.To]
		if c.Rule == timetable.Required {
			n.Details[from].Next, n.Details[to].Previous = to, from
		} else {
			n.Details[from].Forbidden = append(n.Details[from].Forbidden, to)
		}
	}
	n.Locks = nil
	for _, lock := range t.Locks {
		block := Block{Fleet: n.Fleet(lock.Depot, lock.VehicleType)}
		for _, visit := range lock.Trips {
			slot := n.slots[visit.Trip]
			d := &n.Details[slot]
			d.Locked, d.lockedPark, d.Shifts = true, visit.ViaDepot, []int32{visit.Shift.Seconds()}
			block.Trips = append(block.Trips, slot)
		}
		n.Locks = append(n.Locks, block)
		n.Fleets[block.Fleet].Room--
		n.Depots[n.Fleets[block.Fleet].Depot].Room--
	}
	for f := range n.Fleets {
		n.Fleets[f].Room = min(n.Fleets[f].Room, n.Depots[n.Fleets[f].Depot].Room)
	}
	for i := range t.Trips {
		slot := n.slots[t.Trips[i].ID]
		n.compile(slot)
		if !n.Details[slot].Locked {
			n.Order = append(n.Order, slot)
		}
	}
	slices.SortFunc(n.Order, n.byDeparture)
}

func (n *Network) compile(slot int32) {
	x, d := n.index, &n.Details[slot]
	source := &d.Source
	line, known := n.lines[source.Line]
	if !known {
		line = int32(len(n.lines))
		n.lines[source.Line] = line
	}
	trip := Trip{
		Depart: int32(source.Depart), Arrive: int32(source.Arrive), Rest: x.Layover(source).Seconds(),
		From: n.places[source.From], To: n.places[source.To], Line: line,
		ruled: d.Next != None || d.Previous != None || len(d.Forbidden) > 0,
	}
	d.Key, d.ShiftRate = xxhash.Sum64String(source.ID), Ticks(x.ShiftMinute(source)/60)
	if !d.Locked {
		d.Shifts = nil
		for _, shift := range x.Shifts(source) {
			d.Shifts = append(d.Shifts, shift.Seconds())
		}
	}
	n.compileRoads(trip.To)
	stay := max(trip.Rest, x.Timetable().Rules.MinDepotStay.Seconds())
	for f, fleet := range n.Fleets {
		depot, pull := &n.Depots[fleet.Depot], Pull{Out: Never, In: Never}
		if x.Accepts(source, depot.ID, fleet.Type) {
			trip.Fleets |= 1 << f
			if seconds, cost := n.drive(depot.place, trip.From, source.Depart); d.Previous == None {
				pull.Out, pull.Leave = cost, trip.Depart-seconds
			}
			if seconds, cost := n.drive(trip.To, depot.place, source.Arrive); d.Next == None {
				pull.In, pull.Ready = cost, trip.Arrive+seconds+stay
			}
		}
		n.Pulls(slot)[f] = pull
	}
	n.Trips[slot] = trip
}

func (n *Network) drive(from, to int32, at timetable.Time) (seconds int32, cost Cost) {
	d, ok := n.index.Deadhead(int(from), int(to))
	if !ok {
		return 0, Never
	}
	minutes := d.At(at)
	return minutes.Seconds(), n.driveCost(minutes)
}

func (n *Network) driveCost(m timetable.Minutes) Cost {
	return Ticks(n.index.Timetable().Costs.DeadheadMinute * float64(m))
}

func (n *Network) roadOf(m timetable.Minutes) road {
	return road{seconds: m.Seconds(), extra: n.driveCost(m) - Cost(math.Ceil(float64(n.Wait)*60*float64(m)-1e-3))}
}

func (n *Network) compileRoads(from int32) {
	if n.roads[from] != nil {
		return
	}
	row := make([]road, len(n.roads))
	for to := range row {
		d, ok := n.index.Deadhead(int(from), to)
		if !ok {
			row[to] = road{seconds: None, extra: Never}
			continue
		}
		r := n.roadOf(d.Minutes)
		for _, period := range d.Periods {
			other := n.roadOf(period.Minutes)
			r = road{seconds: min(r.seconds, other.seconds), extra: min(r.extra, other.extra), timed: int32(len(n.timed) + 1)}
		}
		if r.timed != 0 {
			n.timed = append(n.timed, d)
		}
		row[to] = r
	}
	n.roads[from] = row
}

// priceUnserved outweighs twenty of the dearest vehicles, pulls, shifts and links.
func (n *Network) priceUnserved(link Cost) {
	var vehicle, pull, shift Cost
	for _, f := range n.Fleets {
		vehicle = max(vehicle, f.Vehicle)
	}
	for _, i := range n.Order {
		for _, p := range n.Pulls(i) {
			pull = max(pull, p.Out%Never+p.In%Never)
		}
		for _, s := range n.Details[i].Shifts {
			shift = max(shift, n.Details[i].ShiftRate*Cost(max(s, -s)))
		}
	}
	var term Cost
	for i := range n.Terms {
		term = max(term, n.Terms[i].spread(n))
	}
	// A round figure keeps the costs' common divisor, which the exact search prunes by.
	const round, most = 600 * Unit, 20_000_000_000_000
	n.Unserved = (min(20*(vehicle+pull+shift+link+term), most)/round + 1) * round
}

// Clone returns a network that can be patched on its own.
func (n *Network) Clone() *Network {
	c := *n
	c.Trips, c.Details, c.Order, c.pulls = slices.Clone(n.Trips), slices.Clone(n.Details), slices.Clone(n.Order), slices.Clone(n.pulls)
	c.roads, c.timed, c.free = slices.Clone(n.roads), slices.Clone(n.timed), slices.Clone(n.free)
	c.slots, c.lines, c.Terms = maps.Clone(n.slots), maps.Clone(n.lines), nil
	for i := range c.Details {
		c.Details[i].Terms = nil // every patch makes them anew
	}
	return &c
}

// Size estimates the bytes that the network holds.
func (n *Network) Size() int {
	const trip, pull, road = 600, 24, 16
	size := trip*len(n.Trips) + pull*len(n.pulls) + 4*len(n.roads)*len(n.roads)
	for _, row := range n.roads {
		size += road * len(row)
	}
	return size
}
