// Package repair brings each bus home. It turns blocks that end at the wrong
// depot, or that an edit broke, into a valid plan, and improves it by annealing.
package repair

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
)

type cost = network.Cost

const (
	never = network.Never
	none  = network.None
)

// router prices sequences of trips at fixed shifts.
type router struct {
	*network.View
	shift []int32

	// Scratch space for cutLines.
	best  []cost
	start []int
	lines []int32
}

// join is the cost of going from trip i to trip j, or never. Either may be
// none, for the start or the end of the day.
func (r *router) join(i, j, fleet int32) cost {
	switch {
	case i == none && j == none:
		return 0
	case i == none:
		return min(never, r.Fleets[fleet].Vehicle+r.Pulls(j)[fleet].Out)
	case j == none:
		return r.Pulls(i)[fleet].In
	}
	return min(r.direct(i, j), r.parked(i, j, fleet))
}

func (r *router) direct(i, j int32) cost { return r.Shifted(i, j, r.shift[i], r.shift[j]) }

func (r *router) parked(i, j, fleet int32) cost {
	return r.Parked(i, j, r.shift[i], r.shift[j], fleet)
}

// parks reports whether the cheaper way from i to j is by the depot.
func (r *router) parks(i, j, fleet int32) bool { return r.parked(i, j, fleet) < r.direct(i, j) }

// price is the cost of a whole block, or never.
func (r *router) price(trips []int32, fleet int32) (total cost) {
	i := int32(none)
	for _, j := range trips {
		step := r.join(i, j, fleet)
		if step == never || !r.Serves(fleet, j) {
			return never
		}
		total, i = total+step, j
	}
	return min(never, total+r.join(i, none, fleet)+r.cutLines(trips, fleet, never))
}

// cutLines is the least extra cost of keeping a block to the line limit, by
// parking where that resets the count and otherwise by paying split to cut it
// in two. If that is not zero, cuts can then be asked where.
func (r *router) cutLines(trips []int32, fleet int32, split cost) cost {
	r.start = r.start[:0]
	if r.MaxLines == 0 || r.withinLines(trips, fleet) {
		return 0
	}
	// best[k] is for the first k trips, with a cut after them.
	r.best, r.start = append(r.best[:0], 0), append(r.start, 0)
	for k := 1; k <= len(trips); k++ {
		best, start := never, 0
		r.lines = r.lines[:0]
		for first := k - 1; first >= 0 && r.addLine(trips[first]); first-- {
			if r.best[first] <= best {
				best, start = r.best[first], first
			}
		}
		if k < len(trips) {
			best += r.cut(trips[k-1], trips[k], fleet, split)
		}
		r.best, r.start = append(r.best, min(best, never)), append(r.start, start)
	}
	return r.best[len(trips)]
}

func (r *router) cut(i, j, fleet int32, split cost) cost {
	if parked := r.parked(i, j, fleet); r.ResetLines && parked < never {
		return max(0, parked-r.direct(i, j))
	}
	return split + r.Pulls(i)[fleet].In + r.Pulls(j)[fleet].Out
}

// cuts lists, from the last to the first, the places before which cutLines cut.
func (r *router) cuts() (places []int) {
	for k := len(r.start) - 1; k > 0 && r.start[k] > 0; k = r.start[k] {
		places = append(places, r.start[k])
	}
	return places
}

func (r *router) withinLines(trips []int32, fleet int32) bool {
	r.lines = r.lines[:0]
	for k, j := range trips {
		if k > 0 && r.ResetLines && r.parks(trips[k-1], j, fleet) {
			r.lines = r.lines[:0]
		}
		if !r.addLine(j) {
			return false
		}
	}
	return true
}

// addLine counts a trip's line, and reports whether the limit still holds.
func (r *router) addLine(trip int32) bool {
	if line := r.Trips[trip].Line; !slices.Contains(r.lines, line) {
		r.lines = append(r.lines, line)
	}
	return len(r.lines) <= r.MaxLines
}

// setParks records how a valid block gets from trip to trip.
func (r *router) setParks(b network.Block, parks []bool) {
	for k, j := range b.Trips {
		parks[j] = k > 0 && r.parks(b.Trips[k-1], j, b.Fleet)
	}
	r.cutLines(b.Trips, b.Fleet, never)
	for _, k := range r.cuts() {
		parks[b.Trips[k]] = true
	}
}
