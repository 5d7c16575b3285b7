package solver

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/timetable"
)

// runsOf names a plan's trips, and numbers its blocks by first departure with ids that no lock has.
func runsOf(n *network.Network, p *network.Plan, locks []timetable.Run) []timetable.Run {
	blocks := slices.Clone(p.Blocks)
	slices.SortFunc(blocks, func(a, b network.Block) int {
		i, j := a.Trips[0], b.Trips[0]
		return cmp.Or(cmp.Compare(n.Trips[i].Depart, n.Trips[j].Depart), cmp.Compare(n.Details[i].Source.ID, n.Details[j].Source.ID))
	})
	runs, issued := make([]timetable.Run, len(blocks)), 0
	for b, block := range blocks {
		fleet := &n.Fleets[block.Fleet]
		run := timetable.Run{Depot: n.Depots[fleet.Depot].ID, VehicleType: fleet.Type, Trips: make([]timetable.Visit, len(block.Trips))}
		for run.ID == "" || slices.ContainsFunc(locks, func(lock timetable.Run) bool { return lock.ID == run.ID }) {
			issued++
			run.ID = message.BlockID(issued)
		}
		for k, i := range block.Trips {
			run.Trips[k] = timetable.Visit{Trip: n.Details[i].Source.ID, Shift: timetable.Minutes(p.Shift[i]) / 60, ViaDepot: p.Parks[i]}
		}
		run.Charges = n.NameCharges(block.Charges)
		runs[b] = run
	}
	return runs
}

// planOf reads blocks that may be stale or another program's. It keeps whatever
// the network still has, with each trip at most once, and marks the blocks that lost any.
func planOf(n *network.Network, runs []timetable.Run) (p *network.Plan, cut []bool) {
	p, seen := n.NewPlan(), make([]bool, len(n.Trips))
	for _, run := range runs {
		block := network.Block{Fleet: n.Fleet(run.Depot, run.VehicleType), Charges: n.ChargesOf(run)}
		for _, visit := range run.Trips {
			if i := n.Slot(visit.Trip); i != network.None && !seen[i] && !n.Details[i].Locked {
				seen[i], block.Trips = true, append(block.Trips, i)
				p.Shift[i], p.Parks[i] = n.NearestShift(i, visit.Shift.Seconds()), visit.ViaDepot
			}
		}
		if len(block.Trips) == 0 || len(n.Fleets) == 0 {
			continue
		}
		if block.Fleet == network.None { // its depot or type is gone
			block.Fleet = max(0, int32(slices.IndexFunc(n.Pulls(block.Trips[0]), func(p network.Pull) bool { return p.Out < network.Never })))
		}
		p.Blocks, cut = append(p.Blocks, block), append(cut, len(block.Trips) < len(run.Trips))
	}
	return p, cut
}

func unassignedOf(n *network.Network, p *network.Plan) []timetable.Unassigned {
	unassigned := []timetable.Unassigned{}
	homes, room := p.Homes(), n.Room(p.Blocks)
	for _, i := range n.Order {
		if homes[i] == network.None {
			unassigned = append(unassigned, timetable.Unassigned{Trip: n.Details[i].Source.ID, Reason: whyUnassigned(n, i, room)})
		}
	}
	return unassigned
}

// whyUnassigned says why a trip could not even have a vehicle to itself.
func whyUnassigned(n *network.Network, trip int32, room *network.Room) string {
	var out, both, free bool
	for f, pull := range n.Pulls(trip) {
		out = out || pull.Out < network.Never
		both = both || pull.Out < network.Never && pull.In < network.Never
		free = free || n.Serves(int32(f), trip) && room.Left(int32(f)) > 0
	}
	d, rules := &n.Details[trip], route.Forbidding(n, trip)
	switch {
	case len(n.Fleets) == 0:
		return "the timetable has no depot"
	case rules != nil:
		return fmt.Sprintf("even with a bus to itself it would break the limit of %s, and no block can hold it", strings.Join(rules, " and "))
	case both && free:
		return "the depots with a way to it and back are full, and no block has time for it"
	case !free:
		return "the depots that may serve it are full, and no block has time for it"
	case d.Next != network.None || d.Previous != network.None:
		return "no vehicle can serve it together with the trips that it is required to connect with"
	case !out:
		return fmt.Sprintf("there is no way from a depot to %q, and no block can reach it from another trip", d.Source.From)
	}
	return fmt.Sprintf("there is no way from %q back to the depot, and no block can go on from it to another trip", d.Source.To)
}
