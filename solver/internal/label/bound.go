package label

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
)

// shortest is the reduced cost of a fleet's best path, before any price on its room, or far.
func (l *Labeller) shortest(fleet int32) cost {
	end := [2][]int32{l.g.Sinks, l.g.Sources}[l.last][fleet]
	length := l.sides[l.last].onward[end*l.fleets+fleet]
	if length == far {
		return far
	}
	return length + l.g.Problem.Net.Fleets[fleet].Vehicle
}

// Bound is what the last pass proves of the schedules that are made of the graph's
// paths and have from fewest to most vehicles: their cost with headways and
// transfers, plus the penalty for each trip left out, is at least this much.
func (l *Labeller) Bound(fewest, most int) cost {
	g, n := l.g, l.g.Problem.Net
	bound := cost(g.TermsBound(l.Duals))
	for _, i := range g.Problem.Trips {
		bound += cost(l.Duals[i]) + min(0, graph.LeftOut(g, i, l.prices, l.Duals))
	}
	// The vehicles go to the fleets whose best paths cost least.
	fleets := make([]int32, l.fleets)
	for f := range fleets {
		fleets[f] = int32(f)
	}
	slices.SortFunc(fleets, func(a, b int32) int { return cmp.Compare(l.shortest(a), l.shortest(b)) })
	room, taken := g.Room.Clone(), 0
	for _, f := range fleets {
		wanted := most
		if l.shortest(f) >= 0 {
			wanted = fewest
		}
		count := max(0, min(int(room.Left(f)), wanted-taken))
		room.Take(f, int32(count))
		taken += count
		// A dearer path would only raise the bound, and the limits keep the product in range.
		bound += cost(count) * max(-far/cost(count+1)/cost(l.fleets), min(l.shortest(f), n.Unserved))
	}
	return bound
}
