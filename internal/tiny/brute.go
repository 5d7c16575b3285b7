package tiny

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// pass is one of the searches of Solve. They differ only in how buses charge.
type pass int

const (
	// greedy keeps the best blocks, whatever chargers they take.
	greedy pass = iota
	// relaxed gives every charge all the time of its gap, and counts no
	// chargers. Its schedules are not real, and bound the real ones.
	relaxed
	// sharing also keeps dearer blocks that leave chargers free for others.
	sharing
)

// Solve tries every shift of every trip, every order of trips in a block, and
// every way to share the trips out among blocks.
func Solve(t *timetable.Timetable) Best {
	b := newBrute(t)
	b.search(greedy)
	best := b.best
	best.Lower = best.Objective
	if len(t.Chargers) == 0 {
		return best
	}
	bound := newBrute(t)
	bound.search(relaxed)
	best.Lower = bound.best.Objective
	if !best.Exact() && slices.ContainsFunc(t.Chargers, func(c timetable.Charger) bool { return c.Count != nil }) {
		b.search(sharing) // improves best's lists in place
	}
	return best
}

type brute struct {
	index    *timetable.Index
	t        *timetable.Timetable
	pass     pass
	fleets   []*fleet
	headways []timetable.Headway
	shift    []timetable.Minutes
	locked   int // the set of trips that are in locks
	// chosen are the blocks of the schedule being built.
	chosen []block
	best   Best
}

// fleet is the vehicles of one depot and type.
type fleet struct {
	depot   *timetable.Depot
	kind    string
	limits  timetable.Limits
	battery *timetable.Battery
	perKm   float64
	// blocks holds those worth having, by set of trips.
	blocks [][]block
}

type block struct {
	run  timetable.Run
	cost float64
}

func newBrute(t *timetable.Timetable) *brute {
	x, err := timetable.NewIndex(t)
	if err != nil {
		panic(err)
	}
	b := &brute{index: x, t: t, shift: make([]timetable.Minutes, len(t.Trips)), headways: x.Headways()}
	counts := len(t.Trips) + 1
	b.best = Best{
		Objective: slices.Repeat([]float64{math.Inf(1)}, counts),
		Vehicles:  slices.Repeat([]int{math.MaxInt}, counts),
		Runs:      make([][]timetable.Run, counts),
	}
	kinds := t.VehicleTypes
	if len(kinds) == 0 {
		kinds = []timetable.VehicleType{{}}
	}
	for d := range t.Depots {
		for _, kind := range kinds {
			b.fleets = append(b.fleets, &fleet{depot: &t.Depots[d], kind: kind.ID, limits: x.Limits(kind.ID), battery: kind.Battery, perKm: x.KWhPerKm(kind.ID)})
		}
	}
	for _, lock := range t.Locks {
		for _, visit := range lock.Trips {
			i := b.position(visit.Trip)
			b.locked, b.shift[i] = b.locked|1<<i, visit.Shift
		}
	}
	for _, lock := range t.Locks {
		b.chosen = append(b.chosen, block{lock, b.lockCost(lock)})
	}
	return b
}

func (b *brute) search(p pass) {
	b.pass = p
	b.tryShifts(0)
}

func (b *brute) tryShifts(i int) {
	switch {
	case i == len(b.shift):
		for _, f := range b.fleets {
			f.blocks = make([][]block, 1<<len(b.shift))
			b.extend(f, nil, 0, nil, b.newBus(f))
		}
		b.share(b.locked, 0)
	case b.locked>>i&1 != 0:
		b.tryShifts(i + 1)
	default:
		for _, b.shift[i] = range b.index.Shifts(&b.t.Trips[i]) {
			b.tryShifts(i + 1)
		}
	}
}

func (b *brute) position(id string) int {
	return slices.IndexFunc(b.t.Trips, func(t timetable.Trip) bool { return t.ID == id })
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

func (b *brute) mayInterline(a, c string) bool {
	groups := b.t.Rules.Interline
	return a == c || len(groups) == 0 || slices.ContainsFunc(groups, func(group []string) bool {
		return slices.Contains(group, a) && slices.Contains(group, c)
	})
}

// extend ends a block after the given visits, and tries every trip next. The
// buses are the states in which those visits can leave the vehicle.
func (b *brute) extend(f *fleet, visits []timetable.Visit, set int, lines []string, buses []bus) {
	var last *call
	lastID := ""
	if len(visits) > 0 {
		last = b.call(visits[len(visits)-1])
		lastID = last.trip.ID
		if _, promised := b.rule(lastID, ""); !promised {
			b.finish(f, visits, set, b.cross(f, buses, gap{from: last, parks: true}))
		}
	}
	for i := range b.t.Trips {
		next := &b.t.Trips[i]
		rule, promised := b.rule(lastID, next.ID)
		if (set|b.locked)>>i&1 != 0 || promised || !b.index.Accepts(next, f.depot.ID, f.kind) {
			continue
		}
		then := func(parks bool) {
			lines := lines
			if parks && b.t.Rules.LinesResetAtDepot {
				lines = nil
			}
			if !slices.Contains(lines, next.Line) {
				lines = append(slices.Clip(lines), next.Line)
			}
			if most := b.t.Rules.MaxLines; most > 0 && len(lines) > most {
				return
			}
			visit := timetable.Visit{Trip: next.ID, Shift: b.shift[i], ViaDepot: parks && last != nil}
			if after := b.cross(f, buses, gap{last, b.call(visit), parks}); len(after) > 0 {
				b.extend(f, append(slices.Clip(visits), visit), set|1<<i, lines, after)
			}
		}
		if rule != timetable.Required {
			then(true)
		}
		if last != nil && rule != timetable.Forbidden && b.mayInterline(last.trip.Line, next.Line) {
			then(false)
		}
	}
}

// finish keeps the blocks of the buses that have come home.
func (b *brute) finish(f *fleet, visits []timetable.Visit, set int, home []bus) {
	for _, v := range home {
		made := block{timetable.Run{Depot: f.depot.ID, VehicleType: f.kind, Trips: visits, Charges: v.charges}, v.cost}
		f.blocks[set] = keep(f.blocks[set], made, func(x, y *block) bool {
			return x.cost <= y.cost && b.takesNoMore(x.run.Charges, y.run.Charges)
		})
	}
}

// keep adds an item to a list in which none beats another.
func keep[T any](list []T, item T, beats func(a, b *T) bool) []T {
	list = append(list, item)
	added := &list[len(list)-1]
	for i := range list[:len(list)-1] {
		if beats(&list[i], added) {
			return list[:len(list)-1]
		}
	}
	kept := list[:0]
	for i := range list[:len(list)-1] {
		if !beats(added, &list[i]) {
			kept = append(kept, list[i])
		}
	}
	return append(kept, item)
}

// share gives the first undecided trip a block, or none.
func (b *brute) share(decided, unserved int) {
	all := 1<<len(b.shift) - 1
	if decided == all {
		b.record(unserved)
		return
	}
	first := ^decided & (decided + 1)
	b.share(decided|first, unserved|first)
	for _, f := range b.fleets {
		if !b.hasRoom(f) {
			continue
		}
		for set := all &^ decided; set != 0; set = (set - 1) & all &^ decided {
			if set&first == 0 {
				continue
			}
			for _, option := range f.blocks[set] {
				b.chosen = append(b.chosen, option)
				if len(option.run.Charges) == 0 || b.chargersSuffice() {
					b.share(decided|set, unserved)
				}
				b.chosen = b.chosen[:len(b.chosen)-1]
			}
		}
	}
}

func (b *brute) hasRoom(f *fleet) bool {
	inDepot, inFleet := 0, 0
	for i := range b.chosen {
		if run := &b.chosen[i].run; run.Depot == f.depot.ID {
			inDepot++
			if run.VehicleType == f.kind {
				inFleet++
			}
		}
	}
	most, limited := f.depot.TypeCapacity[f.kind]
	return (f.depot.Capacity == nil || inDepot < *f.depot.Capacity) && (!limited || inFleet < most)
}

func (b *brute) record(unserved int) {
	count, objective := bits.OnesCount(uint(unserved)), 0.0
	b.best.Vehicles[count] = min(b.best.Vehicles[count], len(b.chosen))
	for i := range b.chosen {
		objective += b.chosen[i].cost
	}
	if objective >= b.best.Objective[count] {
		return
	}
	objective += b.disturbance(unserved)
	if objective >= b.best.Objective[count] {
		return
	}
	runs := make([]timetable.Run, len(b.chosen))
	for i := range runs {
		runs[i] = b.chosen[i].run
		if runs[i].ID == "" {
			runs[i].ID = fmt.Sprint("brute", i)
		}
	}
	b.best.Objective[count], b.best.Runs[count] = objective, runs
}

func (b *brute) disturbance(unserved int) (cost float64) {
	shift := func(i int) float64 {
		if i < 0 || unserved>>i&1 != 0 {
			return 0
		}
		return float64(b.shift[i])
	}
	for i := range b.shift {
		cost += b.index.ShiftMinute(&b.t.Trips[i]) * math.Abs(shift(i))
	}
	for _, h := range b.headways {
		cost += h.Weight * math.Abs(shift(h.Trip)-shift(h.Before)+float64(h.Excess))
	}
	for k := range b.t.Transfers {
		x := &b.t.Transfers[k]
		cost += b.t.Costs.Transfer * x.Penalty(b.index.PlannedWait(x)+timetable.Minutes(shift(b.position(x.To.Trip))-shift(b.position(x.From.Trip))))
	}
	return cost
}
