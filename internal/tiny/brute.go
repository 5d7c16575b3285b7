package tiny

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// Best holds the least objective and the fewest vehicles, by trips left unserved.
// An objective is infinite where no schedule leaves out exactly that many.
type Best struct {
	Objective []float64
	Vehicles  []int
}

// Unserved is the fewest trips that must be left out.
func (b Best) Unserved() int {
	return slices.IndexFunc(b.Objective, func(objective float64) bool { return !math.IsInf(objective, 1) })
}

// Judge says what is wrong with a schedule of the timetable that b is for, or returns nil.
func (b Best) Judge(t *timetable.Timetable, s *timetable.Schedule) error {
	if _, err := timetable.Check(t, s); err != nil {
		return err
	}
	unserved := len(s.Unassigned)
	optimum, vehicles := slices.Min(b.Objective[:unserved+1]), slices.Min(b.Vehicles[:unserved+1])
	switch {
	case s.LowerBound > optimum+1e-4:
		return fmt.Errorf("lower_bound %v is above the optimum, %v", s.LowerBound, optimum)
	case s.Objective < b.Objective[unserved]-1e-3:
		return fmt.Errorf("objective %v is below the optimum, %v", s.Objective, b.Objective[unserved])
	case s.Status == timetable.Optimal && s.Objective > optimum+timetable.OptimalWithin:
		return fmt.Errorf("objective %v is called optimal, but the optimum is %v", s.Objective, optimum)
	case s.VehiclesBound > vehicles:
		return fmt.Errorf("vehicles_bound is %d, but %d are enough", s.VehiclesBound, vehicles)
	}
	return nil
}

// Solve tries every shift of every trip, every order of trips in a block, and
// every way to share the trips out among blocks.
func Solve(t *timetable.Timetable) Best {
	x, err := timetable.NewIndex(t)
	if err != nil {
		panic(err)
	}
	b := brute{Index: x, t: t, shift: make([]timetable.Minutes, len(t.Trips)), headways: x.Headways(), used: map[fleet]int{}}
	b.best = Best{slices.Repeat([]float64{math.Inf(1)}, len(t.Trips)+1), slices.Repeat([]int{math.MaxInt}, len(t.Trips)+1)}
	for d := range t.Depots {
		for _, kind := range t.VehicleTypes {
			b.fleets = append(b.fleets, fleet{&t.Depots[d], kind.ID})
		}
		if len(t.VehicleTypes) == 0 {
			b.fleets = append(b.fleets, fleet{&t.Depots[d], ""})
		}
	}
	b.tryShifts(0)
	return b.best
}

type fleet struct {
	depot *timetable.Depot
	kind  string // "" also counts all of a depot's blocks
}

type brute struct {
	*timetable.Index
	t        *timetable.Timetable
	fleets   []fleet
	headways []timetable.Headway
	shift    []timetable.Minutes
	// blocks holds, by fleet and set of trips, the least cost of one block.
	blocks [][]float64
	used   map[fleet]int
	best   Best
}

func (b *brute) tryShifts(i int) {
	if i < len(b.shift) {
		for _, b.shift[i] = range b.Shifts(&b.t.Trips[i]) {
			b.tryShifts(i + 1)
		}
		return
	}
	b.blocks = b.blocks[:0]
	for f := range b.fleets {
		b.blocks = append(b.blocks, slices.Repeat([]float64{math.Inf(1)}, 1<<len(b.shift)))
		b.extend(f, nil, 0, nil, b.VehicleCost(b.fleets[f].kind))
	}
	b.share(0, 0, 0, 0)
}

func (b *brute) position(id string) int {
	return slices.IndexFunc(b.t.Trips, func(t timetable.Trip) bool { return t.ID == id })
}

func (b *brute) drive(from, to string, at timetable.Time) float64 {
	place := func(id string) int {
		return slices.IndexFunc(b.t.Places, func(p timetable.Place) bool { return p.ID == id })
	}
	if d, ok := b.Deadhead(place(from), place(to)); ok {
		return float64(d.At(at))
	}
	return math.Inf(1)
}

// rule returns the rule on going straight from a to c, and whether either is required to meet some other trip.
func (b *brute) rule(a, c string) (rule string, promised bool) {
	for _, r := range b.t.Connections {
		if r.From == a && r.To == c {
			rule = r.Rule
		} else if r.Rule == timetable.Required && (r.From == a || r.To == c) {
			promised = true
		}
	}
	return rule, promised
}

// extend ends a block after the given visits, and tries every trip next.
func (b *brute) extend(f int, visits []timetable.Visit, set int, lines []string, cost float64) {
	t, garage := b.t, b.fleets[f].depot.Place
	last, home := &timetable.Trip{}, 0.0
	if len(visits) > 0 {
		last = b.Trip(visits[len(visits)-1].Trip)
		home = b.drive(last.To, garage, last.Arrive)
		if _, promised := b.rule(last.ID, ""); !promised && home < math.Inf(1) && b.respectsLocks(f, visits) {
			b.blocks[f][set] = min(b.blocks[f][set], cost+home*t.Costs.DeadheadMinute)
		}
	}
	for i := range t.Trips {
		next := &t.Trips[i]
		if set>>i&1 != 0 || !b.Accepts(next, b.fleets[f].depot.ID, b.fleets[f].kind) {
			continue
		}
		then := func(parks bool, extra float64) {
			lines := lines
			if parks && t.Rules.LinesResetAtDepot {
				lines = nil
			}
			if !slices.Contains(lines, next.Line) {
				lines = append(slices.Clip(lines), next.Line)
			}
			if t.Rules.MaxLines == 0 || len(lines) <= t.Rules.MaxLines {
				b.extend(f, append(visits, timetable.Visit{Trip: next.ID, Shift: b.shift[i], ViaDepot: parks}), set|1<<i, lines, cost+extra)
			}
		}
		out := b.drive(garage, next.From, next.Depart)
		rule, promised := b.rule(last.ID, next.ID)
		if promised {
			continue
		}
		if len(visits) == 0 {
			if out < math.Inf(1) {
				then(false, out*t.Costs.DeadheadMinute)
			}
			continue
		}
		const slack = 1e-9
		planned, rest := float64(next.Depart.Sub(last.Arrive)), float64(b.Layover(last).Seconds())/60
		between := planned + float64(b.shift[i]-visits[len(visits)-1].Shift)
		if rule != timetable.Required && home+out+max(rest, float64(t.Rules.MinDepotStay)) <= between+slack {
			then(true, (home+out)*t.Costs.DeadheadMinute)
		}
		if drive := b.drive(last.To, next.From, last.Arrive); rule != timetable.Forbidden && drive+rest <= between+slack && planned <= float64(t.Rules.MaxLayover) {
			extra := drive*t.Costs.DeadheadMinute + (between-drive)*t.Costs.WaitMinute
			if last.Line != next.Line {
				extra += t.Costs.LineChange
			}
			then(false, extra)
		}
	}
}

func (b *brute) lockOf(trip string) *timetable.Run {
	for k, lock := range b.t.Locks {
		if slices.ContainsFunc(lock.Trips, func(v timetable.Visit) bool { return v.Trip == trip }) {
			return &b.t.Locks[k]
		}
	}
	return nil
}

func (b *brute) respectsLocks(f int, visits []timetable.Visit) bool {
	return !slices.ContainsFunc(visits, func(v timetable.Visit) bool {
		lock := b.lockOf(v.Trip)
		return lock != nil && (lock.Depot != b.fleets[f].depot.ID || lock.VehicleType != b.fleets[f].kind || !slices.Equal(lock.Trips, visits))
	})
}

// share gives the first undecided trip a block, or none.
func (b *brute) share(decided, unserved, vehicles int, cost float64) {
	all := 1<<len(b.shift) - 1
	if decided == all {
		count := bits.OnesCount(uint(unserved))
		if b.best.Vehicles[count] = min(b.best.Vehicles[count], vehicles); cost < b.best.Objective[count] {
			b.best.Objective[count] = min(b.best.Objective[count], cost+b.disturbance(unserved))
		}
		return
	}
	first := ^decided & (decided + 1)
	if b.lockOf(b.t.Trips[bits.TrailingZeros(uint(first))].ID) == nil {
		b.share(decided|first, unserved|first, vehicles, cost)
	}
	for f, own := range b.fleets {
		whole := fleet{own.depot, ""}
		most, limited := own.depot.TypeCapacity[own.kind]
		if own.depot.Capacity != nil && b.used[whole] == *own.depot.Capacity || limited && b.used[own] == most {
			continue
		}
		inDepot, inFleet := b.used[whole], b.used[own]
		b.used[whole], b.used[own] = inDepot+1, inFleet+1
		for set := all &^ decided; set != 0; set = (set - 1) & all &^ decided {
			if set&first != 0 && !math.IsInf(b.blocks[f][set], 1) {
				b.share(decided|set, unserved, vehicles+1, cost+b.blocks[f][set])
			}
		}
		b.used[whole], b.used[own] = inDepot, inFleet
	}
}

func (b *brute) disturbance(unserved int) (cost float64) {
	shift := func(i int) float64 {
		if i < 0 || unserved>>i&1 != 0 {
			return 0
		}
		return float64(b.shift[i])
	}
	for i := range b.shift {
		cost += b.ShiftMinute(&b.t.Trips[i]) * math.Abs(shift(i))
	}
	for _, h := range b.headways {
		cost += h.Weight * math.Abs(shift(h.Trip)-shift(h.Before)+float64(h.Excess))
	}
	for k := range b.t.Transfers {
		x := &b.t.Transfers[k]
		cost += b.t.Costs.Transfer * x.Penalty(b.PlannedWait(x)+timetable.Minutes(shift(b.position(x.To.Trip))-shift(b.position(x.From.Trip))))
	}
	return cost
}
