// Package repair brings each bus home. It turns blocks that end at the wrong
// depot, or that an edit broke, into a valid plan, and improves it by annealing.
package repair

import (
	"sort"

	"github.com/reblock/reblock/solver/internal/network"
)

type cost = network.Cost

const (
	never = network.Never
	none  = network.None
)

// linkPricer prices links at fixed shifts, whatever state the bus is in.
type linkPricer struct {
	view  *network.View
	shift []int32
}

// join is the cost of going from trip i to trip j, or never. Either may be
// none, for the start or the end of the day.
func (r *linkPricer) join(i, j, fleet int32) cost {
	switch {
	case i == none && j == none:
		return 0
	case i == none:
		return min(never, r.view.Fleets[fleet].Vehicle+r.view.Pulls(j)[fleet].Out)
	case j == none:
		return r.view.Pulls(i)[fleet].In
	}
	return min(r.direct(i, j), r.parked(i, j, fleet))
}

func (r *linkPricer) direct(i, j int32) cost { return r.view.Shifted(i, j, r.shift[i], r.shift[j]) }

func (r *linkPricer) parked(i, j, fleet int32) cost {
	return r.view.Parked(i, j, r.shift[i], r.shift[j], fleet)
}

// runs is when a trip leaves and arrives.
func (r *linkPricer) runs(trip int32) [2]int32 {
	return [2]int32{r.view.Trips[trip].Depart + r.shift[trip], r.view.Trips[trip].Arrive + r.shift[trip]}
}

// placeFor is where a trip belongs among others, by time.
func (r *linkPricer) placeFor(trip int32, trips []int32) int {
	middle := func(i int32) int32 { return r.view.Trips[i].Depart + r.view.Trips[i].Arrive + 2*r.shift[i] }
	at := middle(trip)
	if len(trips) == 0 || middle(trips[len(trips)-1]) <= at {
		return len(trips)
	}
	return sort.Search(len(trips), func(k int) bool { return middle(trips[k]) > at })
}
