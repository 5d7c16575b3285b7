package repair

import (
	"cmp"
	"context"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// Legalise makes any plan of the view's trips valid. It cuts blocks where they
// break a rule, and then finds a place for every trip that it can. Once ctx has
// ended it still does so, with less care for the cost.
func Legalise(ctx context.Context, v *network.View, p *network.Plan) {
	l := legaliser{view: v, links: linkPricer{view: v, shift: p.Shift}, plan: p, room: v.Room.Clone(), router: route.NewRouter(v.Network, p.Shift)}
	// Blocks whose charges still hold keep them, so they book first.
	var parts, others []network.Block
	for _, b := range p.Blocks {
		if len(b.Charges) > 0 && b.Fleet != none && l.router.Calendar.Fits(b.Charges) && l.router.Price(route.AsPlanned(b, p)) < never {
			l.router.Calendar.Book(b.Charges)
			parts = append(parts, b)
		} else {
			others = append(others, b)
		}
	}
	for _, b := range others {
		parts = l.split(b, parts)
	}
	// Where a depot is too full, the blocks with the fewest trips give way.
	slices.SortStableFunc(parts, func(a, b network.Block) int { return cmp.Compare(len(b.Trips), len(a.Trips)) })
	p.Blocks = nil
	var homeless []network.Block
	for _, b := range parts {
		if l.room.Left(b.Fleet) > 0 {
			l.open(b)
		} else {
			homeless = append(homeless, b)
		}
	}
	for _, b := range homeless {
		l.router.Calendar.Cancel(b.Charges)
		if routed := l.alone(b.Trips); routed != nil {
			l.open(l.commit(routed))
		}
	}
	homes := p.Homes()
	for _, i := range v.Active {
		if homes[i] == none && v.Details[i].Previous == none {
			l.place(i, ctx.Err() != nil)
		}
	}
}

// Valid reports whether every block of a plan can be run by its own fleet.
func Valid(v *network.View, p *network.Plan) bool {
	r := route.NewRouter(v.Network, p.Shift)
	return !slices.ContainsFunc(p.Blocks, func(b network.Block) bool { return r.Longest(b.Trips, 1<<b.Fleet) < len(b.Trips) })
}

// Fits reports whether valid blocks, taken together, keep to the room at the depots and the chargers.
func Fits(v *network.View, p *network.Plan) bool {
	room, calendar := v.Room.Clone(), route.NewCalendar(v.Network)
	for _, b := range p.Blocks {
		if room.Left(b.Fleet) <= 0 || !calendar.Fits(b.Charges) {
			return false
		}
		room.Take(b.Fleet, 1)
		calendar.Book(b.Charges)
	}
	return true
}

type legaliser struct {
	view   *network.View
	links  linkPricer
	router *route.Router
	plan   *network.Plan
	room   *network.Room
	cursor int
	// busy holds, by block, when its last trip runs. It rules most blocks out at a glance.
	busy [][2]int32
	gaps []gap
}

// commit books a routed block, and enters its decisions in the plan.
func (l *legaliser) commit(b *route.Routed) network.Block {
	b.Enter(l.plan)
	l.router.Calendar.Book(b.Block.Charges)
	return b.Block
}

func (l *legaliser) open(b network.Block) {
	l.room.Take(b.Fleet, 1)
	l.plan.Blocks, l.busy = append(l.plan.Blocks, b), append(l.busy, l.links.runs(b.Trips[len(b.Trips)-1]))
}

// split appends the valid stretches of a block, each as long as it can be, and books them.
func (l *legaliser) split(b network.Block, parts []network.Block) []network.Block {
	trips := slices.DeleteFunc(slices.Clone(b.Trips), func(i int32) bool { return b.Fleet == none || !l.view.Serves(b.Fleet, i) })
	for len(trips) > 0 {
		routed := l.router.Route(trips, 1<<b.Fleet, nil)
		length := len(trips)
		if routed == nil {
			length = l.router.Longest(trips, 1<<b.Fleet)
		}
		if routed == nil && length > 0 {
			routed = l.router.Route(trips[:length:length], 1<<b.Fleet, nil)
		}
		if routed != nil {
			parts = append(parts, l.commit(routed))
		}
		trips = trips[max(1, length):]
	}
	return parts
}

// alone is the cheapest block of some trips in any fleet with room, or nil.
func (l *legaliser) alone(trips []int32) *route.Routed {
	var fleets uint64
	for f := range int32(len(l.view.Fleets)) {
		if l.room.Left(f) > 0 {
			fleets |= 1 << f
		}
	}
	return l.router.Route(trips, fleets, nil)
}

// required returns a trip and those that must follow it, shifted if they must be to connect.
func (l *legaliser) required(first int32) []int32 {
	chain, holds := []int32{first}, true
	for i := first; l.view.Details[i].Next != none; i = l.view.Details[i].Next {
		chain, holds = append(chain, l.view.Details[i].Next), holds && l.links.direct(i, l.view.Details[i].Next) < never
	}
	if !holds {
		for k, j := range chain {
			for c, end := l.view.Span(j); c < end; c++ {
				l.plan.Shift[j] = l.view.Copies[c].Shift
				if k == 0 || l.links.direct(chain[k-1], j) < never {
					break
				}
			}
		}
	}
	return chain
}

// place inserts a trip and those that must follow it. Where it fits nowhere at
// its present time, it tries the others that the view allows.
func (l *legaliser) place(trip int32, hurry bool) {
	chain := l.required(trip)
	if l.insert(chain, hurry) || hurry {
		return
	}
	present := l.plan.Shift[trip]
	for c, end := l.view.Span(trip); c < end; c++ {
		l.plan.Shift[trip] = l.view.Copies[c].Shift
		if l.plan.Shift[trip] != present && l.insert(chain, false) {
			return
		}
	}
	l.plan.Shift[trip] = present
}

// gap is a place in a block that some trips have time for.
type gap struct {
	block, at int
	extra     cost
}

// insert puts a chain of trips where it costs least, and reports whether it fits anywhere.
func (l *legaliser) insert(chain []int32, hurry bool) bool {
	alone := l.alone(chain)
	least, looks, tries := never, len(l.plan.Blocks), len(l.plan.Blocks)
	if alone != nil {
		least, tries = alone.Cost, tuning.InsertionTries
	}
	if hurry && alone != nil {
		looks, tries = min(looks, tuning.HurriedLooks), tuning.HurriedTries
	}
	l.findGaps(chain, looks, least)
	for range min(tries, len(l.gaps)) {
		best := 0
		for k := range l.gaps {
			if l.gaps[k].extra < l.gaps[best].extra {
				best = k
			}
		}
		if l.fill(l.gaps[best], chain) {
			return true
		}
		l.gaps[best].extra = never
	}
	if alone != nil {
		l.open(l.commit(alone))
	}
	return alone != nil
}

// findGaps looks at some blocks for the gaps in which a chain's links alone cost less than some amount.
func (l *legaliser) findGaps(chain []int32, looks int, below cost) {
	first, last := chain[0], chain[len(chain)-1]
	own := l.links.runs(first)
	l.gaps = l.gaps[:0]
	for range looks {
		l.cursor = (l.cursor + 1) % len(l.plan.Blocks)
		if busy := l.busy[l.cursor]; busy[0] < own[1] && own[0] < busy[1] {
			continue
		}
		b := &l.plan.Blocks[l.cursor]
		at := l.links.placeFor(first, b.Trips)
		before, after := route.TripAt(b.Trips, at-1), route.TripAt(b.Trips, at)
		in := l.links.join(before, first, b.Fleet)
		if in == never || !l.view.Serves(b.Fleet, first) {
			continue
		}
		out := l.links.join(last, after, b.Fleet)
		// The link that the chain replaces may be one that only a charge allows.
		if extra := in + out - l.links.join(before, after, b.Fleet)%never; out < never && extra < below {
			l.gaps = append(l.gaps, gap{l.cursor, at, extra})
		}
	}
}

// fill puts a chain in a gap, if the block is then valid.
func (l *legaliser) fill(g gap, chain []int32) bool {
	b := &l.plan.Blocks[g.block]
	l.router.Calendar.Cancel(b.Charges)
	routed := l.router.Route(slices.Concat(b.Trips[:g.at], chain, b.Trips[g.at:]), 1<<b.Fleet, nil)
	if routed == nil {
		l.router.Calendar.Book(b.Charges)
		return false
	}
	*b = l.commit(routed)
	l.busy[g.block] = l.links.runs(b.Trips[len(b.Trips)-1])
	return true
}

// Greedy serves the view's trips in order of departure, each by the vehicle that
// costs least. It is seldom more than a few vehicles from the optimum.
func Greedy(ctx context.Context, v *network.View) *network.Plan {
	p := v.NewPlan()
	Legalise(ctx, v, p)
	return p
}
