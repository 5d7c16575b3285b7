package repair

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/reblock/reblock/solver/internal/network"
)

// Legalise makes any plan of the view's trips valid. It cuts blocks where they
// break a rule, and then finds a place for every trip that it can. Once ctx has
// ended it still does so, with less care for the cost.
func Legalise(ctx context.Context, v *network.View, p *network.Plan) {
	l := legaliser{router: router{View: v, shift: p.Shift}, plan: p, room: v.Room.Clone()}
	var parts []network.Block
	for _, b := range p.Blocks {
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
		if b.Fleet, _ = l.bestFleet(b.Trips); b.Fleet != none {
			l.open(b)
		}
	}
	homes := p.Homes()
	for _, i := range v.Active {
		if homes[i] == none && v.Details[i].Previous == none {
			l.place(i, ctx.Err() != nil)
		}
	}
	for _, b := range p.Blocks {
		l.setParks(b, p.Parks)
	}
}

// Valid reports whether every block of a plan can be run by its own fleet.
func Valid(v *network.View, p *network.Plan) bool {
	r := router{View: v, shift: p.Shift}
	return !slices.ContainsFunc(p.Blocks, func(b network.Block) bool { return r.price(b.Trips, b.Fleet) == never })
}

type legaliser struct {
	router
	plan   *network.Plan
	room   *network.Room
	cursor int
	// busy holds, by block, when its last trip runs. It rules most blocks out at a glance.
	busy [][2]int32
}

func (l *legaliser) open(b network.Block) {
	l.room.Take(b.Fleet, 1)
	l.plan.Blocks, l.busy = append(l.plan.Blocks, b), append(l.busy, l.runs(b.Trips[len(b.Trips)-1]))
}

func (r *router) runs(trip int32) [2]int32 {
	return [2]int32{r.Trips[trip].Depart + r.shift[trip], r.Trips[trip].Arrive + r.shift[trip]}
}

// split appends the valid stretches of a block.
func (l *legaliser) split(b network.Block, parts []network.Block) []network.Block {
	trips := slices.DeleteFunc(slices.Clone(b.Trips), func(i int32) bool { return b.Fleet == none || !l.Serves(b.Fleet, i) })
	for len(trips) > 0 {
		end := 1
		for end < len(trips) && l.join(trips[end-1], trips[end], b.Fleet) < never {
			end++
		}
		part := trips[:end:end]
		trips = trips[end:]
		for len(part) > 0 && l.join(none, part[0], b.Fleet) == never {
			part = part[1:]
		}
		for len(part) > 0 && l.join(part[len(part)-1], none, b.Fleet) == never {
			part = part[:len(part)-1]
		}
		if len(part) == 0 || l.cutLines(part, b.Fleet, l.Fleets[b.Fleet].Vehicle) == never {
			continue
		}
		for _, k := range l.cuts() {
			if !l.ResetLines || l.parked(part[k-1], part[k], b.Fleet) == never {
				parts, part = append(parts, network.Block{Fleet: b.Fleet, Trips: part[k:]}), part[:k:k]
			}
		}
		parts = append(parts, network.Block{Fleet: b.Fleet, Trips: part})
	}
	return parts
}

// bestFleet is the cheapest fleet with room that can run the trips as one block, or none.
func (l *legaliser) bestFleet(trips []int32) (best int32, least cost) {
	best, least = none, never
	for f := range int32(len(l.Fleets)) {
		if price := l.price(trips, f); price < least && l.room.Left(f) > 0 {
			best, least = f, price
		}
	}
	return best, least
}

// required returns a trip and those that must follow it, shifted if they must be to connect.
func (l *legaliser) required(first int32) []int32 {
	chain, holds := []int32{first}, true
	for i := first; l.Details[i].Next != none; i = l.Details[i].Next {
		chain, holds = append(chain, l.Details[i].Next), holds && l.direct(i, l.Details[i].Next) < never
	}
	if !holds {
		for k, j := range chain {
			for c, end := l.Span(j); c < end; c++ {
				if l.shift[j] = l.Copies[c].Shift; k == 0 || l.direct(chain[k-1], j) < never {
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
	present := l.shift[trip]
	for c, end := l.Span(trip); c < end; c++ {
		if l.shift[trip] = l.Copies[c].Shift; l.shift[trip] != present && l.insert(chain, false) {
			return
		}
	}
	l.shift[trip] = present
}

// insert puts a chain of trips where it costs least, and reports whether it fits anywhere.
func (l *legaliser) insert(chain []int32, hurry bool) bool {
	fleet, least := l.bestFleet(chain)
	blocks := l.plan.Blocks
	tries := len(blocks)
	if hurry && fleet != none {
		tries = min(tries, 32)
	}
	first, last := chain[0], chain[len(chain)-1]
	best, bestTrips := none, []int32(nil)
	own := l.runs(first)
	for range tries {
		if l.cursor++; l.cursor >= len(blocks) {
			l.cursor = 0
		}
		if busy := l.busy[l.cursor]; busy[0] < own[1] && own[0] < busy[1] {
			continue
		}
		b := &blocks[l.cursor]
		at := l.placeFor(first, b.Trips)
		before, after := tripAt(b.Trips, at-1), tripAt(b.Trips, at)
		in := l.join(before, first, b.Fleet)
		if in == never {
			continue
		}
		if extra := in + l.join(last, after, b.Fleet) - l.join(before, after, b.Fleet); extra < least {
			if trips := slices.Concat(b.Trips[:at], chain, b.Trips[at:]); l.price(trips, b.Fleet) < never {
				best, bestTrips, least = l.cursor, trips, extra
			}
		}
	}
	if best != none {
		blocks[best].Trips, l.busy[best] = bestTrips, l.runs(bestTrips[len(bestTrips)-1])
	} else if fleet != none {
		l.open(network.Block{Fleet: fleet, Trips: chain})
	}
	return best != none || fleet != none
}

// placeFor is where a trip belongs among others, by time.
func (r *router) placeFor(trip int32, trips []int32) int {
	middle := func(i int32) int32 { return r.Trips[i].Depart + r.Trips[i].Arrive + 2*r.shift[i] }
	at := middle(trip)
	if len(trips) == 0 || middle(trips[len(trips)-1]) <= at {
		return len(trips)
	}
	return sort.Search(len(trips), func(k int) bool { return middle(trips[k]) > at })
}

func tripAt(trips []int32, k int) int32 {
	if uint(k) < uint(len(trips)) {
		return trips[k]
	}
	return none
}

// Greedy serves the view's trips in order of departure, each by the vehicle that
// costs least. It is seldom more than a few vehicles from the optimum.
func Greedy(ctx context.Context, v *network.View) *network.Plan {
	p := v.NewPlan()
	Legalise(ctx, v, p)
	return p
}
