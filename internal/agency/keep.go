package agency

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/timetable"
)

// worthAChange is the share of a vehicle's cost that an exchange must gain for
// each block that it touches. At the default costs it is 25 minutes of empty driving.
const worthAChange = 0.01

// worthALink is lower, so that even a chain through a hundred blocks pays if it saves a bus.
const worthALink = worthAChange / 2

// Steer returns a copy of t in which a re-solve pays for each link that is not
// the agency's, so that it saves a bus by the shortest chain of exchanges.
func Steer(t *timetable.Timetable) *timetable.Timetable {
	steered := *t
	steered.Costs.Change = max(t.Costs.Change, worthALink*t.Costs.Vehicle)
	return &steered
}

// Keep takes back each part of a solved schedule that departs from the
// agency's blocks for too small a gain, and names the gain of every other part
// in Effect.Gains. The result is valid, and has no more vehicles.
//
// The two schedules differ by independent exchanges, in each of which some
// trips swap the trips that follow them. Starting from the solved side keeps
// every step valid, which the agency's blocks need not be. If ctx ends first,
// fewer exchanges are taken back.
func Keep(ctx context.Context, t *timetable.Timetable, solved *timetable.Schedule) (*timetable.Schedule, error) {
	r := newRoads(t)
	if r == nil {
		return nil, errors.New("no trip has a block of the agency's")
	}
	published := r.schedule()
	k := keeper{index: r.index, schedule: solved, ours: newPlan(solved.Runs()), theirs: newPlan(served(published.Runs(), solved))}
	for progress := true; progress; {
		progress = k.takeBack(ctx)
	}
	s, err := r.index.Assemble(k.named(solved), solved.Unassigned)
	if err != nil {
		return nil, fmt.Errorf("the kept blocks failed their check, which is a fault in reblock: %w", err)
	}
	s.Settled, s.Notes, s.BlocksIssued = solved.Settled, solved.Notes, k.issued
	s.LowerBound, s.VehiclesBound = min(solved.LowerBound, s.Objective), solved.VehiclesBound
	if s.Status == timetable.Feasible && s.Objective-s.LowerBound <= timetable.OptimalWithin {
		s.Status = timetable.Optimal
	}
	s.Effect = timetable.Compare(published, s)
	if solved.Effect != nil {
		s.Effect.Warm, s.Effect.Seconds = solved.Effect.Warm, solved.Effect.Seconds
	}
	k.schedule, k.ours = s, newPlan(s.Runs())
	s.Effect.Gains = k.gains(s.Effect)
	return s, nil
}

// served leaves out of the runs the trips that the schedule could not serve.
func served(runs []timetable.Run, s *timetable.Schedule) []timetable.Run {
	unassigned := map[string]bool{}
	for _, u := range s.Unassigned {
		unassigned[u.Trip] = true
	}
	for i := range runs {
		runs[i].Trips = slices.DeleteFunc(runs[i].Trips, func(v timetable.Visit) bool { return unassigned[v.Trip] })
	}
	return slices.DeleteFunc(runs, func(run timetable.Run) bool { return len(run.Trips) == 0 })
}

type keeper struct {
	index *timetable.Index
	// schedule is that of ours, which is valid at all times.
	schedule     *timetable.Schedule
	ours, theirs *plan
	// issued is the number of the last new block id.
	issued int
}

// takeBack tries each difference from the agency's blocks once, and reports whether any went back.
func (k *keeper) takeBack(ctx context.Context) (progress bool) {
	for _, exchange := range k.ours.exchanges(k.theirs) {
		if ctx.Err() != nil {
			return false
		}
		undone := k.undoExchange(exchange)
		progress = progress || undone
	}
	// Exchanges that a limit on whole blocks ties together go back only as a group.
	for _, g := range k.ours.groups(k.theirs) {
		if ctx.Err() != nil {
			return false
		}
		undone := k.replace(g.ours, g.theirs)
		progress = progress || undone
	}
	return progress
}

// replace puts other runs in the place of some of ours, unless that loses a
// gain worth having or breaks a rule.
func (k *keeper) replace(old, runs []timetable.Run) bool {
	had, vehicleCost, _ := k.price(old)
	gets, _, valid := k.price(runs)
	leastGain := worthAChange * vehicleCost
	shifted := slices.ContainsFunc(old, func(run timetable.Run) bool {
		return slices.ContainsFunc(run.Trips, func(v timetable.Visit) bool { return v.Shift != 0 })
	})
	// Only the whole schedule prices shifts, and it takes far longer.
	if !valid || len(runs) > len(old) || !shifted && gets-had > leastGain {
		return false
	}
	next := k.ours.replaced(old, runs)
	s, err := k.index.Assemble(next, k.schedule.Unassigned)
	if err != nil || s.Objective-k.schedule.Objective > leastGain {
		return false
	}
	k.schedule, k.ours = s, newPlan(next)
	return true
}

func (k *keeper) price(runs []timetable.Run) (cost, vehicleCost float64, valid bool) {
	for _, run := range runs {
		f, err := k.index.Price(run)
		if err != nil {
			return 0, 0, false
		}
		cost, vehicleCost = cost+f.Cost, vehicleCost+f.VehicleCost
	}
	return cost, vehicleCost, true
}

// undoExchange gives some trips the followers that the agency gives them.
func (k *keeper) undoExchange(exchange []string) bool {
	old, chains := k.ours.relinked(exchange, k.theirs)
	if len(chains) > len(old) {
		return false
	}
	runs, err := k.runsFor(chains)
	return err == nil && k.replace(old, runs)
}

func (k *keeper) runsFor(chains [][]string) (runs []timetable.Run, _ error) {
	if len(chains) == 0 {
		return nil, errors.New("the agency's links would lead from a trip back to itself")
	}
	for _, chain := range chains {
		run, err := k.cheapestRun(chain)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// cheapestRun serves a chain of trips with the vehicle that either side has
// for its first or its last, unshifted if it can.
func (k *keeper) cheapestRun(chain []string) (best timetable.Run, fault error) {
	shifted := k.splice(chain)
	unshifted := shifted
	unshifted.Trips = slices.Clone(shifted.Trips)
	for i := range unshifted.Trips {
		unshifted.Trips[i].Shift = 0
	}
	first, last, least := chain[0], chain[len(chain)-1], math.Inf(1)
	for _, run := range []timetable.Run{unshifted, shifted} {
		for _, model := range []*timetable.Run{k.theirs.runOf(first), k.ours.runOf(first), k.ours.runOf(last)} {
			if model == nil {
				continue
			}
			run.Depot, run.VehicleType = model.Depot, model.VehicleType
			f, err := k.index.Price(run)
			fault = cmp.Or(fault, err)
			if err == nil && f.Cost < least {
				best, least = run, f.Cost
			}
		}
		if best.Trips != nil {
			return best, nil
		}
	}
	return best, fault
}

// splice gives a chain our shifts, and for each link the way and the charges of the side that has it.
func (k *keeper) splice(chain []string) (run timetable.Run) {
	keepCharges := func(of, after string) {
		for _, charge := range k.ours.runOf(of).Charges {
			if charge.After == after {
				run.Charges = append(run.Charges, charge)
			}
		}
	}
	if k.ours.previous(chain[0]) == "" {
		keepCharges(chain[0], "")
	}
	for i, trip := range chain {
		visit := k.ours.visit(trip)
		if i == 0 {
			visit.ViaDepot = false
		} else if k.ours.previous(trip) != chain[i-1] {
			visit.ViaDepot = k.theirs.visit(trip).ViaDepot
		}
		run.Trips = append(run.Trips, visit)
		next := ""
		if i+1 < len(chain) {
			next = chain[i+1]
		}
		if k.ours.next(trip) == next {
			keepCharges(trip, trip)
		}
	}
	return run
}

// named gives each block the id of its lock, or of the agency's block that it
// shares most trips with, or else one that neither side has used.
func (k *keeper) named(solved *timetable.Schedule) []timetable.Run {
	runs, used := slices.Clone(k.ours.runs), map[string]bool{}
	for i := range runs {
		runs[i].ID = ""
	}
	for _, lock := range k.index.Timetable().Locks {
		runs[k.ours.at[lock.Trips[0].Trip].run].ID, used[lock.ID] = lock.ID, true
	}
	for _, o := range k.ours.overlaps(k.theirs) {
		if id := k.theirs.runs[o.other].ID; runs[o.run].ID == "" && !used[id] {
			runs[o.run].ID, used[id] = id, true
		}
	}
	k.issued = solved.BlocksIssued
	for i := range runs {
		for runs[i].ID == "" {
			k.issued++
			if id := message.BlockID(k.issued); !used[id] {
				runs[i].ID = id
			}
		}
	}
	slices.SortFunc(runs, func(a, b timetable.Run) int { return message.CompareBlockIDs(a.ID, b.ID) })
	return runs
}
