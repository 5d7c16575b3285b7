package search

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/local"
	"github.com/reblock/reblock/solver/internal/network"
)

// Result is the best that a search has.
type Result struct {
	Plan  *network.Plan
	Score network.Score
	// Bound and Vehicles bound the objective and the vehicles of every schedule
	// that serves at least as many trips.
	Bound    cost
	Vehicles int
	Notes    []string
	Warm     bool
}

// incumbent holds the best plan so far and what is proven of it. It knows nothing of how they are found.
type incumbent struct {
	net *network.Network
	// published, if not nil, makes a plan pay for its changes.
	published *network.Published
	// touch makes it pay for the published blocks that it changes, too.
	touch local.Touch
	// improved, if not nil, is called when the plan or a bound is.
	improved func()

	plan  *network.Plan
	score network.Score
	// cheapest has the least objective of any plan that serves as many trips, whatever it changes.
	cheapest      *network.Plan
	cheapestCosts cost
	// bounds hold for the objective plus the penalty for each trip left out.
	bounds bounds
	// floors are what no path pays for: the locked blocks, and the terms at their least.
	floors bounds
	// vehicles, if not nil, bounds those outside the locked blocks, given the trips left out.
	vehicles func(unserved int) int
}

// bounds holds a bound for the schedules that serve every trip, and one for all schedules.
type bounds [2]cost

func newIncumbent(n *network.Network, floors bounds) *incumbent {
	return &incumbent{net: n, floors: floors, bounds: floors}
}

// with returns the higher of each. What bounds all schedules bounds those that serve every trip.
func (b bounds) with(other bounds) bounds {
	return bounds{max(b[0], other[0], other[1]), max(b[1], other[1])}
}

// scoreOf prices a valid plan with its changes.
func (in *incumbent) scoreOf(p *network.Plan) network.Score {
	score := in.net.Score(p, in.published)
	if in.touch != (local.Touch{}) {
		score.Changes += in.touch.Price(0, in.touched(p))
	}
	return score
}

// touched counts a plan's blocks that are not as they were published.
func (in *incumbent) touched(p *network.Plan) (count int) {
	for _, b := range p.Blocks {
		if !in.published.Holds(b, p) {
			count++
		}
	}
	return count
}

// valueBlocks sets touch.
func (in *incumbent) valueBlocks(touch local.Touch) {
	in.touch = touch
	in.score = in.scoreOf(in.plan)
}

// note remembers what a valid plan costs, whether or not it is kept, and returns its score.
func (in *incumbent) note(p *network.Plan) network.Score {
	score := in.scoreOf(p)
	if in.plan == nil || score.Unserved < in.score.Unserved || score.Unserved == in.score.Unserved && score.Objective < in.cheapestCosts {
		in.cheapest, in.cheapestCosts = p, score.Objective
	}
	return score
}

// offer keeps a valid plan if it is the best so far. The caller must not change it afterwards.
func (in *incumbent) offer(p *network.Plan) (better bool) {
	score := in.note(p)
	if in.plan != nil && !score.Better(in.score) {
		return false
	}
	in.plan, in.score = p, score
	in.tell()
	return true
}

// offerEqual also keeps a plan that is as good as the best.
func (in *incumbent) offerEqual(p *network.Plan) {
	if score := in.note(p); !in.score.Better(score) {
		in.plan, in.score = p, score
	}
}

func (in *incumbent) tell() {
	if in.improved != nil && in.plan != nil {
		in.improved()
	}
}

// raise takes bounds.
func (in *incumbent) raise(proven bounds) {
	before := in.bounds
	in.bounds = before.with(proven)
	if in.bounds != before {
		in.tell()
	}
}

// raisePaths takes a bound on what the paths of a flow cost, with the penalties.
func (in *incumbent) raisePaths(bound cost) {
	in.raise(bounds{bound + in.floors[0], bound + in.floors[1]})
}

func (in *incumbent) penalty() cost { return cost(in.score.Unserved) * in.net.Unserved }

// boundFrom gives the bound that holds for the objective of a plan that serves as many trips as the best.
func (in *incumbent) boundFrom(proven bounds) cost {
	which := min(1, in.score.Unserved)
	return max(in.floors[which], proven[which]-in.penalty())
}

func (in *incumbent) bound() cost { return in.boundFrom(in.bounds) }
func (in *incumbent) gap() cost   { return in.score.Objective - in.bound() }

// mightServeMore reports whether the bound leaves room for one more trip to be served.
func (in *incumbent) mightServeMore() bool {
	return in.score.Unserved > 0 && in.bounds[1]-in.floors[1] < in.penalty()
}

// fewestVehicles is a bound on the blocks of a plan that serves as many trips as the best.
func (in *incumbent) fewestVehicles() int {
	if in.vehicles == nil {
		return 0
	}
	return in.vehicles(in.score.Unserved)
}

// extraVehicle reports whether the best plan has more vehicles than are proven to be needed.
func (in *incumbent) extraVehicle() bool { return len(in.plan.Blocks) > in.fewestVehicles() }

// paid reports whether a share of the gap has been closed since an earlier score.
func (in *incumbent) paid(before network.Score, share float64) bool {
	return in.score.Unserved < before.Unserved || float64(before.Total()-in.score.Total()) > share*float64(in.gap())
}

func (in *incumbent) result(notes []string, warm bool) Result {
	return Result{
		Plan: in.plan, Score: in.score, Bound: in.bound(), Vehicles: len(in.net.Locks) + in.fewestVehicles(),
		Notes: slices.Clone(notes), Warm: warm,
	}
}
