package network

import (
	"context"
	"slices"
	"sort"

	"github.com/reblock/reblock/solver/internal/parallel"
)

// Link is a direct connection between two trips.
type Link struct {
	From, To int32
	// Reduced is its least reduced cost, where it comes from a scan.
	Reduced Cost
	// Age counts the solves since a pool last had a use for it.
	Age uint8
}

// Prices are dual values, by copy. An arc's reduced cost is its cost, plus
// Leave at its tail, less Enter at its head.
type Prices struct {
	Leave, Enter []Cost
	// Free takes the cost of every link as zero.
	Free bool
}

// departure is what a scan reads of the second trip, packed to stay in cache.
type departure struct {
	depart, from int32
	price        Cost // the least that its end adds to a reduced cost
}

// Scan prices every link of the view without holding them. For each trip it
// returns the links out of it whose reduced cost is under below: all of them if
// most is 0, else the best most. A cancelled scan returns only some.
func (v *View) Scan(ctx context.Context, p Prices, below Cost, most int) []Link {
	s := scanner{View: v, prices: p, below: below, most: most, departures: make([]departure, len(v.Active))}
	if !p.Free {
		s.wait = v.Wait
	}
	for k, j := range v.Active {
		d := departure{depart: v.Trips[j].Depart, from: v.Trips[j].From, price: 1 << 61}
		for c := v.first[j]; c < v.first[j+1]; c++ {
			cost := s.wait*Cost(d.depart+v.Copies[c].Shift) - p.Enter[c]
			if !p.Free {
				cost += v.Copies[c].Enter
			}
			d.price, s.latest = min(d.price, cost), max(s.latest, v.Copies[c].Shift)
		}
		s.departures[k] = d
	}
	const chunk = 256
	found := make([][]Link, (len(v.Active)+chunk-1)/chunk)
	parallel.Each(len(found), func(part int) {
		if ctx.Err() != nil {
			return
		}
		for _, i := range v.Active[part*chunk : min((part+1)*chunk, len(v.Active))] {
			found[part] = s.from(i, found[part])
		}
	})
	return slices.Concat(found...)
}

type scanner struct {
	*View
	prices     Prices
	below      Cost
	most       int
	wait       Cost
	latest     int32 // the largest shift of any trip
	departures []departure
}

// from appends the links out of trip i.
func (s *scanner) from(i int32, links []Link) []Link {
	a := &s.Trips[i]
	own := Cost(1 << 61)
	for c := s.first[i]; c < s.first[i+1]; c++ {
		cost := s.prices.Leave[c] - s.wait*Cost(a.Arrive+s.Copies[c].Shift)
		if !s.prices.Free {
			cost += s.Copies[c].Leave
		}
		own = min(own, cost)
	}
	ready, last := a.Arrive+a.Rest+s.Copies[s.first[i]].Shift-s.latest, a.Arrive+s.maxLayover
	roads, weigh := []road{{}}, Cost(1) // a matrix has one place
	if s.matrix == nil {
		roads = s.roads[a.To]
	}
	if s.prices.Free {
		weigh = 0
	}
	start, below := len(links), s.below
	k := sort.Search(len(s.departures), func(k int) bool { return s.departures[k].depart >= ready })
	for ; k < len(s.departures) && s.departures[k].depart <= last; k++ {
		d := &s.departures[k]
		if r := &roads[d.from]; own+d.price+r.extra*weigh >= below || ready+r.seconds > d.depart {
			continue
		}
		link := Link{From: i, To: s.Active[k]}
		if !s.prices.Free && own+d.price+roads[d.from].extra+s.steering(i, link.To) >= below {
			continue
		}
		if link.Reduced = s.Reduced(&s.prices, link.From, link.To); link.Reduced >= below {
			continue
		}
		links = append(links, link)
		if s.most == 0 {
			continue
		}
		for at := len(links) - 1; at > start && links[at-1].Reduced > link.Reduced; at-- {
			links[at], links[at-1] = links[at-1], link
		}
		if len(links)-start >= s.most {
			links = links[:start+s.most]
			below = links[len(links)-1].Reduced
		}
	}
	return links
}

// Reduced is the least reduced cost of a link's arcs, or a huge one if it has none.
func (v *View) Reduced(p *Prices, i, j int32) Cost {
	least := Cost(1 << 62)
	cost, need := v.Direct(i, j)
	if cost += v.steering(i, j); cost >= Never/2 {
		return least
	}
	v.staircase(i, j, need, func(leave, enter int32) {
		reduced := p.Leave[leave] - p.Enter[enter]
		if !p.Free {
			reduced += v.directCost(cost, leave, enter)
		}
		least = min(least, reduced)
	})
	return least
}

// Around lists every link into or out of the given trips that some shifts allow.
func (v *View) Around(trips []int32) (links []Link) {
	try := func(i, j int32) {
		if cost, need := v.Direct(i, j); cost < Never && v.Copies[v.first[j+1]-1].Shift-v.Copies[v.first[i]].Shift >= need {
			links = append(links, Link{From: i, To: j})
		}
	}
	for _, i := range trips {
		if v.Has(i) {
			for _, j := range v.Active {
				try(i, j)
				try(j, i)
			}
		}
	}
	return links
}

// Cheapest returns each trip's cheapest links: all of them if most is 0.
func (v *View) Cheapest(ctx context.Context, most int) []Link {
	zero := make([]Cost, len(v.Copies))
	return v.Scan(ctx, Prices{Leave: zero, Enter: zero}, Never, most)
}
