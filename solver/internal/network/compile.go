package network

import (
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/reblock/reblock/timetable"
)

func (n *Network) compileSetting() {
	t := n.index.Timetable()
	n.Wait, n.Deadhead = Ticks(t.Costs.WaitMinute/60), Ticks(t.Costs.DeadheadMinute/60)
	n.Change, n.LineChange, n.ChargeStop = Ticks(t.Costs.Change), Ticks(t.Costs.LineChange), Ticks(t.Costs.ChargeStop)
	n.DepotStay = t.Rules.MinDepotStay.Seconds()
	n.maxLayover = int32(min(float64(t.Rules.MaxLayover)*60+1e-5, longestDay))
	n.places, n.lines = make(map[string]int32, len(t.Places)), map[string]int32{}
	for i := range t.Places {
		n.places[t.Places[i].ID] = int32(i)
	}
	n.compileInterlines()
	n.compileChargers()
	n.compileFleets()
	n.Setting = settingOf(n, t)
	n.roads, n.drives, n.timed = make([][]road, len(t.Places)), nil, nil
	if n.Ruled() {
		n.drives = make([][]drive, len(t.Places))
		for _, depot := range n.Depots {
			n.compileRoads(depot.Place)
		}
		for _, charger := range n.Chargers {
			n.compileRoads(charger.Place)
		}
	}
}

func (n *Network) lineNumber(name string) int32 {
	line, known := n.lines[name]
	if !known {
		line = int32(len(n.lines))
		n.lines[name] = line
	}
	return line
}

func (n *Network) compileInterlines() {
	rules := &n.index.Timetable().Rules
	n.interlines = nil
	if rules.MaxLines == 1 {
		n.interlines = [][]bool{}
		return
	}
	for _, group := range rules.Interline {
		for _, name := range group {
			n.lineNumber(name)
		}
	}
	if len(rules.Interline) > 0 {
		n.interlines = make([][]bool, len(n.lines))
	}
	for line := range n.interlines {
		n.interlines[line] = make([]bool, len(n.lines))
	}
	for _, group := range rules.Interline {
		for _, a := range group {
			for _, b := range group {
				n.interlines[n.lines[a]][n.lines[b]] = true
			}
		}
	}
}

func (n *Network) compileFleets() {
	t := n.index.Timetable()
	types := []timetable.VehicleType{{}}
	if len(t.VehicleTypes) > 0 {
		types = t.VehicleTypes
	}
	kinds, visit := n.kindsOf(types), Ticks(t.Costs.DepotVisit)
	n.pullInFee = visit
	for _, kind := range types {
		n.pullInFee = min(n.pullInFee, Ticks(n.index.VehicleCost(kind.ID))/2)
	}
	n.visitFee = visit - n.pullInFee
	n.Depots, n.Fleets, n.Order = nil, nil, nil
	for d, depot := range t.Depots {
		room := timetable.MaxTrips
		if depot.Capacity != nil {
			room = min(room, *depot.Capacity)
		}
		n.Depots = append(n.Depots, Depot{ID: depot.ID, Room: int32(room), Place: n.places[depot.Place]})
		for k, kind := range types {
			fleet := Fleet{Depot: int32(d), Type: kind.ID, Vehicle: Ticks(n.index.VehicleCost(kind.ID)) - n.pullInFee, Room: int32(room), Kind: kinds[k]}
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
		block.Charges = n.ChargesOf(lock)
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
	trip := Trip{
		Depart: int32(source.Depart), Arrive: int32(source.Arrive), Rest: x.Layover(source).Seconds(),
		From: n.places[source.From], To: n.places[source.To], Line: n.lineNumber(source.Line),
		ruled: d.Next != None || d.Previous != None || len(d.Forbidden) > 0,
	}
	d.Key, d.ShiftRate = xxhash.Sum64String(source.ID), Ticks(x.ShiftMinute(source)/60)
	if !d.Locked {
		d.Shifts = nil
		for _, shift := range x.Shifts(source) {
			d.Shifts = append(d.Shifts, shift.Seconds())
		}
	}
	if n.drives != nil {
		d.Km, d.Reliefs = x.TripKm(source), nil
		for _, after := range x.ReliefOffsets(source) {
			d.Reliefs = append(d.Reliefs, after.Seconds())
		}
	}
	n.compileRoads(trip.To)
	stay := max(trip.Rest, n.DepotStay)
	for f, fleet := range n.Fleets {
		depot, pull := &n.Depots[fleet.Depot], Pull{Out: Never, In: Never}
		if x.Accepts(source, depot.ID, fleet.Type) {
			trip.Fleets |= 1 << f
			if d.Previous == None {
				seconds, cost := n.drive(depot.Place, trip.From, source.Depart)
				pull.Out, pull.Leave = cost, trip.Depart-seconds
			}
			if d.Next == None {
				seconds, cost := n.drive(trip.To, depot.Place, source.Arrive)
				pull.In, pull.Ready = min(cost+n.pullInFee, Never), trip.Arrive+seconds+stay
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
	if n.drives != nil {
		n.compileDrives(from)
	}
}

// unservedMargin is how many times dearer it is to leave a trip out than to serve it in the
// dearest way. Serving one more may take a whole chain of changes to other blocks.
const unservedMargin = 20

// DearestService is about the most that serving one trip can cost, with a vehicle of its own.
func (n *Network) DearestService() Cost { return n.Unserved / unservedMargin }

// priceUnserved sets Unserved from the dearest vehicle, pulls, shift and term, and the given link.
func (n *Network) priceUnserved(link Cost) {
	var vehicle, pull, shift Cost
	for _, f := range n.Fleets {
		vehicle = max(vehicle, f.Vehicle)
	}
	for _, i := range n.Order {
		for _, p := range n.Pulls(i) {
			pull = max(pull, p.Out%Never+p.In%Never) // Never counts as nothing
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
	n.Unserved = (min(unservedMargin*(vehicle+pull+shift+link+term), most)/round + 1) * round
}
