package timetable

import (
	"math"
	"slices"
)

// Check validates a schedule against its timetable and prices it. It also
// checks the figures and the status that the schedule states, where it states
// them. Its error is a [Problems].
func Check(t *Timetable, s *Schedule) (Figures, error) {
	x, err := NewIndex(t)
	if err != nil {
		return Figures{}, err
	}
	return x.Check(s)
}

// Check is [Check] for a timetable that is already indexed.
func (x *Index) Check(s *Schedule) (Figures, error) {
	c, runs := newChecker(x), s.Runs()
	for i, run := range runs {
		at := item{"blocks", i, run.ID}
		if c.run(at, run) {
			c.legs(at, &s.Blocks[i])
		}
	}
	return c.whole(s, runs)
}

// whole checks the rules that span blocks, once each block has been followed.
func (c *checker) whole(s *Schedule, runs []Run) (Figures, error) {
	ids := make(map[string]bool, len(runs))
	for i, run := range runs {
		if ids[run.ID] {
			c.problems.add(item{"blocks", i, run.ID}.field("id"), "used twice")
		}
		ids[run.ID] = true
	}
	c.capacities("blocks")
	c.chargerCounts("blocks")
	c.required("blocks")
	c.locked(runs)
	c.coverage(s.Unassigned)
	if len(c.problems) > 0 {
		return Figures{}, c.problems
	}
	figures := c.price()
	return figures, checkClaims(s, figures).orNil()
}

// checker follows vehicles through their blocks and adds up what they do.
type checker struct {
	index     *Index
	timetable *Timetable
	problems  Problems
	figures   Figures
	// By position in Timetable.Trips:
	served []bool
	shift  []Minutes
	next   []*Trip // set by a direct connection
	// blocks counts by depot and type, and by depot alone under the type "".
	blocks map[[2]string]int
	// plugs is by position in Timetable.Chargers.
	plugs [][]plug
}

func newChecker(x *Index) *checker {
	n := len(x.timetable.Trips)
	return &checker{
		index: x, timetable: x.timetable,
		served: make([]bool, n), shift: make([]Minutes, n), next: make([]*Trip, n),
		blocks: map[[2]string]int{}, plugs: make([][]plug, len(x.timetable.Chargers)),
	}
}

// run checks one block's decisions, and reports whether they are sound.
func (c *checker) run(at item, run Run) bool {
	sound := true
	fault := func(format string, args ...any) {
		sound = false
		c.problems.add(at.String(), format, args...)
	}
	depot := c.vehicle(run, fault)
	gap, charges := chargesAfter(c.soundCharges(run, depot, fault), "")
	var last *Trip
	var lastShift Minutes
	var lines []string
	rules := &c.timetable.Rules
	for _, visit := range run.Trips {
		trip := c.serve(run, visit, fault)
		if trip == nil || depot == nil {
			last = nil
			continue
		}
		switch {
		case last == nil:
			c.route(depot.Place, gap, trip.From, trip.Depart, fault)
		case visit.ViaDepot:
			c.park(depot, last, lastShift, gap, trip, visit.Shift, fault)
			if rules.LinesResetAtDepot {
				lines = lines[:0]
			}
		default:
			c.direct(last, lastShift, gap, trip, visit.Shift, fault)
		}
		if rules.MaxLines > 0 && !slices.Contains(lines, trip.Line) {
			lines = append(lines, trip.Line)
			if len(lines) == rules.MaxLines+1 {
				fault("trip %q makes %d lines, and max_lines is %d", trip.ID, len(lines), rules.MaxLines)
			}
		}
		last, lastShift = trip, visit.Shift
		gap, charges = chargesAfter(charges, trip.ID)
	}
	if last != nil {
		c.route(last.To, gap, depot.Place, last.Arrive, fault)
	}
	return sound
}

type faultFunc func(format string, args ...any)

// vehicle counts the block's vehicle and returns its depot, if known.
func (c *checker) vehicle(run Run, fault faultFunc) *Depot {
	if _, known := c.index.types[run.VehicleType]; !known && (len(c.index.types) > 0 || run.VehicleType != "") {
		fault("unknown vehicle type %.80q", run.VehicleType)
	}
	if len(run.Trips) == 0 {
		fault("serves no trip")
	}
	c.figures.Vehicles++
	c.figures.VehicleCost += c.index.VehicleCost(run.VehicleType)
	c.blocks[[2]string{run.Depot, ""}]++
	if run.VehicleType != "" {
		c.blocks[[2]string{run.Depot, run.VehicleType}]++
	}
	depot := c.index.Depot(run.Depot)
	if depot == nil {
		fault("unknown depot %.80q", run.Depot)
	}
	return depot
}

// soundCharges counts a run's charges and returns them, or none if one is out of place.
func (c *checker) soundCharges(run Run, depot *Depot, fault faultFunc) []Charge {
	if depot == nil {
		return nil
	}
	if misplaced := c.index.misplacedCharge(run); misplaced != "" {
		fault("%s", misplaced)
		return nil
	}
	c.figures.ChargeStops += len(run.Charges)
	return run.Charges
}

// serve marks a trip as served and returns it, if known.
func (c *checker) serve(run Run, visit Visit, fault faultFunc) *Trip {
	i, known := c.index.trips[visit.Trip]
	if !known {
		fault("trip %.80q is not in the timetable", visit.Trip)
		return nil
	}
	trip := &c.timetable.Trips[i]
	if c.served[i] {
		fault("trip %q is served twice", trip.ID)
	}
	c.served[i], c.shift[i] = true, visit.Shift
	c.figures.ServiceKm += c.index.tripKm()[i]
	if trip.Km == nil {
		c.figures.EstimatedKm += c.index.tripKm()[i]
	}
	if !slices.ContainsFunc(c.index.Shifts(trip), func(s Minutes) bool { return (s - visit.Shift).abs() < tolerance }) {
		fault("trip %q may not move %s min: its shifts are %v", trip.ID, visit.Shift, c.index.Shifts(trip))
	}
	if !c.index.Accepts(trip, run.Depot, run.VehicleType) {
		fault("trip %q does not accept this block's depot or vehicle type", trip.ID)
	}
	return trip
}

func (c *checker) capacities(path string) {
	for _, d := range c.timetable.Depots {
		if n := c.blocks[[2]string{d.ID, ""}]; d.Capacity != nil && n > *d.Capacity {
			c.problems.add(path, "%d blocks at depot %q, whose capacity is %d", n, d.ID, *d.Capacity)
		}
		for _, t := range c.timetable.VehicleTypes {
			if most, limited := d.TypeCapacity[t.ID]; limited && c.blocks[[2]string{d.ID, t.ID}] > most {
				c.problems.add(path, "more than %d blocks of type %q at depot %q", most, t.ID, d.ID)
			}
		}
	}
}

// required accepts a required connection that is made, or whose two trips are both left out.
func (c *checker) required(path string) {
	for _, rule := range c.timetable.Connections {
		from, to := c.index.trips[rule.From], c.index.trips[rule.To]
		if rule.Rule == Required && (c.served[from] || c.served[to]) && c.next[from] != &c.timetable.Trips[to] {
			c.problems.add(path, "trip %q must be followed directly by trip %q", rule.From, rule.To)
		}
	}
}

func (c *checker) locked(runs []Run) {
	for _, lock := range c.timetable.Locks {
		held := slices.ContainsFunc(runs, func(r Run) bool {
			return r.Depot == lock.Depot && r.VehicleType == lock.VehicleType && len(r.Trips) == len(lock.Trips) &&
				r.Trips[0].Trip == lock.Trips[0].Trip && r.Trips[0].Shift == lock.Trips[0].Shift && slices.Equal(r.Trips[1:], lock.Trips[1:]) &&
				slices.Equal(r.Charges, lock.Charges)
		})
		if !held {
			c.problems.add("blocks", "no block matches the lock %q", lock.ID)
		}
	}
}

func (c *checker) coverage(unassigned []Unassigned) {
	listed := slices.Clone(c.served)
	for _, u := range unassigned {
		i, known := c.index.trips[u.Trip]
		if !known || listed[i] {
			c.problems.add("unassigned", "trip %.80q is unknown, in a block, or listed twice", u.Trip)
			continue
		}
		listed[i] = true
	}
	for i, ok := range listed {
		if !ok {
			c.problems.add("blocks", "trip %q is in no block and is not listed as unassigned", c.timetable.Trips[i].ID)
		}
	}
}

func (c *checker) cost() float64 {
	t, f := c.timetable, &c.figures
	return f.VehicleCost + t.Costs.DeadheadMinute*float64(f.DeadheadMinutes) +
		t.Costs.WaitMinute*float64(f.WaitMinutes) + t.Costs.LineChange*float64(f.LineChanges) +
		t.Costs.DepotVisit*float64(f.DepotVisits) + t.Costs.ChargeStop*float64(f.ChargeStops)
}

// price completes the figures. A trip that is not served counts as unshifted.
func (c *checker) price() Figures {
	t, f := c.timetable, c.figures
	f.Cost = c.cost()
	f.Objective = f.Cost
	for i, shift := range c.shift {
		if shift != 0 {
			f.ShiftedTrips++
			f.ShiftMinutes += shift.abs()
			f.Objective += c.index.ShiftMinute(&t.Trips[i]) * float64(shift.abs())
		}
	}
	if f.ShiftedTrips > 0 || len(t.Rules.Lines) > 0 {
		for _, h := range c.index.Headways() {
			off := (c.shift[h.Trip] - c.shift[h.Before] + h.Excess).abs()
			f.HeadwayMinutes += off
			f.Objective += h.Weight * float64(off)
		}
	}
	for i := range t.Transfers {
		transfer := &t.Transfers[i]
		f.TransferPenalty += transfer.Penalty(c.index.PlannedWait(transfer) + c.shiftOf(transfer.To.Trip) - c.shiftOf(transfer.From.Trip))
	}
	f.Objective += t.Costs.Transfer * f.TransferPenalty
	for _, m := range []*Minutes{&f.DeadheadMinutes, &f.EstimatedMinutes, &f.WaitMinutes, &f.ShiftMinutes, &f.HeadwayMinutes} {
		*m = round(*m)
	}
	f.Cost, f.Objective, f.VehicleCost, f.TransferPenalty = round(f.Cost), round(f.Objective), round(f.VehicleCost), round(f.TransferPenalty)
	f.ServiceKm, f.EmptyKm, f.EstimatedKm = round(f.ServiceKm), round(f.EmptyKm), round(f.EstimatedKm)
	return f
}

func (c *checker) shiftOf(id string) Minutes {
	if i, ok := c.index.trips[id]; ok {
		return c.shift[i]
	}
	return 0
}

// roundingStep is the precision of round.
const roundingStep = 1e-4

// round drops the noise that sums of decimals gather.
func round[T ~float64](x T) T { return T(math.Round(float64(x)*(1/roundingStep)) / (1 / roundingStep)) }

// claimTolerance lets another program round its figures to two decimals.
const claimTolerance = 0.02

// checkClaims compares what a schedule says of itself with its true figures.
// A figure of zero, or no status, is taken as not stated.
func checkClaims(s *Schedule, f Figures) (problems Problems) {
	claim := func(name string, stated, actual float64) {
		if stated != 0 && math.Abs(stated-actual) > claimTolerance {
			problems.add(name, "is given as %v but is %v", stated, actual)
		}
	}
	claim("vehicles", float64(s.Vehicles), float64(f.Vehicles))
	claim("cost", s.Cost, f.Cost)
	claim("objective", s.Objective, f.Objective)
	if s.LowerBound > f.Objective+OptimalWithin {
		problems.add("lower_bound", "%v is above the objective, %v", s.LowerBound, f.Objective)
	}
	if s.VehiclesBound > f.Vehicles {
		problems.add("vehicles_bound", "%d is above the %d vehicles used", s.VehiclesBound, f.Vehicles)
	}
	switch {
	case s.Status == "":
	case !slices.Contains([]string{Optimal, Feasible, Incomplete}, s.Status):
		problems.add("status", "%.40q is not a status", s.Status)
	case (s.Status == Incomplete) != (len(s.Unassigned) > 0):
		problems.add("status", "is %s with %d trips unassigned", s.Status, len(s.Unassigned))
	case s.Status == Optimal && f.Objective-s.LowerBound > OptimalWithin+tolerance:
		problems.add("status", "is optimal, but lower_bound, %v, is below the objective, %v", s.LowerBound, f.Objective)
	}
	return problems
}
