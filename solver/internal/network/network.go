// Package network turns a timetable into flat arrays of integer seconds and
// costs, and draws graphs of a vehicle's possible days from them.
//
// A [Network] never lists the connections between trips: it works one out in a
// few nanoseconds, and [View.Scan] finds those worth having. A [Graph] holds the
// few that a solve needs.
package network

import (
	"math"

	"github.com/reblock/reblock/timetable"
)

// Cost is money in ticks. Costs round down, so that every bound stays true.
type Cost = int64

const (
	// Unit is the ticks in one unit of cost. With it, a rate per minute that has
	// four decimals is a whole number of ticks per second.
	Unit Cost = 600_000
	// Never is the cost of what cannot be done.
	Never Cost = 1 << 50
	// None stands for no trip, fleet or node.
	None = -1
)

// Ticks converts a cost. The thousandth keeps a whole number of ticks from falling short in floating point.
func Ticks(cost float64) Cost { return Cost(math.Floor(cost*float64(Unit) + 1e-3)) }

// Money converts ticks back.
func Money(c Cost) float64 { return float64(c) / float64(Unit) }

// Network is a compiled timetable. Trips live in slots that edits do not move,
// so whatever is kept by slot stays good for the trips an edit left alone.
type Network struct {
	Trips   []Trip   // by slot
	Details []Detail // by slot
	Fleets  []Fleet
	Depots  []Depot
	// Chargers are all of the timetable's, in its order.
	Chargers []Charger
	// Order holds the slots that need a vehicle, by departure and then id.
	Order []int32
	// Locks are the locked blocks. Their trips are not in Order, and their
	// vehicles are already taken from the room of fleets and depots.
	Locks []Block
	// Terms are the costs that depend on two trips' shifts.
	Terms []Term

	Wait     Cost // for a second
	Deadhead Cost // for a second
	// Change is the price of each departure from the published schedule.
	Change Cost
	// Unserved is the penalty for leaving a trip out: far more than serving it can cost.
	Unserved   Cost
	LineChange Cost
	ChargeStop Cost
	Setting    Setting
	// DepotStay is the least time parked between two trips.
	DepotStay int32

	maxLayover int32
	// A depot visit's price is in two parts. Graphs cannot tell a block's last
	// pull-in from the others, so every pull-in pays pullInFee, and each vehicle
	// gets one back. That must not take a vehicle's cost below zero, so visitFee is the rest.
	pullInFee, visitFee Cost
	// interlines is nil if any line may follow any other. Otherwise it is by line
	// and line, and a line past its end keeps to itself.
	interlines [][]bool
	drives     [][]drive // like roads, where a rule needs them
	pulls      []Pull    // by slot and fleet
	roads      [][]road  // by place and place; a row is made when first needed
	timed      []timetable.Deadhead
	matrix     *timetable.Matrix

	index  *timetable.Index
	slots  map[string]int32
	free   []int32
	places map[string]int32
	lines  map[string]int32
}

// Trip holds what the inner loops read.
type Trip struct {
	Depart, Arrive int32
	Rest           int32 // the least layover after it
	From, To, Line int32
	// Fleets has a bit for each fleet that may serve it.
	Fleets uint64
	// ruled says that its Detail forbids or requires a connection.
	ruled bool
}

// Detail holds the rest of a trip.
type Detail struct {
	// Source has an empty ID in a free slot.
	Source timetable.Trip
	// Key follows from the id alone, so it is the same in every revision.
	Key       uint64
	Km        float64
	Reliefs   []int32 // seconds from its departure, rising
	Shifts    []int32 // seconds, rising
	ShiftRate Cost    // for a second
	Locked    bool
	// Next and Previous are required connections, or None.
	Next, Previous int32
	Forbidden      []int32
	Terms          []int32

	lockedPark bool
}

// Fleet is the vehicles of one type at one depot.
type Fleet struct {
	Depot   int32
	Type    string
	Vehicle Cost
	Room    int32
	Key     uint64
	// Kind is shared by the fleets whose buses keep to the same rules.
	Kind *Kind
}

// Depot limits its fleets together.
type Depot struct {
	ID    string
	Room  int32
	Place int32
}

// Pull is the drive between a trip and a fleet's depot.
type Pull struct {
	// Out and In are costs, or Never.
	Out, In Cost
	// Leave is when the vehicle must leave the depot, and Ready when it may
	// leave again afterwards, both before any shift.
	Leave, Ready int32
}

// road is the drive between two places. Where it varies over the day, seconds
// and extra are their least values, and timed is one more than its place in Network.timed.
type road struct {
	seconds int32 // None where it cannot be driven
	timed   int32
	// extra is what the drive costs beyond waiting for as long.
	extra Cost
}

// Pulls returns a trip's drives to and from each fleet's depot.
func (n *Network) Pulls(trip int32) []Pull {
	f := len(n.Fleets)
	return n.pulls[int(trip)*f:][:f]
}

// Direct returns the cost of going straight from trip i to trip j when both
// have the same shift, or Never. The connection holds when j's shift less i's
// is at least need.
func (n *Network) Direct(i, j int32) (cost Cost, need int32) {
	a, b := &n.Trips[i], &n.Trips[j]
	gap := b.Depart - a.Arrive
	if gap > n.maxLayover || a.Fleets&b.Fleets == 0 || i == j {
		return Never, 0
	}
	if n.matrix != nil {
		return n.fromMatrix(len(n.Depots)+int(i), len(n.Depots)+int(j)), 0
	}
	r := n.roads[a.To][b.From]
	if r.seconds == None || (a.ruled || b.ruled) && !n.permits(i, j) {
		return Never, 0
	}
	if r.timed != 0 {
		r = n.roadOf(n.timed[r.timed-1].At(timetable.Time(a.Arrive)))
	}
	cost = n.Wait*Cost(gap) + r.extra
	if a.Line != b.Line {
		if !n.Interlines(a.Line, b.Line) {
			return Never, 0
		}
		cost += n.LineChange
	}
	return cost, r.seconds + a.Rest - gap
}

// Interlines reports whether a bus may go directly from one line to a different one.
func (n *Network) Interlines(a, b int32) bool {
	return n.interlines == nil || int(max(a, b)) < len(n.interlines) && n.interlines[a][b]
}

// MayFollow reports whether the rules on pairs of trips let j follow i without a visit to the depot.
func (n *Network) MayFollow(i, j int32) bool {
	a, b := &n.Trips[i], &n.Trips[j]
	return i != j && (a.Line == b.Line || n.Interlines(a.Line, b.Line)) && (!a.ruled && !b.ruled || n.permits(i, j))
}

// GroupsLines reports whether some lines may not follow each other directly.
func (n *Network) GroupsLines() bool { return n.interlines != nil }

// MayLeave reports whether a bus on a line may go directly to any other.
func (n *Network) MayLeave(line int32) bool {
	return n.interlines == nil || int(line) < len(n.interlines)
}

// SeparatesLines reports whether it matters to a connection which lines it joins.
func (n *Network) SeparatesLines() bool { return n.interlines != nil || n.LineChange > 0 }

// MaxLayover is the longest planned wait of a direct connection without a charge.
func (n *Network) MaxLayover() int32 { return n.maxLayover }

func (n *Network) permits(i, j int32) bool {
	a, b := &n.Details[i], &n.Details[j]
	for _, forbidden := range a.Forbidden {
		if forbidden == j {
			return false
		}
	}
	return a.Next == j || a.Next == None && b.Previous == None
}

// Shifted is Direct for given shifts.
func (n *Network) Shifted(i, j, shiftI, shiftJ int32) Cost {
	cost, need := n.Direct(i, j)
	if cost == Never || shiftJ-shiftI < need {
		return Never
	}
	return cost + n.Wait*Cost(shiftJ-shiftI)
}

// Parked is the cost of going from trip i to trip j by way of a fleet's depot, or Never.
func (n *Network) Parked(i, j, shiftI, shiftJ, fleet int32) Cost {
	in, out := &n.Pulls(i)[fleet], &n.Pulls(j)[fleet]
	if in.Ready+shiftI > out.Leave+shiftJ {
		return Never
	}
	return min(in.In+out.Out+n.visitFee, Never)
}

// VisitFee is what a visit to the depot costs beyond its pull-in and pull-out.
func (n *Network) VisitFee() Cost { return n.visitFee }

// PullInFee is what a pull-in costs beyond its driving.
func (n *Network) PullInFee() Cost { return n.pullInFee }

// Serves reports whether a fleet may serve a trip.
func (n *Network) Serves(fleet, trip int32) bool { return n.Trips[trip].Fleets>>fleet&1 != 0 }

// Slot returns a trip's slot, or None.
func (n *Network) Slot(id string) int32 {
	if slot, ok := n.slots[id]; ok {
		return slot
	}
	return None
}

// Fleet returns the fleet of a depot and a vehicle type, or None.
func (n *Network) Fleet(depot, vehicleType string) int32 {
	for f, fleet := range n.Fleets {
		if n.Depots[fleet.Depot].ID == depot && fleet.Type == vehicleType {
			return int32(f)
		}
	}
	return None
}

// CheapestVehicle is the least that one more block costs.
func (n *Network) CheapestVehicle() Cost {
	least := Never
	for _, f := range n.Fleets {
		least = min(least, f.Vehicle)
	}
	return least
}

// Mix hashes two keys into one.
func Mix(a, b uint64) uint64 {
	h := (a ^ (b+0x9E3779B97F4A7C15)*0xBF58476D1CE4E5B9) * 0x94D049BB133111EB
	return h ^ h>>31
}
